//! The sums that a unit of work hands back.

use crate::numeric::dense::norm;
use crate::sampling::failure::Failure;

/// Sums over the independent terms of an estimate: samples, lines or whole replicates.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    pub(super) samples: u64,
    /// The number of terms, zeros included.
    pub(crate) terms: f64,
    pub(crate) sum: f64,
    /// √Σ term², which does not underflow as the sum of squares would.
    pub(super) root_sum_squares: f64,
    /// √Σ of the terms' own variances, where they know them.
    pub(crate) own_error: f64,
    pub(super) largest: f64,
    /// The samples that failed; or that were safe, if it is the safe side that is sampled.
    pub(crate) failures: u64,
    /// What `sum` would be if NaN were the event.
    pub(super) undefined_sum: f64,
    pub(super) undefined_count: u64,
    /// The first point at which g was NaN.
    pub(super) undefined_at: Option<Vec<f64>>,
    /// The first samples that failed, and the most that are wanted.
    pub(super) kept: Vec<Failure>,
    pub(super) room: usize,
}

impl Tally {
    /// Adds terms to the sums. The caller keeps the count, so that it need not pass the zeros.
    pub(crate) fn add(&mut self, terms: &[f64]) {
        self.sum += terms.iter().sum::<f64>();
        self.root_sum_squares = self.root_sum_squares.hypot(norm(terms));
        self.largest = terms.iter().fold(self.largest, |most, &term| most.max(term));
    }

    pub(crate) fn add_undefined(&mut self, weight: f64, point: impl FnOnce() -> Vec<f64>) {
        self.undefined_sum += weight;
        self.undefined_count += 1;
        self.undefined_at.get_or_insert_with(point);
    }

    /// How many more failed samples are wanted.
    pub(crate) fn room_left(&self) -> usize {
        self.room - self.kept.len()
    }

    /// Keeps these samples while there is room. Their weights need only be in proportion throughout the run.
    pub(crate) fn keep(&mut self, failures: impl IntoIterator<Item = Failure>) {
        let room = self.room_left();
        self.kept.extend(failures.into_iter().take(room));
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.keep(other.kept);
        self.samples += other.samples;
        self.terms += other.terms;
        self.sum += other.sum;
        self.root_sum_squares = self.root_sum_squares.hypot(other.root_sum_squares);
        self.own_error = self.own_error.hypot(other.own_error);
        self.largest = self.largest.max(other.largest);
        self.failures += other.failures;
        self.undefined_sum += other.undefined_sum;
        self.undefined_count += other.undefined_count;
        self.undefined_at = self.undefined_at.take().or(other.undefined_at);
    }
}
