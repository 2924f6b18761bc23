//! Curvatures and second-order probabilities.

use crate::catalogue::{density, numbers, phi, problem, reference, references, simpson};
use crate::{Outcome, standard};
use relia::prelude::*;

#[test]
fn every_reference_problem_matches() -> Outcome {
    for reference in references() {
        let (sorm, name) = (Sorm::new().run(&reference.problem)?, &reference.name);
        let expected = numbers(&reference.values["curvatures"]);
        assert_eq!(sorm.curvatures().len(), expected.len(), "{name}");
        sorm.curvatures()
            .iter()
            .zip(expected)
            .for_each(|(&kappa, expected)| near!(kappa, expected, 1e-7, "{name}"));
        for (formula, value) in
            [("breitung", sorm.breitung()), ("hohenbichler", sorm.hohenbichler()), ("tvedt", sorm.tvedt())]
        {
            let expected = reference.values["sorm"][formula].as_f64();
            assert_eq!(value.is_some(), expected.is_some(), "{name} {formula}");
            value
                .into_iter()
                .zip(expected)
                .for_each(|(value, expected)| close!(value, expected, 1e-7, "{name} {formula}"));
            assert!(value.is_some() || warns!(sorm, Warning::FormulaNotApplicable { .. } | Warning::Corner));
        }
        assert!((0.85..1.15).contains(&(sorm.pf() / reference.pf)) || !sorm.warnings().is_empty(), "{name}");
    }
    Ok(())
}

#[test]
fn the_paraboloid_is_exact_and_has_no_singularity() -> Outcome {
    for name in ["paraboloid", "rp63", "rp22"] {
        let reference = reference(name);
        close!(Sorm::new().run(&reference.problem)?.paraboloid().unwrap(), reference.pf, 1e-5, "{name}");
    }
    for (beta, kappa) in
        [(4.0, -0.25), (4.0, -0.2), (-2.0, 0.5), (0.0, 3.0), (15.0, 0.1), (1.0, 400.0), (-3.0, -1.0)]
    {
        let sorm = Sorm::new().run(&Problem::new(
            standard(2),
            limit_state!(|u: [f64; 2]| beta - u[0] + 0.5 * kappa * u[1] * u[1]),
        )?)?;
        close!(
            sorm.paraboloid().unwrap(),
            simpson(|y| density(y) * phi(-beta - 0.5 * kappa * y * y), -12.0, 12.0),
            1e-8,
            "{beta} {kappa}"
        );
        assert_eq!(sorm.breitung().is_none(), beta * kappa == -1.0);
    }
    Ok(())
}

#[test]
fn point_fitting_sees_what_curvature_misses() -> Outcome {
    for (name, tolerance) in
        [("rp31", 0.15), ("rp22", 0.01), ("beam", 0.03), ("origin_fails", 1e-3), ("rp25", 0.6)]
    {
        let reference = reference(name);
        close!(Sorm::new().point_fitting().run(&reference.problem)?.pf(), reference.pf, tolerance, "{name}");
    }
    Sorm::new()
        .point_fitting()
        .run(&problem("paraboloid"))?
        .curvatures()
        .iter()
        .for_each(|&kappa| near!(kappa, 2.0, 1e-7));
    Ok(())
}

#[test]
fn the_union_counts_every_design_point() -> Outcome {
    for name in ["rp28", "rp75", "four_branch", "rp110"] {
        let reference = reference(name);
        close!(Sorm::new().run(&reference.problem)?.union_pf(), reference.pf, 0.02, "{name}");
    }
    Ok(())
}
