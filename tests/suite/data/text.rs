//! The forms in which people save a text file.

use super::{read, read_with};
use crate::Outcome;
use relia::Reading::{Above, Below, Empty, Exact};
use relia::prelude::*;

const VALUES: [f64; 3] = [31.5, 1234.0, -0.25];

#[test]
fn every_layout_gives_the_same_values() {
    for text in [
        "id,fc\n1,31.5\n2,1234\n3,-0.25\n",
        "id,fc\r\n1,31.5\r\n2,1234\r\n3,-0.25",
        "id,fc\r1,31.5\r2,1234\r3,-.25\r",
        "\u{feff}fc,id\n31.5,1\n1234,2\n-0.25,3\n",
        "id\tfc\n1\t31.5\n2\t1234\n3\t-0.25\n",
        "id|fc\n1|31.5\n2|1234\n3|-0.25\n",
        "id;fc\n1;31,5\n2;1.234\n3;-0,25\n",
        "id;fc;\n1;31,5;\n2;1\u{a0}234;\n3;−0,25;\n;;\n",
        "sep=;\nid;fc\n1;31.5\n2;1'234\n3;-0.25\n",
        "id,fc\n1,\"31,5\"\n2,\"1 234\"\n3,\"-0,25\"\n",
        "\"id\",\"fc\"\n\"1\",\"31.5\"\n\"2\",\"1,234\"\n\"3\",\"-2.5E-01\"\n",
        "fc\n31,5\n1234\n-0,25\n",
        "fc\n+31.5\n1,234.0\n-2.5D-1\n",
        "  id    fc\n   1   31.5\n   2   1234\n   3  -0.25\n",
        "# id fc\n1 31.5\n2 1234\n3 -0.25\n",
        " ID , FC \n1, 31.5\n\n2, 1234 \n,\n3, -0.25\n\n",
        "Cores, north pier\nTested: 2024; lab 3\n\nid,fc [MPa]\n1,31.5\n2,1234\n3,-0.25\n",
        "fc\nid,fc\n1,31.5\n2,1234\n3,-0.25\n",
        "fc;\n\nid;fc (MPa)\n1;31,5\n2;1234\n3;-0,25\n",
        "id;fc, MPa\n1;31,5\n2;1234\n3;-0,25\n",
        "id,fc\n,MPa\n1,31.5\n2,1234\n3,-0.25\n",
        "id,fc,note\n1,31.5,\"cracked,\nand wet\"\n2,1234\n3,=\"-0.25\",6\" core\n",
    ] {
        let sample = read(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!((sample.values().unwrap(), sample.empty_cells()), (VALUES.to_vec(), 0), "{text:?}");
    }
}

#[test]
fn every_encoding_gives_the_same_values() -> Outcome {
    let text = "Nr\tHöhe\n1\t31,5\n2\t1234\n3\t-0,25\n";
    let utf16 = |start: &str, bytes: fn(u16) -> [u8; 2]| {
        (start.to_owned() + text).encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let western: Vec<u8> = text.chars().map(|own| own as u8).collect();
    for bytes in [
        utf16("\u{feff}", u16::to_le_bytes),
        utf16("\u{feff}", u16::to_be_bytes),
        utf16("", u16::to_le_bytes),
        western,
    ] {
        assert_eq!(read_with(bytes, "HÖHE", |file| file)?.values()?, VALUES);
    }
    let cyrillic = b"\xe2\xe5\xf1\n31,5\n1234\n-0,25\n";
    assert_eq!(read_with(cyrillic, "вес", |file| file)?.values()?, VALUES);
    assert_eq!(read_with(b"\xd7\xc5\xd3\n7\n", "вес", |file| file.encoding("koi8-r"))?.values()?, [7.0]);
    Ok(())
}

#[test]
fn limits_are_censored_values_and_empty_cells_are_counted() -> Outcome {
    let sample = read("id;fc\n1;<0,5\n2;\n3;> 1e7\n4;n/a\n5;≤2\n6;3\n")?;
    assert_eq!(sample.readings(), [Below(0.5), Empty, Above(1e7), Empty, Below(2.0), Exact(3.0)]);
    assert!(sample.to_string().contains("no value in 2 of its cells, first in B3"), "{sample}");
    refused!(sample.values(), "3 censored");
    assert!(warns!(Fit::new("Exponential").run(&sample)?, Warning::EmptyCells { count: 2, .. }));
    assert_eq!(read("fc\n\n1\n\n3\n\n")?.readings(), [Empty, Exact(1.0), Empty, Exact(3.0)]);
    Ok(())
}

#[test]
fn a_unit_is_kept_and_a_row_of_them_is_reported() -> Outcome {
    assert_eq!(read("fc [N/mm²]\n1\n")?.unit(), Some("N/mm²"));
    for unit in ["N/mm2", "kN/m³", "m s-1", "%", "1/s", "[10^3 lbf]"] {
        assert_eq!(read(format!("fc\n{unit}\n1\n"))?.unit(), Some(unit.trim_matches(['[', ']'])));
    }
    let sample = read("id,fc\n-,(MPa)\n1,30\n")?;
    assert!(
        sample.unit() == Some("MPa") && sample.to_string().contains("`(MPa)` in cell B2 was taken as a unit")
    );
    Ok(())
}

#[test]
fn columns_pair_up_by_row_and_keep_their_case() -> Outcome {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, "d [mm],D [mm]\n1,10\n2,\n,30\n").unwrap();
    let [big, small] = DataFile::new(&file).columns(["D", "d"])?;
    assert_eq!(small.readings(), [Exact(1.0), Exact(2.0), Empty]);
    assert_eq!(big.readings(), [Exact(10.0), Empty, Exact(30.0)]);
    Ok(())
}

#[test]
fn the_rest_of_a_file_may_confirm_a_decimal_mark() -> Outcome {
    assert_eq!(read("id,fc\n1,1.234\n")?.values()?, [1.234]);
    assert_eq!(read("h;fc\n0,5;1,234\n")?.values()?, [1.234]);
    refused!(read("h;fc\n0,5;1.234\n"), "B2", ".decimal(");
    refused!(read("h,fc\n\"0,5\",1.234\n"), "B2", ".decimal(");
    refused!(read("id,fc\n1,1.234\n2,\"2,345\"\n"), "B2", ".decimal(");
    Ok(())
}

#[test]
fn a_placeholder_is_in_doubt_until_it_is_declared() -> Outcome {
    let text = "fc\n31.5\n-999.0\n29\n35\n";
    assert!(
        Fit::new("Normal")
            .run(read(text)?)?
            .warnings()
            .iter()
            .any(|own| own.to_string().contains(".missing(\"-999\")"))
    );
    assert_eq!(read_with(text, "fc", |file| file.missing("-999"))?.values()?, [31.5, 29.0, 35.0]);
    assert!(read("fc\n-1200\n-999\n300\n")?.warnings().is_empty());
    Ok(())
}
