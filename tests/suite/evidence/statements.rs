//! The ways in which evidence can be written.

use super::cases::tail;
use crate::Outcome;
use relia::prelude::*;

/// Asserts that a condition on a standard normal x has this probability.
macro_rules! has_probability {
    ($($x:ident: $condition:expr => $probability:expr;)*) => {$({
        let problem = problem! { $x ~ Normal(mean = 0.0, sd = 1.0); given $condition; limit g = $x; }?;
        close!(Posterior::new().run(&problem)?.evidence(), $probability, 0.03, "{}", stringify!($condition));
    })*};
}

#[test]
fn a_condition_means_what_it_does_in_rust() -> Outcome {
    let (has_stood, levels) = (true, [1.0, 2.0]);
    has_probability! {
        x: x > 1.0 => tail(1.0);
        x: 1.0 >= x => tail(-1.0);
        x: !(x < 1.0 || x > 2.0) => tail(1.0) - tail(2.0);
        x: x > 1.0 && (x < 2.0 || x > 2.5) => tail(1.0) - tail(2.0) + tail(2.5);
        x: (x > 1.0) == has_stood => tail(1.0);
        x: if has_stood { x > 1.0 } else { x <= 1.0 } => tail(1.0);
        x: { let square = x*x; square > 4.0 } => 2.0 * tail(2.0);
        x: levels.iter().all(|level| x > *level) => tail(2.0);
        x: levels.iter().filter(|level| x > **level).count() == 1 => tail(1.0) - tail(2.0);
    }
    Ok(())
}

#[test]
fn a_discrete_variable_tells_greater_from_greater_or_equal() -> Outcome {
    macro_rules! evidence {
        ($n:ident: $condition:expr) => {
            Posterior::new()
                .run(&problem! { $n ~ Poisson(mean = 1.0); given $condition; limit g = $n; }?)?
                .evidence()
        };
    }
    let none = (-1.0_f64).exp();
    close!(evidence!(n: n >= 1.0), 1.0 - none, 0.03);
    close!(evidence!(n: n > 1.0), 1.0 - 2.0 * none, 0.03);
    close!(evidence!(n: n == 2.0), 0.5 * none, 0.03);
    close!(evidence!(n: n != 0.0), 1.0 - none, 0.03);
    Ok(())
}

#[test]
fn readings_come_from_slices_and_loops_alike() -> Outcome {
    struct Core {
        strength: f64,
        error: f64,
    }
    let values = vec![11.0, 12.0, 13.0];
    let cores: Vec<_> = values.iter().map(|&strength| Core { strength, error: 2.0 }).collect();
    macro_rules! beta {
        ($r:ident; $($evidence:tt)*) => {
            Form::new().run(&problem! { $r ~ Normal(mean = 10.0, sd = 2.0); $($evidence)* limit g = $r - 8.0; }?)?.beta()
        };
    }
    for beta in [
        beta!(R; observe values ~ Normal(mean = R, sd = 2.0);),
        beta!(R; observe &values[..] ~ Normal(mean = R, sd = 2.0);),
        beta!(R; observe [11, 12, 13] ~ Normal(mean = R, sd = 2.0);),
        beta!(R; observe values[..] ~ Normal(mean = R, sd = 2.0);),
        beta!(R; param first = 11.0; observe [first, 12.0, 13.0] ~ Normal(mean = R, sd = 2.0);),
        beta!(R; for core in &values { let half = core/2.0; let mean = R - half; observe half ~ Normal(mean = mean, sd = 2.0); }),
        beta!(R; observe Sample::new(&values) ~ Normal(mean = R, sd = 2.0);),
        beta!(R; for value in &values { observe value ~ Normal(mean = R, sd = 2.0); }),
        beta!(R; for k in 0..3 { observe 11.0 ~ Normal(mean = R - f64::from(k), sd = 2.0); }),
        beta!(R; for Core { strength, error } in &cores { observe strength ~ Normal(mean = R, sd = error); }),
    ] {
        near!(beta, 3.5, 1e-6);
    }
    assert_eq!(values.len(), cores.len());
    Ok(())
}

#[test]
fn the_new_words_are_still_names() -> Outcome {
    let problem = problem! {
        given ~ Normal(mean = 0.0, sd = 1.0);
        observe ~ Normal(mean = 0.0, sd = 1.0);
        observe 2.0 ~ Normal(mean = observe, sd = 1.0);
        given given < 9.0;
        limit g = 4.0 - given - observe;
    }?;
    near!(Form::new().run(&problem)?.beta(), 3.0 / 1.5_f64.sqrt(), 1e-6);
    Ok(())
}

#[test]
fn a_variable_that_only_the_evidence_uses_is_used() -> Outcome {
    let problem = problem! {
        R ~ Normal(mean = 10.0, sd = 1.0);
        bias ~ Normal(mean = 0.0, sd = 1.0);
        observe 13.0 ~ Normal(mean = R + bias, sd = 1.0);
        limit a = R - 8.0;
        limit b = 20.0 - R;
        system = series(a, b);
    }?;
    let form = Form::new().run(&problem.limit("a")?)?;
    near!(form.beta(), 3.0 / (2.0_f64 / 3.0).sqrt(), 1e-6);
    assert!(form.warnings().is_empty(), "{form}");
    Ok(())
}
