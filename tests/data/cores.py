"""Writes cores.xlsx, with a sheet for each thing that a workbook may hold."""

import datetime

import openpyxl

SHEETS = {
    "notes": [["Made-up values"]],
    "pier": [
        [None, "Cores, north pier"],
        [],
        [None, "core", " FC ", "depth"],
        [None, None, "MPa", "m"],
        [None, 1, 31.5, 0.5],
        [None, 2, "29,25", 1],
        [None, 3, None, 1.5],
        [],
        [None, 4, "<20", 2],
        [None, 5, 1.234, 2.5],
    ],
    "date": [["fc"], [30], [datetime.date(2024, 5, 31)]],
    "error": [["fc"], [30], ["#DIV/0!"]],
    "formula": [["fc"], [30], ["=A2+1"]],
    "far cell": [["fc"], [30]],
}

workbook = openpyxl.Workbook()
workbook.remove(workbook.active)
for name, rows in SHEETS.items():
    sheet = workbook.create_sheet(name)
    for row in rows:
        sheet.append(row)
workbook["far cell"]["XFD1048576"] = "x"
workbook.save("cores.xlsx")
