//! Student's copula. With t marginals of its own degrees of freedom, every weighted sum is a t variable too.

use crate::Outcome;
use relia::prelude::*;

#[test]
fn a_sum_of_members_has_its_exact_tail() -> Outcome {
    let problem = problem! {
        param nu = 4.0;
        x: [f64; 3] ~ StudentT(dof = nu, location = 0.0, scale = 1.0);
        copula(x[0], x[1]) = Student(rho = 0.5, dof = nu);
        copula(x[2], x[1]) = Student(dof = nu, rho = -0.3);
        limit g = 20.0 - x[0] - x[1] - x[2];
    }?;
    for nu in [4.0, 9.0] {
        let exact = StudentT::new(nu, 0.0, 3.4_f64.sqrt())?.sf(20.0);
        close!(Assessment::new().run(&problem.with_param("nu", nu)?)?.pf(), exact, 0.07);
    }
    assert!(problem.to_string().contains("Student(rho = 0.5, dof = nu)"));
    Ok(())
}

#[test]
fn the_joint_density_is_the_bivariate_t() -> Outcome {
    let (nu, rho) = (3.0, 0.6);
    let pair = Model::builder().array("x", 2, StudentT::new(nu, 0.0, 1.0)?);
    let model = pair.copula("x[0]", "x[1]", Copula::student(rho, nu)).build()?;
    for [a, b] in [[0.0, 0.0], [1.0, -2.0], [300.0, 250.0]] {
        let square = (a * a - 2.0 * rho * a * b + b * b) / (1.0 - rho * rho);
        let density =
            (1.0 + square / nu).powf(-0.5 * nu - 1.0) / (std::f64::consts::TAU * (1.0 - rho * rho).sqrt());
        close!(model.pdf(&[a, b])?, density, 1e-8);
    }
    Ok(())
}

#[test]
fn many_degrees_of_freedom_give_the_normal_copula() -> Outcome {
    let problem = problem! {
        R ~ Normal(mean = 10.0, sd = 1.0);
        S ~ Normal(mean = 7.0, sd = 1.0);
        copula(R, S) = Student(rho = 0.5, dof = 1e6);
        limit g = R - S;
    }?;
    close!(Sorm::new().run(&problem)?.beta(), 3.0, 1e-4);
    Ok(())
}

#[test]
fn pairs_that_contradict_each_other_are_refused() -> Outcome {
    let normal = Normal::new(0.0, 1.0)?;
    let three =
        || Model::builder().array("x", 3, normal.clone()).copula("x[0]", "x[1]", Copula::student(0.9, 4.0));
    refused!(three().copula("x[1]", "x[2]", Copula::student(0.1, 5.0)).build(), "dof = 5", "4, as in");
    refused!(three().copula("x[1]", "x[2]", Copula::student(0.9, 4.0)).build(), "not positive definite");
    refused!(three().copula("x[1]", "x[2]", Copula::student(0.1, 1.0)).build(), "dof = 1", "from 2");
    refused!(three().correlation("x[1]", "x[2]", 0.1).build(), "Student dependence");
    Ok(())
}
