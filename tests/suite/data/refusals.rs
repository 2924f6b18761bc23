//! A file with no sure reading is refused by its cell, and the setting that the error names then settles it.

use super::{read, read_with};
use crate::Outcome;
use relia::prelude::*;

type Setting = fn(DataFile) -> DataFile;

#[test]
fn each_ambiguity_names_its_cell_and_its_setting() -> Outcome {
    let cases: [(&str, [&str; 2], Setting, &[f64]); 12] = [
        ("id;fc\n1;980\n2;1,234\n", ["B3", ".decimal('.')"], |file| file.decimal('.'), &[980.0, 1234.0]),
        ("fc\n980\n1.234\n", ["A3", ".decimal(',')"], |file| file.decimal(','), &[980.0, 1234.0]),
        ("fc, MPa\n31,5\n29,8\n", ["row 2", ".decimal(',')"], |file| file.decimal(','), &[31.5, 29.8]),
        ("fc, age\n31,5\n29,8\n", ["row 2", ".delimiter(',')"], |file| file.delimiter(','), &[31.0, 29.0]),
        (
            "id,fc\r\n\r\n1,30\r\n\r\n2,broken\r\n",
            ["B5", ".missing(\"broken\")"],
            |file| file.missing("broken"),
            &[30.0],
        ),
        ("fc\n30 MPa\n31MPa\n", ["A2", ".unit("], |file| file.unit("MPa"), &[30.0, 31.0]),
        ("id,fc\n1,30\n2,32\nMean:,31\n", ["A4", ".rows(..4)"], |file| file.rows(..4), &[30.0, 32.0]),
        (
            "id;fc\na;30\nSumme;30\nb;32\n",
            ["A3", ".skip_rows([3])"],
            |file| file.skip_rows([3]),
            &[30.0, 32.0],
        ),
        (
            "id,fc\n1,30\n2,32\n3,34\n\n,32\n",
            ["A6", ".rows(..6)"],
            |file| file.rows(..6),
            &[30.0, 32.0, 34.0],
        ),
        ("id,fc\nn1,30\nmax,32\n", ["A3", ".rows(..)"], |file| file.rows(..), &[30.0, 32.0]),
        ("id,fc\n1,30\n2,31,5\n", ["row 3", ".skip_rows([3])"], |file| file.skip_rows([3]), &[30.0]),
        ("id fc age\n1 30 28\n2 28\n", ["row 3", "2 cells"], |file| file.skip_rows([3]), &[30.0]),
    ];
    for (text, [place, advice], setting, values) in cases {
        refused!(read(text), place, advice);
        assert_eq!(read_with(text, "fc", setting)?.values()?, values, "{text:?}");
    }
    Ok(())
}

#[test]
fn what_is_no_number_is_never_read_as_one() {
    for text in [
        "3l.5", "31.5*", "12%", "(5)", "5-", "1e999", "inf", "1,23,4", "1.2.3", "3-4", "-", "1e", "0x10",
        "1 2", "<", "２",
    ] {
        refused!(read(format!("id;fc\n1;30\n2;{text}\n")), "B3", text);
    }
    // None of these is taken for a unit.
    for first in ["3l.5", "broken", "about 31", "inf", "#DIV/0!", "３１", "-", "(31)"] {
        refused!(read(format!("fc\n{first}\n30\n")), "A2");
        refused!(read(format!("id;fc\nC1;{first}\nC2;30\n")), "B2");
    }
    refused!(read("id;fc\n1;30.5\n2;31,5\n"), "B3", "`30.5` in B2");
    refused!(read_with("fc\n30.5\n", "fc", |file| file.decimal(',')), "A2", ".decimal(',')");
    refused!(read("id,fc,note\n1,30,\"wet\n2,31,dry\n3,32,dry\n"), "C2", "quotation mark");
    refused!(read("id,fc\n1,30\nid,fc\n2,31\n"), "B3");
}

#[test]
fn a_missing_column_lists_those_that_there_are() -> Outcome {
    refused!(
        read_with("Report\nid;strength\n1;30\n", "strenght", |file| file),
        "Did you mean `strength`",
        "`id`, `strength`"
    );
    refused!(read("fc (7 d),fc (28 d)\n1,2\n"), "A1", "B1", "whole heading");
    assert_eq!(read_with("fc (7 d),fc (28 d)\n1,2\n", "FC (28 d)", |file| file)?.values()?, [2.0]);
    refused!(read("1;30,5\n2;31\n"), "by_letter");
    assert_eq!(read_with("1;30,5\n2;31\n", "b", DataFile::by_letter)?.values()?, [30.5, 31.0]);
    assert_eq!(read_with("1 30.5\n2 31\n", "B", DataFile::by_letter)?.values()?, [30.5, 31.0]);
    refused!(read_with("30,5\n31,2\n", "A", DataFile::by_letter), "two numbers");
    refused!(read(""), "empty");
    refused!(read("id,fc\n"), "no values");
    Ok(())
}

#[test]
fn other_files_and_bad_settings_are_refused() {
    refused!(read(b"\xd0\xcf\x11\xe0\xa1\xb1"), "xls");
    refused!(read(b"PK\x03\x04broken"), "not a sound xlsx");
    refused!(read(b"\x7fELF\x02\x01\0\0\0\0\0\0"), "not text");
    refused!(DataFile::new("no such file.csv").column("fc"), "cannot read");
    refused!(read_with("fc\n1\n", "fc", |file| file.decimal(';')), "decimal mark");
    refused!(read_with("fc\n1\n", "fc", |file| file.delimiter('é')), "delimiter");
    refused!(read_with("fc\n1\n", "fc", |file| file.encoding("ansi")), "windows-1252");
    refused!(read_with("fc\n1\n", "B2", DataFile::by_letter), "by_letter");
    let large = tempfile::NamedTempFile::new().unwrap();
    large.as_file().set_len(300_000_000).unwrap();
    refused!(DataFile::new(&large).column("fc"), "250 MB");
    assert!(!read("fc\n1\n\u{1b}[2J\n").unwrap_err().to_string().contains('\u{1b}'));
}

#[test]
fn a_row_that_has_lost_or_gained_a_cell_is_refused() {
    for delimiter in [",", ";", "\t"] {
        let ditto = "id,site,fc\n1,Pier,31.5\n2,\",32.5\n3,\",33.5\n";
        refused!(read(ditto.replace(',', delimiter)), "B3", "as above");
    }
    refused!(read("id,fc,site\n1,31.5,Pier\n2,32.5,\"\n3,33.5,\"\n"), "C3", "as above");
    refused!(read("id,fc,remark\n1,31.2,\n2,36,5,\n3,33.1,cracked\n"), "row 3");
    refused!(read("id,h,fc,rho\n1,0.8,31.2,2310\n2,36.5,2350\n3,2.4,33.0,2330\n4,3.1,29.8,2300\n"), "row 3");
    refused!(read("t,fc,b\n1,31.2,7\n2,36.5,8\n3,33.1,8\n4,3"), "row 5");
    refused!(
        read("site    fc   h    note\nAlton   412  3.2  ok\nMill 2  455  3.9\nBury    530  4.1  ok\n"),
        "row 3"
    );
    refused!(read_with("id,fc,note\n1,31,2\n2,36,5\n", "fc", |file| file.decimal(',')), "semicolons");
}

#[test]
fn more_headings_a_lone_sign_and_footers_are_not_values() {
    refused!(read("no;depth;fc\n1;2;3\n1;0,8;31,2\n2;1,6;36,5\n"), "row 2", ".skip_rows([2])");
    refused!(read("id;fc;S\n-;1;MPa\n1;0,312;200\n2;0,365;210\n"), "row 2", "more headings");
    refused!(read("id;fc;\n;7;28\nC1;20;31\nC2;21;33\n"), "row 2", "more headings");
    refused!(read("id,q,fc\n1,,0.7\n2,<,0.5\n"), "B3", "<0.5");
    refused!(read("id;fc\nK1;31\nK2;33\nK3;35\nK4;33\nm;33\ns;2\n"), "A6");
    refused!(read("id,fc\nC1,31\nC2,33\nC3,35\n\nfck,27\nf5,26\n"), "A6");
    refused!(read("id,fc\nC1,31\nC2,33\nSeries mean,32\nD1,35\n"), "A4");
}

#[test]
fn aligned_columns_may_have_spaces_in_their_cells() -> Outcome {
    let text = "Core no  Load (kN)  fc (MPa)\nPier 1   245.1      31.2\nPier 2   286.2      36.5\n";
    assert_eq!(read(text)?.values()?, [31.2, 36.5]);
    Ok(())
}

#[test]
fn the_usual_codes_for_no_value_raise_a_doubt() -> Outcome {
    for values in ["1.2\n99.00\n1.9", "900\n-999\n4480", "3\n9.96921e36\n4", "3\n-7999\n4"] {
        let sample = read(format!("fc\n{values}\n"))?;
        assert!(matches!(sample.warnings(), [relia::Warning::LikelyPlaceholder { .. }]), "{values}");
    }
    assert!(read("fc\n80\n99\n120\n")?.warnings().is_empty());
    Ok(())
}
