//! Files of measurements read as the clean file does, or are refused by the cell.

mod refusals;
mod text;
mod workbook;

use relia::{DataFile, Error, Sample};

/// The column `name` of a file with these bytes.
fn read_with(
    bytes: impl AsRef<[u8]>,
    name: &str,
    settings: impl Fn(DataFile) -> DataFile,
) -> Result<Sample, Error> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    settings(DataFile::new(&file)).column(name)
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Sample, Error> {
    read_with(bytes, "fc", |file| file)
}
