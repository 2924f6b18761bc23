//! An error for serde: as its message, or as data beside that.

use super::Error;
use serde::ser::{Serialize, SerializeMap, Serializer};

/// An error is stored as its message, with its causes. [`Error::record`] has its data too.
impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{self:#}"))
    }
}

impl Error {
    /// The error for serde, as a map: its `kind`, its `message` with the causes, and then the fields of its variant. A cause
    /// from outside relia is given by its message.
    pub fn record(&self) -> impl Serialize + '_ {
        Record(self)
    }
}

struct Record<'a>(&'a Error);

/// Writes the map of whichever variant it is. A field with `= value` is written as that value. No pattern has `..`, so a new
/// variant or field must be listed before it compiles.
macro_rules! by_variant {
    ($error:expr, $serializer:expr; $($kind:ident { $($field:ident $(as $key:ident)? $(= $value:expr)?),* })*) => {
        match $error {$(
            Error::$kind { $($field),* } => {
                let fields: &[&str] = &[$(stringify!($field)),*];
                let mut map = $serializer.serialize_map(Some(2 + fields.len()))?;
                map.serialize_entry("kind", stringify!($kind))?;
                map.serialize_entry("message", $error)?;
                $(
                    $(let $field = $value;)?
                    let key = [$(stringify!($key),)? stringify!($field)][0];
                    map.serialize_entry(key, &$field)?;
                )*
                map.end()
            }
        )*}
    };
}

impl Serialize for Record<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        by_variant! { self.0, serializer;
            Invalid { subject, fault }
            UnreachableCorrelation { first, second, rho, lowest, highest }
            InfiniteVariance { variable }
            NothingRandom {}
            Undefined { limit, point, value }
            UndefinedSamples { count, share, point }
            NoFailureSurface { limit, point, value, has_table, is_flat }
            NotConverged { limit, reason, point, history }
            BlackBox { limit, point, gives_outputs, source = source.to_string() }
            OverBudget { budget, spent, wanted }
            Cancelled {}
            TooCoarse { limit, noise }
            Journal { path = path.to_string_lossy(), fault }
            Template { source = source.to_string() }
            Start { command = command.to_string_lossy(), source = source.to_string() }
            Slurm { command, message as output }
            FolderInUse { path = path.to_string_lossy() }
            Impure { name, first, second }
            TooLarge { limit, inputs, operations, most_inputs, most_operations }
            NotAComponent { method, limits }
            NotContinuous { method, variable, advice }
            HasEvidence { method }
            HasTime { method }
            ImpossibleEvidence { statement, earlier }
            NoConditionalPoint {}
            TooManyScenarios { most }
            InScenario { scenario, error = Record(error) }
            InSituation { situation, error = Record(error) }
            TooManyCutSets { most }
            NoJointDesignPoint { limits }
            NoProgress { method, threshold, probability }
            OutOfReach { limit, target, best, at, jump }
            NotOptimal { at }
            NoFit { family, fault }
            Data { path = path.to_string_lossy(), fault }
            Read { path = path.to_string_lossy(), source = source.to_string() }
            Write { path = path.to_string_lossy(), source = source.to_string() }
            Plot { source = source.to_string() }
            Threads { source = source.to_string() }
        }
    }
}

/// For a field that is an error of the system's.
pub(super) fn as_message<S: Serializer>(
    source: &impl std::fmt::Display,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_str(source)
}
