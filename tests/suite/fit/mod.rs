//! Fitting: against published values, SciPy's fits, closed forms, and coverage.

mod correlation;
pub mod families;
mod intervals;
mod likelihood;
mod moments;
mod predictive;
mod refusals;

/// The annual maximum sea levels at Port Pirie, 1923 to 1987, in metres.
fn port_pirie() -> Vec<f64> {
    let rows = include_str!("../../data/port_pirie.csv").lines().skip(1);
    rows.map(|row| row.split_once(',').unwrap().1.parse().unwrap()).collect()
}

fn draw(distribution: &relia::Distribution, count: usize, seed: u64) -> Vec<f64> {
    let mut rng = crate::seeded(seed);
    (0..count).map(|_| distribution.sample(&mut rng)).collect()
}
