//! A result, for a program that reads it as data.

use crate::warning::{Warning, any_doubt};
use serde::Serialize;

pub(crate) fn record<'a>(result: &'a impl Serialize, warnings: &'a [Warning]) -> impl Serialize + 'a {
    #[derive(Serialize)]
    struct Record<R, W> {
        has_doubts: bool,
        warnings: Vec<W>,
        result: R,
    }
    Record {
        has_doubts: any_doubt(warnings),
        warnings: warnings.iter().map(Warning::record).collect(),
        result,
    }
}
