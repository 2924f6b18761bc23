//! What a variable, a parameter or a limit stands for, and its unit.

use std::collections::BTreeMap;

/// Longer words are left off an axis, where they would crowd out the name and the unit.
#[cfg(feature = "plot")]
const MAX_ON_AXIS: usize = 26;

/// Either part may be empty.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Description {
    pub(crate) words: String,
    pub(crate) unit: String,
}

impl Description {
    /// Reads a text such as `Point load [kN]`. The unit is the first bracket that ends a line.
    pub(crate) fn new(text: &str) -> Self {
        let (mut words, mut unit) = (Vec::new(), "");
        for line in text.lines() {
            match split_unit(line).filter(|_| unit.is_empty()) {
                Some((before, own)) => {
                    words.extend(before.split_whitespace().map(str::to_owned));
                    unit = own;
                    // What follows is another sentence.
                    if let Some(last) = words.last_mut().filter(|last| !last.ends_with(['.', ',', ';', ':']))
                    {
                        last.push('.');
                    }
                }
                None => words.extend(line.split_whitespace().map(str::to_owned)),
            }
        }
        let words = words.join(" ");
        // One phrase needs no full stop.
        let words = words.strip_suffix('.').filter(|own| !own.contains(". ")).unwrap_or(&words);
        Self { words: words.into(), unit: unit.into() }
    }

    /// The title of an axis that shows `name`.
    #[cfg(feature = "plot")]
    pub(crate) fn label(own: Option<&Self>, name: &str) -> String {
        let Some(Self { words, unit }) = own else { return name.into() };
        let fits = (1..=MAX_ON_AXIS).contains(&words.chars().count());
        let label = if fits { format!("{words}, {name}") } else { name.into() };
        if unit.is_empty() { label } else { format!("{label} [{unit}]") }
    }
}

/// The words and the unit of a line that ends in one. An index, as in `q[0]`, and a citation, as in `see [3]`, are no units.
fn split_unit(line: &str) -> Option<(&str, &str)> {
    let (before, unit) = line.trim_end().trim_end_matches('.').strip_suffix(']')?.rsplit_once('[')?;
    let stands_apart = before.is_empty() || before.ends_with(char::is_whitespace);
    let is_number = unit.trim().chars().all(|own| own.is_ascii_digit() || own == '.');
    (stands_apart && !is_number).then_some((before, unit.trim()))
}

/// Descriptions by name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Descriptions(pub(crate) BTreeMap<String, Description>);

impl Descriptions {
    /// That of this name. An element of an array with none of its own has the array's.
    pub(crate) fn of(&self, name: &str) -> Option<&Description> {
        self.0.get(name).or_else(|| self.0.get(name.strip_suffix(']')?.rsplit_once('[')?.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_unit_ends_a_line() {
        for (text, words, unit) in [
            (" Point load [kN]", "Point load", "kN"),
            ("Yield stress [ kN/m² ].", "Yield stress", "kN/m²"),
            ("[-]", "", "-"),
            ("Span [m]\n From the survey [2019a]", "Span. From the survey [2019a]", "m"),
            (
                "The load on\n the roof [kPa]\nIt is a yearly maximum.",
                "The load on the roof. It is a yearly maximum.",
                "kPa",
            ),
            ("Twice q[i]", "Twice q[i]", ""),
            ("Model factor, see [3]", "Model factor, see [3]", ""),
            ("See EN 1992 [7.4]", "See EN 1992 [7.4]", ""),
            ("]", "]", ""),
        ] {
            assert_eq!(Description::new(text), Description { words: words.into(), unit: unit.into() });
        }
    }
}
