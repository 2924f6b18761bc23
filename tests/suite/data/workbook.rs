//! The sheets of tests/data/cores.xlsx.

use super::{read, read_with};
use crate::Outcome;
use relia::Reading::{Below, Empty, Exact};

const WORKBOOK: &[u8] = include_bytes!("../../data/cores.xlsx");

fn sheet(name: &'static str) -> Result<relia::Sample, relia::Error> {
    read_with(WORKBOOK, "fc", |file| file.sheet(name))
}

#[test]
fn numbers_and_texts_are_read_below_a_title() -> Outcome {
    let sample = sheet("PIER")?;
    assert_eq!(sample.readings(), [Exact(31.5), Exact(29.25), Empty, Below(20.0), Exact(1.234)]);
    assert_eq!((sample.name(), sample.unit()), (Some("FC"), Some("MPa")));
    assert_eq!(read_with(WORKBOOK, "depth", |file| file)?.count(), 5);
    assert_eq!(sheet("far cell")?.values()?, [30.0]);
    Ok(())
}

#[test]
fn what_a_spreadsheet_makes_of_a_number_is_refused_by_its_cell() {
    refused!(read(WORKBOOK), "`pier`", "`date`", ".sheet(");
    refused!(sheet("deck"), "`pier`");
    refused!(sheet("date"), "A3", "date");
    refused!(sheet("error"), "A3", "error");
    refused!(sheet("formula"), "A3", "no stored result");
    refused!(sheet("notes"), "no column `fc`");
}

#[test]
fn a_damaged_workbook_is_refused_or_read_whole() {
    for place in (0..WORKBOOK.len()).step_by(37) {
        let mut damaged = WORKBOOK.to_vec();
        damaged[place] ^= 0x10;
        if let Ok(sample) = read_with(damaged, "depth", |file| file) {
            assert_eq!(sample.values().unwrap(), [0.5, 1.0, 1.5, 2.0, 2.5], "byte {place}");
        }
    }
}
