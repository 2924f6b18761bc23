//! The peaks of a record over a threshold.

use crate::measurements::{Reading, Sample};
use relia_rules::{Fault, Range};

/// The readings above the `threshold`. With a `separation`, only the highest of each storm.
pub(super) fn over(
    sample: &Sample,
    threshold: f64,
    separation: Option<usize>,
) -> Result<Vec<Reading>, Fault> {
    if let Some(readings) = separation {
        Range::Positive.check("separated_by", readings as f64)?;
    }
    let mut peaks: Vec<Reading> = Vec::new();
    let mut calm = usize::MAX;
    for &reading in &sample.readings {
        let is_peak = match reading {
            Reading::Exact(value) => value > threshold,
            Reading::Above(limit) if limit >= threshold => true,
            Reading::Below(limit) if limit <= threshold => false,
            Reading::Above(limit) | Reading::Below(limit) => {
                let requirement = format!(
                    "such that the reading is known to lie on one side of the threshold, {threshold}"
                );
                return Err(Fault::out_of_range("a censored reading's limit", limit, requirement));
            }
            Reading::Empty => false,
        };
        if !is_peak {
            calm = calm.saturating_add(1);
            continue;
        }
        match peaks.last_mut().filter(|_| separation.is_some_and(|readings| calm < readings)) {
            Some(peak) => *peak = higher(*peak, reading),
            None => peaks.push(reading),
        }
        calm = 0;
    }
    Ok(peaks)
}

/// The greater of two readings. If either is only known to exceed its limit, so is that.
fn higher(first: Reading, second: Reading) -> Reading {
    let number = first.number().into_iter().chain(second.number()).fold(f64::NEG_INFINITY, f64::max);
    if first.is_censored() || second.is_censored() { Reading::Above(number) } else { Reading::Exact(number) }
}
