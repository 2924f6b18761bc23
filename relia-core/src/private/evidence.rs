//! What `given` and `observe` expand to.

use super::external::Call;
use crate::problem::MAX_STATEMENTS;
pub use crate::problem::OR_EQUAL;
use crate::{Evidence, Formula, Reading, Sample};

/// A loop stops here, where its statements are refused for their number, so that an endless one does not hang.
pub const MAX_TURNS: usize = MAX_STATEMENTS + 1;

pub fn given(margin: Formula, text: &str) -> Evidence {
    let mut evidence = Evidence::given(margin);
    evidence.text = format!("given {text}");
    evidence
}

/// A statement within a loop, which messages tell from the others by its turn.
pub fn in_turn(mut evidence: Evidence, item: usize) -> Evidence {
    evidence.text += &format!(", in turn {} of its loop", item + 1);
    evidence
}

/// The statement, with the outputs of whichever of these calls it uses.
pub fn calling(evidence: Evidence, calls: &[Call]) -> Evidence {
    calls.iter().fold(evidence, Evidence::calling)
}

/// What may stand to the left of `~` in `observe`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a reading",
    label = "give a number, a `bool`, a slice, an array or a `Vec` of those, or a `Sample`"
)]
pub trait Observed {
    fn add_to(&self, sample: &mut Sample);
}

pub fn sample(observed: &(impl Observed + ?Sized)) -> Sample {
    let mut sample = Sample::default();
    observed.add_to(&mut sample);
    sample
}

macro_rules! observed {
    ($([$($generics:tt)*] $ty:ty => |$own:ident, $sample:ident| $add:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Observed for $ty {
            fn add_to(&self, $sample: &mut Sample) {
                let $own = self;
                $add;
            }
        }
    )*};
}
observed! {
    [] Reading => |own, sample| sample.readings.push(*own);
    [] f64 => |own, sample| Reading::Exact(*own).add_to(sample);
    [] bool => |own, sample| f64::from(*own).add_to(sample);
    [] i32 => |own, sample| f64::from(*own).add_to(sample);
    [] u32 => |own, sample| f64::from(*own).add_to(sample);
    [] u64 => |own, sample| (*own as f64).add_to(sample);
    [] usize => |own, sample| (*own as f64).add_to(sample);
    [T: Observed + ?Sized] &T => |own, sample| (**own).add_to(sample);
    [T: Observed] [T] => |own, sample| own.iter().for_each(|item| item.add_to(sample));
    [T: Observed] Vec<T> => |own, sample| own[..].add_to(sample);
    [T: Observed, const LENGTH: usize] [T; LENGTH] => |own, sample| own[..].add_to(sample);
    [] Sample => |own, sample| {
        sample.readings.extend(&own.readings);
        sample.warnings.extend(own.warnings.iter().cloned());
    };
}
