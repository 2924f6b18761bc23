//! A warning as data beside its message.

use super::{Severity, Warning};
use serde::Serialize;

impl Warning {
    /// The warning for serde, with the fields `kind`, `severity`, `message` and `data`. The last is what the warning itself
    /// serialises as. The `kind` of a warning about one limit, scenario or situation is that of the warning inside.
    pub fn record(&self) -> impl Serialize + '_ {
        #[derive(Serialize)]
        struct Record<'a> {
            kind: String,
            severity: Severity,
            message: String,
            data: &'a Warning,
        }
        // A derived `Debug` starts with the variant's name.
        let kind =
            format!("{:?}", self.innermost()).chars().take_while(char::is_ascii_alphanumeric).collect();
        Record { kind, severity: self.severity(), message: self.to_string(), data: self }
    }
}
