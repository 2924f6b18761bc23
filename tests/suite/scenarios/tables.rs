//! Distributions from an exceedance table, and from data.

use crate::{Outcome, seeded, slope};
use relia::prelude::*;

const ROWS: [(f64, f64); 4] = [(2.0, 0.1), (2.9, 1e-2), (3.5, 1e-3), (3.9, 1e-4)];

#[test]
fn a_table_is_met_at_its_rows_and_has_the_tail_stated() -> Outcome {
    let like = Gumbel::from_location_scale(2.0, 0.3)?;
    let beyond = [
        (Tail::Exponential, 1e-6),
        (Tail::Bounded, 0.0),
        (Tail::Like(like.clone()), 1e-4 * like.sf(4.7) / like.sf(3.9)),
    ];
    for (tail, expected) in beyond {
        let level = Distribution::from_exceedance(&ROWS, tail)?;
        for (value, probability) in &ROWS[..3] {
            close!(level.sf(*value), *probability, 1e-10, "{level}");
        }
        close!(level.sf(3.9 - 1e-9), 1e-4, 1e-7);
        close!(level.sf(4.7), expected, 1e-9, "{level}");
        assert_eq!(level.quantile(0.5), 2.0);
        for u in [1.5, 2.5, 3.3, 5.0] {
            near!(
                level.from_standard_with_derivatives(u)[1],
                slope(|u| level.from_standard(u), u, 1e-4),
                1e-7
            );
        }
    }
    Ok(())
}

#[test]
fn every_method_takes_a_table() -> Outcome {
    let rows: Vec<_> = (1..6).map(|k| (f64::from(k), (-2.0 * f64::from(k)).exp())).rev().collect();
    let level = Distribution::from_exceedance(&rows, Tail::Exponential)?;
    let problem = problem! { h ~ { level }; R ~ Normal(mean = 7.0, sd = 0.5); limit g = R - h; }?;
    // E[exp(−2R)].
    let exact = (-14.0_f64 + 0.5).exp();
    close!(Sorm::new().run(&problem)?.pf(), exact, 0.01);
    close!(Assessment::new().run(&problem)?.pf(), exact, 0.07);
    Ok(())
}

#[test]
fn data_give_their_own_distribution() -> Outcome {
    let (truth, mut rng) = (Logistic::new(10.0, 2.0)?, seeded(4));
    let values: Vec<f64> = (0..40_000).map(|_| truth.sample(&mut rng)).collect();
    let smooth = Distribution::from_data(&values, Tail::Exponential)?;
    for p in [0.01, 0.2, 0.5, 0.9, 0.99] {
        near!((smooth.quantile(p) - truth.quantile(p)) / 2.0, 0.0, 0.2);
    }
    // The tails of this family are exponential, with its scale.
    close!(
        smooth.from_standard(7.0) - smooth.from_standard(6.0),
        truth.from_standard(7.0) - truth.from_standard(6.0),
        0.25
    );
    close!(smooth.sd(), truth.sd(), 0.02);
    let few = Distribution::from_data(&[3.0, 1.0, 2.0, 5.0, 4.0], Tail::Bounded)?;
    assert_eq!(few.support(), (1.0, 5.0));
    close!(few.cdf(2.0), 2.0 / 6.0, 1e-12);
    Ok(())
}

#[test]
fn a_bad_table_is_refused_by_its_row() -> Outcome {
    let table = |rows: &[(f64, f64)]| Distribution::from_exceedance(rows, Tail::Exponential);
    refused!(table(&[(1.0, 0.1)]), "number of rows");
    refused!(table(&[(1.0, 10.0), (2.0, 100.0)]), "exceeding 1", "at most 1");
    refused!(table(&[(1.0, 0.1), (2.0, 0.2)]), "exceeding 2", "below 0.1");
    refused!(table(&[(1.0, 0.1), (1.0, 0.01)]), "the only one");
    refused!(table(&[(f64::NAN, 0.1), (1.0, 0.01)]), "finite");
    refused!(
        Distribution::from_exceedance(&ROWS, Tail::Like(Uniform::new(0.0, 1.0)?)),
        "holds some of the probability"
    );
    refused!(table(&[(0.1, 2e-3), (0.2, 4e-4)]), "first value, 0.1", "Add a row");
    let mostly_zero: Vec<f64> = (0..100).map(|k| f64::from(k - 70).max(0.0)).collect();
    refused!(Distribution::from_data(&mostly_zero, Tail::Exponential), ".present(p)");
    refused!(Distribution::from_data(&[2.0; 9], Tail::Bounded), "range of the values");
    refused!(Distribution::from_data(&[1.0, 2.0], Tail::Bounded), "number of values");
    Ok(())
}
