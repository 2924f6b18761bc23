//! What can be wrong with a journal.

use std::fmt;
use std::sync::Arc;

/// Why a journal cannot be used. relia changes nothing in a file that it cannot read.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum JournalFault {
    /// The system refused to read, lock or write it, as it does when the disk is full.
    #[non_exhaustive]
    Io {
        /// The system's error.
        #[cfg_attr(feature = "serde", serde(serialize_with = "super::record::as_message"))]
        source: Arc<std::io::Error>,
    },
    /// The file holds something else.
    NotAJournal,
    /// A later version of relia wrote it.
    #[non_exhaustive]
    Version {
        /// The version of its format.
        version: u32,
    },
    /// A line before the last is not as relia wrote it.
    #[non_exhaustive]
    Damaged {
        /// Its number, from 1.
        line: u64,
    },
}

impl From<std::io::Error> for JournalFault {
    fn from(error: std::io::Error) -> Self {
        Self::Io { source: error.into() }
    }
}

impl fmt::Display for JournalFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io { .. } => write!(f, "cannot be read or written"),
            Self::NotAJournal => write!(
                f,
                "does not start with the line `relia journal 1` in UTF-8. It is another file, or an editor has saved it \
                 in another form; give another path, or save it as plain UTF-8 text"
            ),
            Self::Version { version } => {
                write!(f, "has format version {version}, which this relia cannot read; update relia")
            }
            Self::Damaged { line } => write!(
                f,
                "is damaged at line {line}, which is not as relia wrote it. Restore the file, or delete that line, and \
                 its run will be made again"
            ),
        }
    }
}
