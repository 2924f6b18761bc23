//! Profile likelihood intervals. `benches/fits.rs` measures their coverage on more samples.

use super::{draw, families, port_pirie};
use crate::Outcome;
use relia::prelude::*;

#[test]
fn the_interval_of_a_normal_mean_is_students() -> Outcome {
    let values = [3.0, 7.5, 4.0, 12.0, 5.5];
    let (low, high) = Fit::new("Normal").run(values)?.parameter_interval("mean", 0.95)?;
    let reach = 2.776445105 * (12.675_f64 / 5.0).sqrt();
    close!(high - 6.4, reach, 1e-4);
    close!(6.4 - low, reach, 1e-4);
    let (low, high) = Fit::new("Normal").fix("sd", 2.0).run(values)?.fractile_interval(0.05, 0.95)?;
    close!(high - low, 2.0 * 1.959963985 * 2.0 / 5.0_f64.sqrt(), 1e-5);
    Ok(())
}

#[test]
fn port_piries_return_level_has_its_profile_interval() -> Outcome {
    // SciPy, with the location written in terms of the level, at the same cut-off. Coles gives 4.50 to 5.27.
    let (low, high) = Fit::new("Gev").run(port_pirie())?.return_level_interval(100.0, 0.95)?;
    near!(low, 4.487980, 2e-5);
    near!(high, 5.280186, 2e-5);
    Ok(())
}

#[test]
fn intervals_hold_at_thirty_values() -> Outcome {
    let (mut held, mut tried) = (0, 0);
    for (name, fit, truth) in families::all() {
        let (held_before, tried_before) = (held, tried);
        for (seed, probability) in (0..12).zip([0.05, 0.99].into_iter().cycle()) {
            let Ok(fit) = fit.run(draw(&truth, 30, seed)) else { continue };
            let (low, high) = fit.fractile_interval(probability, 0.95)?;
            held += u32::from((low..=high).contains(&truth.quantile(probability)));
            tried += 1;
        }
        assert!(held - held_before + 3 >= tried - tried_before, "{name}");
    }
    assert!(tried > 230 && 10 * held >= 9 * tried, "{held} of {tried}");
    Ok(())
}

#[test]
fn the_interval_of_a_shifted_family_does_not_depend_on_the_datum() -> Outcome {
    let values = [
        27.2, 36.3, 27.1, 34.1, 27.6, 27.1, 26.9, 22.8, 26.0, 25.4, 22.9, 28.9, 27.8, 21.9, 24.5, 35.2, 24.1,
        27.1, 36.5, 23.8, 27.5, 32.4, 21.7, 23.0, 35.6,
    ];
    let upper_end = |family: &str, datum: f64| {
        let fit = Fit::new(family).free("shift").run(values.map(|own| own + datum))?;
        Ok::<_, relia::Error>(fit.fractile_interval(0.99, 0.95)?.1 - datum)
    };
    // SciPy's profile over the shapes of at least 1 ends at 62 with a deviance of 3.84, and at 72 with one of 8.
    assert!((62.0..72.0).contains(&upper_end("Weibull", 0.0)?));
    for family in ["Weibull", "Gamma", "LogNormal"] {
        close!(upper_end(family, 273.15)?, upper_end(family, 0.0)?, 0.02);
    }
    Ok(())
}
