//! What parts the cells of a text file.

use super::number::Mark;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Delimiter {
    Byte(u8),
    /// Each line is one cell.
    None,
    /// Any run of spaces and tabs.
    Spaces,
}

pub(super) const COMMA: Delimiter = Delimiter::Byte(b',');
/// The rarer a character is within cells, the sooner it is believed.
pub(super) const DELIMITERS: [Delimiter; 6] = [
    Delimiter::Byte(b'\t'),
    Delimiter::Byte(b';'),
    Delimiter::Byte(b'|'),
    COMMA,
    Delimiter::None,
    Delimiter::Spaces,
];

impl Delimiter {
    pub(super) fn of(character: char) -> Self {
        if character == ' ' { Self::Spaces } else { Self::Byte(character as u8) }
    }

    /// The decimal mark that goes with it where people save files.
    pub(super) fn usual_mark(self) -> Option<Mark> {
        match self {
            COMMA => Some(Mark::Point),
            Self::Byte(b';') => Some(Mark::Comma),
            _ => None,
        }
    }
}
