//! The discrete families, `present` and mixtures as distributions.

use super::{expectation, poisson, tail};
use crate::{Outcome, slope};
use relia::prelude::*;

#[test]
fn a_count_has_its_probabilities_in_both_tails() -> Outcome {
    for mean in [0.01, 3.0, 400.0] {
        let count = Poisson::new(mean)?;
        close!(count.mean(), mean, 1e-12);
        close!(count.sd(), mean.sqrt(), 1e-12);
        for u in [-9.0, -2.0, 0.3, 4.0, 12.0] {
            let k = count.from_standard(u);
            let above: f64 = (k as u32 + 1..2000).map(|k| poisson(mean, k)).sum();
            close!(count.sf(k), above, 1e-10);
            close!(count.cdf(k + 0.5), (0..=k as u32).map(|k| poisson(mean, k)).sum(), 1e-10);
            assert!(
                above <= tail(u) && tail(u) <= above + poisson(mean, k as u32) * (1.0 + 1e-9) || u < -8.0
            );
        }
    }
    close!(Poisson::new(1e6)?.sd(), 1e3, 1e-10);
    Ok(())
}

#[test]
fn a_conditional_count_is_that_of_the_table() -> Outcome {
    let problem =
        problem! { m ~ Uniform(lower = 0.0, upper = 50.0); N ~ Poisson(mean = m); limit g = 9.0 - N; }?;
    for (a, b) in [(-3.0, 5.0), (0.0, -1.0), (2.0, -7.0), (-1.0, 0.2)] {
        let x = problem.model().from_standard(&[a, b])?;
        assert_eq!(x["N"], Poisson::new(x["m"])?.from_standard(b));
    }
    Ok(())
}

#[test]
fn values_are_sorted_merged_and_may_be_counted() -> Outcome {
    let grade = Discrete::new(&[3.0, 1.0, 3.0, 2.0], &[1.0, 4.0, 1.0, 0.0])?;
    assert_eq!((grade.support(), grade.quantile(0.6), grade.quantile(0.7)), ((1.0, 3.0), 1.0, 3.0));
    close!(grade.cdf(1.0), 2.0 / 3.0, 1e-14);
    close!(grade.cdf(2.9), 2.0 / 3.0, 1e-14);
    assert_eq!((grade.cdf(0.9), grade.cdf(3.0), grade.pdf(2.0)), (0.0, 1.0, 0.0));
    let (levels, chances) = (vec![1.0, 2.0], [0.75, 0.25]);
    let problem = problem! {
        param q = 0.25;
        a ~ Discrete(values = &levels, weights = chances);
        b ~ Discrete(values = [1, 2], weights = [1.0 - q, q]);
        c ~ Bernoulli(p = 0.0);
        limit g = 4.0 - a - b - c;
    }?;
    assert_eq!(problem.model().dimension(), 2);
    close!(Form::new().run(&problem.with_param("q", 0.5)?)?.pf(), 0.125, 1e-14);
    Ok(())
}

#[test]
fn bad_arguments_are_refused_by_name() -> Outcome {
    refused!(Bernoulli::new(1.5), "p = 1.5", "from 0 to 1");
    refused!(Poisson::new(-1.0), "mean = -1");
    refused!(Poisson::new(1e12), "from 0 to 1000000");
    refused!(Discrete::new(&[1.0, 2.0], &[0.99, 0.1]), "sum of the weights", "1.09");
    refused!(Discrete::new(&[1.0, 2.0], &[1.0]), "number of weights", "2");
    refused!(Discrete::new(&[1.0, 2.0], &[1.5, -0.5]), "weights[1]");
    refused!(Discrete::new(&[f64::NAN], &[1.0]), "values[0]");
    refused!(Discrete::new(&[], &[]), "missing argument `values`");
    refused!(Normal::new(0.0, 1.0)?.present(f64::NAN), "present");
    refused!(Distribution::mixture([]), "number of weights");
    refused!(Poisson::new(3.0)?.truncated(0.2, 0.8), "holds some of the probability");
    let pair = Model::builder().array("F", 2, Bernoulli::new(0.1)?);
    refused!(pair.rank_correlation("F[0]", "F[1]", 0.3).build(), "F[0]", "normal_corr");
    Ok(())
}

#[test]
fn an_absent_load_is_zero_between_its_negative_and_positive_values() -> Outcome {
    let load = Normal::new(1.0, 1.0)?.present(0.4)?;
    close!(load.cdf(0.0), 0.6 + 0.4 * tail(1.0), 1e-13);
    close!(load.cdf(-8.0), 0.4 * tail(9.0), 1e-12);
    close!(load.sf(10.0), 0.4 * tail(9.0), 1e-12);
    close!(load.mean(), 0.4, 1e-14);
    close!(load.sd(), 0.8, 1e-14);
    assert_eq!(load.quantile(0.5), 0.0);
    // The same load as a conditional variable, whose transform is traced.
    let problem = problem! { m ~ Constant(value = 1.0); Q ~ Normal(mean = m, sd = 1.0).present(0.4); limit g = 5.0 - Q; }?;
    for u in [-7.0, -1.6, -1.0, 0.3, 0.5, 6.0] {
        near!(problem.model().from_standard(&[u])?["Q"], load.from_standard(u), 1e-12);
    }
    Ok(())
}

#[test]
fn modifiers_keep_the_atoms() -> Outcome {
    let worst = Exponential::from_rate(1.0)?.present(0.1)?.max_of(5)?;
    close!(worst.cdf(0.0), 0.9_f64.powi(5), 1e-13);
    close!(worst.cdf(2.0), (1.0 - 0.1 * (-2.0_f64).exp()).powi(5), 1e-13);
    // The mean is the integral of 1 − F⁵, term by term.
    close!(worst.mean(), 0.5 - 0.1 / 2.0 + 0.01 / 3.0 - 5e-4 / 4.0 + 1e-5 / 5.0, 1e-9);
    close!(Bernoulli::new(1e-9)?.max_of(50)?.mean(), 5e-8, 1e-7);
    close!(Bernoulli::new(0.5)?.min_of(3)?.mean(), 0.125, 1e-13);
    let some = Poisson::new(2.0)?.truncated(1.0, f64::INFINITY)?;
    close!(some.mean(), 2.0 / (1.0 - (-2.0_f64).exp()), 1e-13);
    assert_eq!(some.quantile(1e-9), 1.0);
    assert_eq!(Constant::new(5.0)?.present(0.2)?.mean(), 1.0);
    Ok(())
}

#[test]
fn quantiles_invert_the_distribution_function_and_have_its_slopes() -> Outcome {
    let blend =
        Distribution::mixture([(0.7, Normal::new(10.0, 1.0)?), (0.3, Gumbel::from_mean_sd(14.0, 2.0)?)])?;
    close!(blend.sf(13.0), 0.7 * tail(3.0) + 0.3 * Gumbel::from_mean_sd(14.0, 2.0)?.sf(13.0), 1e-13);
    close!(blend.sd(), (0.7 + 0.3 * 4.0 + 0.21 * 16.0_f64).sqrt(), 1e-12);
    for own in [blend.clone(), blend.present(0.999)?, blend.max_of(20)?, blend.truncated(9.0, 30.0)?] {
        for u in [-2.5, -0.3, 0.8, 3.0, 5.0] {
            let [x, first, second] = own.from_standard_with_derivatives(u);
            near!(own.to_standard(x), u, 1e-8, "{own}");
            near!(first, slope(|u| own.from_standard(u), u, 1e-3), 1e-6, "{own}");
            near!(second, slope(|u| own.from_standard_with_derivatives(u)[1], u, 1e-3), 1e-5, "{own}");
        }
    }
    Ok(())
}

#[test]
fn a_pearson_correlation_of_steps_is_met() -> Outcome {
    let p = tail(1.5);
    let both = expectation(|u| tail((1.5 - 0.8 * u) / 0.6).powi(2));
    let rho = (both - p * p) / (p * (1.0 - p));
    let model =
        Model::builder().array("F", 2, Bernoulli::new(p)?).correlation("F[0]", "F[1]", rho).build()?;
    close!(model.normal_correlation()[(0, 1)], 0.64, 1e-7);
    Ok(())
}
