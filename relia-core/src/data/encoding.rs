//! From the bytes of a text file to its text.

use crate::error::DataFault;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::borrow::Cow;

/// The code pages that Windows and the Mac save in, the commonest first. Digits are the same in all of them, so the one in
/// which the headings can be found will do.
const CODE_PAGES: [&str; 13] = [
    "windows-1252",
    "windows-1250",
    "windows-1251",
    "windows-1253",
    "windows-1254",
    "windows-1257",
    "macintosh",
    "shift_jis",
    "gbk",
    "big5",
    "euc-kr",
    "windows-1255",
    "windows-1256",
];
/// The bytes at the start that show UTF-16, or a file that is no text.
const SNIFFED: usize = 4096;

pub(super) fn labelled(label: &str) -> Option<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes())
}

pub(super) fn usual_labels() -> impl Iterator<Item = &'static str> {
    ["utf-8", "utf-16le", "utf-16be"].into_iter().chain(CODE_PAGES)
}

/// The encodings that a file may have, and its bytes after any byte-order mark.
pub(super) fn candidates<'a>(
    bytes: &'a [u8],
    stated: Option<&str>,
) -> Result<(Vec<&'static Encoding>, &'a [u8]), DataFault> {
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return Err(DataFault::Format { reason: "it is in UTF-32. Save it as UTF-8".into() });
    }
    if let Some((encoding, length)) = Encoding::for_bom(bytes) {
        return Ok((vec![encoding], &bytes[length..]));
    }
    if let Some(encoding) = stated.and_then(labelled) {
        return Ok((vec![encoding], bytes));
    }
    // In UTF-16, each digit and delimiter has a zero byte, and all on the same side.
    let start = &bytes[..bytes.len().min(SNIFFED)];
    let [even, odd] =
        [0, 1].map(|side| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count());
    let encodings = match (even, odd) {
        (0, 0) if std::str::from_utf8(bytes).is_ok() => vec![UTF_8],
        // A file may be UTF-8 but for a note that was pasted in.
        (0, 0) => CODE_PAGES.into_iter().filter_map(labelled).chain([UTF_8]).collect(),
        _ if odd > 10 * even && 8 * odd > start.len() => vec![UTF_16LE],
        _ if even > 10 * odd && 8 * even > start.len() => vec![UTF_16BE],
        _ => {
            return Err(DataFault::Format {
                reason: "it is not text, and not an xlsx workbook. Save it as CSV or xlsx".into(),
            });
        }
    };
    Ok((encodings, bytes))
}

/// The text, with every line ended by a line feed alone.
pub(super) fn decode<'a>(bytes: &'a [u8], encoding: &'static Encoding) -> Cow<'a, str> {
    let (text, _) = encoding.decode_without_bom_handling(bytes);
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text }
}
