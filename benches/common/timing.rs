//! The stopwatch.

use std::time::Instant;

/// The time of `job` in seconds: the median of its mean times in five batches of at least 60 ms.
pub fn seconds<T>(mut job: impl FnMut() -> T) -> f64 {
    std::hint::black_box(job());
    let batch = |_| {
        let (start, mut count) = (Instant::now(), 0.0);
        // The clock is read after ever longer runs, so that it costs nothing beside a short job.
        while count == 0.0 || start.elapsed().as_secs_f64() < 0.06 {
            let run = (count / 4.0_f64).ceil().max(1.0);
            (0..run as u64).for_each(|_| drop(std::hint::black_box(job())));
            count += run;
        }
        start.elapsed().as_secs_f64() / count
    };
    let mut means = [(); 5].map(batch);
    means.sort_by(f64::total_cmp);
    means[2]
}

/// A time to three digits, with its unit.
pub fn show(seconds: f64) -> String {
    let (unit, size) = [("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)]
        .into_iter()
        .find(|unit| seconds >= unit.1)
        .unwrap_or(("ns", 1e-9));
    format!("{:.*} {unit}", 2 - ((seconds / size).log10().clamp(0.0, 2.0) as usize), seconds / size)
}
