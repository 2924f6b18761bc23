//! Whether a text looks like a unit, as against a remark in place of a first value.

/// The symbols that take a prefix.
const SYMBOLS: [&str; 17] =
    ["m", "g", "s", "N", "Pa", "J", "W", "Hz", "V", "A", "l", "L", "t", "bar", "Nm", "ε", "rad"];
const PREFIXES: [&str; 10] = ["", "G", "M", "k", "h", "d", "c", "m", "µ", "μ"];
/// Other units, in lower case, and words that stand in a row of units.
const WORDS: [&str; 48] = [
    "%", "‰", "-", "–", "°", "°c", "°f", "k", "deg", "degc", "psi", "ksi", "psf", "ksf", "pcf", "kip",
    "kips", "lb", "lbs", "lbf", "in", "ft", "cfs", "mph", "kt", "knots", "min", "h", "hr", "hours", "d",
    "day", "days", "a", "yr", "year", "years", "cycles", "ppm", "um", "mpa", "gpa", "kpa", "kn", "unit",
    "units", "no", "einheit",
];

pub(super) fn is_unit(text: &str) -> bool {
    let is_bracketed = [('[', ']'), ('(', ')')]
        .into_iter()
        .any(|(open, close)| text.starts_with(open) && text.ends_with(close));
    let is_symbol = |part: &str| {
        PREFIXES.iter().filter_map(|prefix| part.strip_prefix(prefix)).any(|rest| SYMBOLS.contains(&rest))
            || WORDS.contains(&part.to_lowercase().as_str())
    };
    // Exponents are dropped, and so is the 1 of `1/s`.
    let is_exponent = |own: char| own.is_numeric() || matches!(own, '^' | '⁻');
    let parts = text
        .strip_prefix("1/")
        .unwrap_or(text)
        .split(['/', '·', '*', ' ', '.'])
        .filter(|part| !part.is_empty());
    let mut parts = parts.map(|part| {
        if part == "-" { part } else { part.trim_end_matches(|own| is_exponent(own) || own == '-') }
    });
    if is_bracketed {
        text.contains(|own: char| own.is_alphabetic() || "%‰°".contains(own))
            || text.contains("-]")
            || text == "(-)"
    } else {
        parts.all(is_symbol)
    }
}
