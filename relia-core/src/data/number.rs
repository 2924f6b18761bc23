//! What the text of a cell can mean.

use super::row::trimmed;
use crate::measurements::Reading;

/// What parts thousands, beside the mark that is not the decimal one: spaces of three widths, and apostrophes.
const GROUP_SEPARATORS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
/// A hyphen, and the minus sign and the dash that word processors put for it.
const MINUS_SIGNS: [char; 3] = ['-', '−', '–'];
/// The words for no value that programs write. A dash is not among them, since people also write it for zero.
const NO_VALUE: [&str; 6] = ["", "NA", "N/A", "#N/A", "NaN", "null"];

/// A decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub(super) const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub(super) fn char(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }
}

pub(super) fn is_no_value(text: &str) -> bool {
    NO_VALUE.iter().any(|word| word.eq_ignore_ascii_case(text))
}

/// What a text means with a decimal point, and with a decimal comma. One of the `units` may stand beside the number.
pub(super) fn meanings(text: &str, units: &[String]) -> [Option<Reading>; 2] {
    // A spreadsheet keeps a number as text by an apostrophe, or by a formula of a quoted text.
    let text = text.strip_prefix('=').unwrap_or(text);
    let text = text.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(text);
    let text = text.strip_prefix('\'').unwrap_or(text);
    let (reading, text): (fn(f64) -> Reading, _) = if let Some(limit) = text.strip_prefix(['<', '≤', '＜'])
    {
        (Reading::Below, limit.strip_prefix('=').unwrap_or(limit))
    } else if let Some(limit) = text.strip_prefix(['>', '≥', '＞']) {
        (Reading::Above, limit.strip_prefix('=').unwrap_or(limit))
    } else {
        (Reading::Exact, text)
    };
    let text = trimmed(text);
    let bare =
        units.iter().filter_map(|unit| text.strip_suffix(unit.as_str()).or(text.strip_prefix(unit.as_str())));
    let text = bare.min_by_key(|own| own.len()).map_or(text, trimmed);
    Mark::BOTH.map(|mark| number(text, mark).map(reading))
}

/// The one mark with which a text is a number, if there is just one.
pub(super) fn only_mark(meanings: [Option<Reading>; 2]) -> Option<Mark> {
    match meanings {
        [Some(_), None] => Some(Mark::Point),
        [None, Some(_)] => Some(Mark::Comma),
        _ => None,
    }
}

pub(super) fn is_number(text: &str) -> bool {
    meanings(text, &[]).iter().any(Option::is_some)
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether there are no decimal digits to tell by, as in `31,5`, so that the text could also be two whole numbers.
pub(super) fn is_two_whole_numbers(text: &str) -> bool {
    let (whole, fraction) = text.split_once(',').unwrap_or((text, ""));
    is_digits(whole.trim_start_matches(['<', '>', '-'])) && is_digits(fraction)
}

fn unsigned(text: &str) -> (&str, &str) {
    match text.strip_prefix(MINUS_SIGNS) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    }
}

fn number(text: &str, mark: Mark) -> Option<f64> {
    let (sign, text) = unsigned(text);
    // Fortran writes a D.
    let (mantissa, exponent) =
        text.split_once(['e', 'E', 'd', 'D']).map_or((text, None), |(own, power)| (own, Some(power)));
    let (whole, fraction) = mantissa.split_once(mark.char()).unwrap_or((mantissa, ""));
    let (power_sign, power) = unsigned(exponent.unwrap_or("0"));
    let is_plain = is_digits(whole);
    let is_sound = (is_plain || exponent.is_none() && is_grouped(whole, mark))
        && is_digits(fraction)
        && is_digits(power)
        && !(power.is_empty() || whole.is_empty() && fraction.is_empty());
    if !is_sound {
        return None;
    }
    let mut plain = smallvec::SmallVec::<[u8; 64]>::from_slice(sign.as_bytes());
    plain.extend(whole.bytes().filter(u8::is_ascii_digit));
    for part in [".", fraction, "e", power_sign, power] {
        plain.extend_from_slice(part.as_bytes());
    }
    std::str::from_utf8(&plain).ok()?.parse().ok().filter(|value: &f64| value.is_finite())
}

/// Whether these are digits in groups of three, or in India's groups of two before the last three.
fn is_grouped(whole: &str, mark: Mark) -> bool {
    let is_separator = |own: &char| *own == mark.other().char() || GROUP_SEPARATORS.contains(own);
    let Some(separator) = whole.chars().find(|own| !own.is_ascii_digit()).filter(is_separator) else {
        return false;
    };
    let Some(((first, _), (_, last))) = whole.split_once(separator).zip(whole.rsplit_once(separator)) else {
        return false;
    };
    let inner =
        whole.get(first.len() + separator.len_utf8()..whole.len() - last.len() - separator.len_utf8());
    let has_groups_of = |size: usize| {
        (1..=size).contains(&first.len())
            && inner.is_none_or(|inner| inner.split(separator).all(|group| group.len() == size))
    };
    !first.starts_with('0')
        && last.len() == 3
        && whole.split(separator).all(is_digits)
        && (has_groups_of(3) || separator == ',' && has_groups_of(2))
}
