//! Extreme and invalid numbers at every public constructor and setter: an answer or a typed error, and no panic.

use crate::catalogue::samplers::SAMPLERS;
use crate::{sample, seeded};
use rand::RngExt;
use relia::prelude::*;
use relia::{Error, Fault, Multinormal, classical};

pub(crate) const NUMBERS: [f64; 16] = [
    0.0,
    -0.0,
    1.0,
    -1.0,
    0.3,
    2.5,
    7.0,
    1e300,
    -1e300,
    1e-300,
    5e-324,
    1e-9,
    1e9,
    f64::INFINITY,
    f64::NEG_INFINITY,
    f64::NAN,
];
const COUNTS: [u64; 5] = [0, 1, 2, 25, u64::MAX];

fn pick(rng: &mut impl rand::Rng) -> f64 {
    NUMBERS[rng.random_range(0..NUMBERS.len())]
}

/// An error about a number must name it, and an answer must have no NaN in it. `arguments.rs` checks that the name is the right one.
fn sound<T: std::fmt::Display>(outcome: Result<T, Error>, context: &dyn std::fmt::Debug) {
    match outcome {
        Ok(answer) => {
            let text = answer.to_string();
            // Warnings and the steps that gave no figure may speak of NaN in words.
            let figures = text.lines().take_while(|line| !line.starts_with("  note:"));
            let mut figures = figures.filter(|line| !line.starts_with("  !!") && !line.contains("no figure"));
            assert!(!figures.any(|line| line.contains("NaN")), "{context:?}\n{answer}");
        }
        Err(
            ref error @ Error::Invalid { ref subject, fault: Fault::OutOfRange { ref argument, .. }, .. },
        ) => {
            let names = |own: &String| !own.is_empty() && error.to_string().contains(own);
            assert!(names(subject) && names(argument), "{context:?}\n{error}");
        }
        Err(error) => assert!(error.to_string().split_whitespace().count() > 3, "{context:?}\n{error}"),
    }
}

fn distribution(rng: &mut impl rand::Rng) -> Result<Distribution, Error> {
    let [a, b, c, d] = [(); 4].map(|()| pick(rng));
    let moments =
        ["Normal", "LogNormal", "Gumbel", "GumbelMin", "Weibull", "Frechet", "Gamma", "Uniform", "Beta"];
    let family = Family::new(moments[rng.random_range(0..moments.len())]);
    let made = match rng.random_range(0..32) {
        0 => LogNormal::from_mu_sigma(a, b),
        1 => Gumbel::from_location_scale(a, b),
        2 => GumbelMin::from_location_scale(a, b),
        3 => Weibull::from_shape_scale(a, b),
        4 => Frechet::from_shape_scale(a, b),
        5 => Gamma::from_shape_scale(a, b),
        6 => Exponential::from_rate(a).and(Exponential::from_mean(b)),
        7 => Uniform::new(a, b),
        8 => Beta::from_alpha_beta(a, b),
        9 => Triangular::new(a, b, c),
        10 => Gev::new(a, b, c),
        11 => GeneralizedPareto::new(a, b, c),
        12 => Rayleigh::new(a),
        13 => Logistic::new(a, b),
        14 => StudentT::new(a, b, c),
        15 => ChiSquared::new(a),
        16 => Constant::new(a),
        17..20 => family.with("mean", a).with("sd", b).build(),
        20..22 => family.with("mean", a).with("cov", b).build(),
        22 => family.with("mean", a).with("sd", b).with("shift", c).build(),
        23 => family.fractile(0.3, a).with("cov", b).with("shift", c).build(),
        26 => Bernoulli::new(a),
        27 => Poisson::new(a),
        28 => Discrete::new(&[a, b], &[c, 1.0]),
        29 => Distribution::mixture([(0.7, Normal::new(a, b)?), (0.3, Gumbel::from_location_scale(c, 1.0)?)]),
        30 => Distribution::from_exceedance(&[(a, 0.5), (b, c)], Tail::Exponential),
        31 => Distribution::from_data(
            &[a, b, c, 1.0, 2.0],
            if d > 0.0 { Tail::Bounded } else { Tail::Exponential },
        ),
        _ => family.fractile(a, b).with("cov", c).build(),
    }?;
    match rng.random_range(0..8) {
        0 => made.truncated(c, d),
        1 => made.max_of(d),
        2 => made.min_of(d),
        3 => made.present(d),
        _ => Ok(made),
    }
}

#[test]
fn distributions_and_models() {
    let mut rng = seeded(10);
    for _ in 0..std::env::var("RELIA_CASES").map_or(3000, |count| 50 * count.parse::<u32>().unwrap()) {
        let Ok(d) = distribution(&mut rng) else { continue };
        for x in NUMBERS.into_iter().filter(|x| !x.is_nan()) {
            assert!(
                (0.0..=1.0).contains(&d.cdf(x)) && (0.0..=1.0).contains(&d.sf(x)) && d.pdf(x) >= 0.0,
                "{d} at x = {x:e}: {} {}",
                d.cdf(x),
                d.pdf(x)
            );
            assert!(!d.from_standard(x).is_nan(), "{d} at u = {x:e}");
            let _ = (d.quantile(x), d.equivalent_normal(x), d.from_standard_with_derivatives(x));
        }
        assert!(d.sd() >= 0.0, "{d}");
        let (value, other) = (pick(&mut rng), Normal::new(0.0, 1.0).unwrap());
        sound(classical::exact_pf(&d, &other), &d);
        sound(
            classical::safety_margin_index(&d, &other, value)
                .and(classical::safety_factor_index(&d, &d, value)),
            &d,
        );
        let model = Model::builder().variable("X", d.clone()).variable("Y", other);
        let model = match rng.random_range(0..12) {
            0 => model.correlation("X", "Y", value),
            1 => model.rank_correlation("X", "Y", value),
            2 => model.normal_correlation("X", "Y", value),
            3 => model.covariance_matrix(&["X", "Y"], &[[value, 0.3], [0.3, 1.0]]),
            4 => model.copula("X", "Y", Copula::morgenstern(value)),
            5 => model.copula("X", "Y", Copula::morgenstern_from_rho(value)),
            6 => model.copula("X", "Y", Copula::clayton(value)),
            7 => model.copula("X", "Y", Copula::frank(value)),
            8 => model.copula("X", "Y", Copula::gumbel(value)),
            _ => model,
        };
        let Ok(problem) = model.build().and_then(|model| Problem::new(model, limit_state!(3.0 - X - Y)))
        else {
            continue;
        };
        let (model, point, context) = (problem.model(), [pick(&mut rng), pick(&mut rng)], (&problem, value));
        sound(model.from_standard(&point), &context);
        sound(model.pdf(&point), &(context, point));
        let _ = (model.jacobian(&point), model.inverse_jacobian(&point));
        sound(Sorm::new().run(&problem), &context);
        sound(Sensitivity::new().run(&problem), &context);
        sound(MonteCarlo::new().samples(300).run(&problem), &context);
    }
}

#[test]
fn methods_and_their_setters() {
    let mut rng = seeded(11);
    let algorithms = [
        Algorithm::Newton,
        Algorithm::HlRf,
        Algorithm::ImprovedHlRf,
        Algorithm::EquivalentNormal,
        Algorithm::Sqp,
        Algorithm::GradientProjection,
        Algorithm::Cobyla,
    ];
    for round in 0..std::env::var("RELIA_CASES").map_or(160, |count| count.parse().unwrap()) {
        let [a, b, c, d] = [(); 4].map(|()| pick(&mut rng));
        let (count, offset, factor) = (
            COUNTS[round % COUNTS.len()],
            if round % 3 == 0 { d } else { 2.0 },
            if round % 4 == 0 { c } else { 1.0 },
        );
        let model =
            Model::builder().array("u", 2, Normal::new(0.0, 1.0).unwrap()).param("p", 0.5).build().unwrap();
        let limit: Limit = match round % 7 {
            0 => BlackBox::new(["u[0]", "p"], move |x| Ok::<_, String>(offset + x[1] - factor * x[0]))
                .step(if round % 2 == 0 { a } else { 1e-3 })
                .into(),
            1 => limit_state!(|u: [f64; 2], p| (offset + p - factor * u[0]).max(u[1].floor())).into(),
            _ => limit_state!(|u: [f64; 2], p| offset + p - factor * u[0] + 0.1 * u[1] * u[1]).into(),
        };
        let Ok(problem) = Problem::new(model, limit) else { continue };
        let (context, form) =
            ((round, a, b, c, d), Form::new().algorithm(algorithms[rng.random_range(0..algorithms.len())]));
        for form in [
            form.clone(),
            form.clone().tolerance(a),
            form.clone().max_iterations(count as usize),
            form.start([a, b]),
        ] {
            sound(Sorm::new().form(form.clone()).run(&problem), &context);
            sound(Sorm::new().form(form.clone()).point_fitting().run(&problem), &context);
            sound(SystemForm::new().form(form).second_order().run(&problem), &context);
        }
        sound(Fosm::new().run(&problem).and(Sosm::new().run(&problem)), &context);
        let sampler = SAMPLERS[round % SAMPLERS.len()];
        sound(
            sample!(sampler, &problem, samples(count)).inspect(|result| {
                assert!(result.confidence_interval(a).0 <= result.confidence_interval(a).1)
            }),
            &context,
        );
        sound(sample!(sampler, &problem, target_cov(a), max_evaluations(count.min(20_000))), &context);
        sound(sample!(sampler, &problem, threads(count as usize), seed(count), samples(40)), &context);
        sound(Assessment::new().target_cov(b).max_evaluations(count.min(20_000)).run(&problem), &context);
        let learning =
            ActiveLearning::new().target_cov(a).batch(count as usize).max_evaluations(count.min(24));
        sound(learning.run(&problem).inspect(|result| _ = result.confidence_interval(b)), &context);
        sound(
            Response::new()
                .samples(count)
                .run(&problem)
                .inspect(|g| drop((g.cdf(a), g.quantile(a), g.histogram(count as usize)))),
            &context,
        );
        sound(problem.with_param("p", a).and_then(|problem| Form::new().run(&problem)), &context);
        sound(
            Inverse::new("p")
                .target_beta(a)
                .run(&problem)
                .and(Inverse::new("p").target_pf(0.01).bounds(a, b).run(&problem)),
            &context,
        );
        sound(Sweep::new("p", [a, 1.0]).run(&problem).map(|sweep| sweep.points().len()), &context);
        sound(PartialFactors::new().fractile("u[0]", a).characteristic("u[1]", b).run(&problem), &context);
        sound(
            Optimization::new(limit_state!(|p| factor * p)).vary("p", a, b).target_pf(0.3).run(&problem),
            &context,
        );
        sound(problem.turkstra(&[("u[0]", a)]).map(|cases| cases.len()), &context);
        sound(
            Multinormal::new(&[[1.0, c], [c, 1.0]])
                .and_then(|law| Ok(law.cdf(&[a, b])?.value() + law.complement(&[a, b])?.value())),
            &context,
        );
        sound(classical::beta_for_period(a, b, c), &context);
        sound(classical::beta_from_pf(a).and(classical::pf_from_beta(b)), &context);
        #[cfg(feature = "plot")]
        if let (Ok(form), Ok(response)) =
            (Form::new().run(&problem), Response::new().samples(30).run(&problem))
        {
            Report::new(&problem)
                .result(&form)
                .result(&response)
                .result(response.sampling())
                .to_html()
                .unwrap();
        }
    }
    assert!(Sweep::new("p", std::iter::repeat(1.0)).run(&crate::catalogue::problem("beam")).is_err());
}

#[test]
fn fields_take_any_numbers() {
    use relia::{Field, Kernel};
    let mut rng = seeded(20);
    for _ in 0..5 * crate::generated::cases() {
        let mut number = |usual: f64| if rng.random_bool(0.25) { pick(&mut rng) } else { usual };
        let numbers = [2.0, 1.5, 0.2, 0.95, 1.0, 0.3].map(&mut number);
        let [length, smoothness, floor, share, step, cov] = numbers;
        let kernels = [
            Kernel::exponential(length),
            Kernel::squared_exponential(length),
            Kernel::matern(length, smoothness),
        ];
        let points: Vec<f64> = (0..6).map(|k| step * f64::from(k)).collect();
        let field = Field::new(kernels[rng.random_range(0..3)].clone().floor(floor), &points).share(share);
        let marginal = Family::new("LogNormal").with("mean", 10.0).with("cov", cov);
        let model = Model::builder().array("c", 6, marginal).field("c", field).build();
        let problem = model.and_then(|own| Problem::new(own, limit_state!(|c: [f64; 6]| c[0] + c[5] - 10.0)));
        sound(problem.and_then(|own| Form::new().run(&own)), &numbers);
    }
}

#[test]
fn periods_and_timings_take_any_numbers() {
    let mut rng = seeded(21);
    for _ in 0..crate::generated::cases() {
        let mut number = |usual: f64| if rng.random_bool(0.3) { pick(&mut rng) } else { usual };
        let numbers = [0.0, 50.0, 1.0, 0.01, 4.0, 20.0].map(&mut number);
        let [start, end, first, second, margin, t] = numbers;
        let model = Model::builder().time("t", start..=end).variable("Q", Normal::new(0.0, 1.0).unwrap());
        let kind = rng.random_range(0..6);
        let model = match kind {
            0 => model.renewed_every("Q", first),
            1 => model.renewed_at_rate("Q", first),
            2 => model.pulses("Q", first, second),
            3 => model.process("Q", relia::Kernel::squared_exponential(first)),
            4 => model.process("Q", relia::Kernel::exponential(first)),
            _ => model,
        };
        let problem =
            model.build().and_then(|own| Problem::new(own, limit_state!(|t, Q| margin - 0.01 * t - Q)));
        let method = Lifetime::new().max_evaluations(300_000);
        let method = if rng.random_bool(0.3) { method.survived_until(t) } else { method };
        let life = problem.and_then(|own| method.run(&own));
        if let Ok(life) = &life {
            let (low, high) = life.confidence_interval(0.95);
            assert!(
                low <= life.pf() && life.pf() <= high && (0.0..=1.0).contains(&life.pf_until(t)),
                "{kind} {numbers:?}\n{life}"
            );
        }
        sound(life, &(kind, numbers));
    }
}

/// A capacity `z` against two loads in series.
fn two_loads() -> Problem {
    let problem = problem! {
        param z = 3.0;
        u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit first = z - u[0];
        limit second = z - u[1];
        system = series(first, second);
    };
    problem.unwrap()
}

#[test]
fn design_studies_take_any_numbers() {
    let (mut rng, problem) = (seeded(22), two_loads());
    for round in 0..crate::generated::cases() {
        let mut number = |usual: f64| if rng.random_bool(0.25) { pick(&mut rng) } else { usual };
        let numbers = [3.0, 0.0, 9.0, 1e3, 1e-3, 0.1].map(&mut number);
        let [beta, lower, upper, loss, pf, step] = numbers;
        let context = (round, numbers);
        macro_rules! by_turns {
            ($study:expr) => {
                match round % 3 {
                    0 => $study.assessment(Assessment::new().target_cov(step).max_evaluations(20_000)),
                    _ => $study,
                }
            };
        }
        let sized = by_turns!(Inverse::new("z").target_beta(beta).bounds(lower, upper)).run(&problem);
        sound(sized.inspect(|result| _ = result.value_interval(pf)), &context);
        let sweep = by_turns!(Sweep::new("z", [lower, beta, upper])).run(&problem);
        sound(sweep.map(|sweep| sweep.to_csv().len()), &context);
        let slopes = problem.with_param("z", beta).and_then(|own| by_turns!(Sensitivity::new()).run(&own));
        sound(slopes.inspect(|result| _ = result.of_beta_interval("z", pf)), &context);
        let study = by_turns!(Optimization::new(limit_state!(1.0 * z)).vary("z", lower, upper));
        sound(study.clone().system_target_beta(beta).run(&problem), &context);
        sound(study.system_target_pf(pf).failure_cost(loss).run(&problem), &context);
        let situation = Situation::new(problem.clone()).rule("z", limit_state!(2.0 * gamma)).weight(loss);
        let code = Calibration::new().factor("gamma", beta, lower..=upper).target_pf(pf).step(step);
        sound(by_turns!(code).run(&[situation]), &context);
    }
}

#[test]
fn indices_and_contours_take_any_numbers() {
    let mut rng = seeded(23);
    for round in 0..crate::generated::cases() as usize {
        let mut number = |usual: f64| if rng.random_bool(0.25) { pick(&mut rng) } else { usual };
        let numbers = [3.0, 1.0, 0.05, 100.0, 1e-3].map(&mut number);
        let [offset, factor, tolerance, period, pf] = numbers;
        let (count, context) = (COUNTS[round % COUNTS.len()], (round, numbers));
        let g = limit_state!(|u: [f64; 2]| offset - factor * u[0] + 0.1 * u[1] * u[1]);
        let Ok(problem) = Problem::new(crate::standard(2), g) else { continue };
        let study = GlobalSensitivity::new().tolerance(tolerance).seed(count).max_evaluations(20_000);
        sound(study.run(&problem).inspect(|result| _ = result.total_interval("u[0]", pf)), &context);
        sound(study.clone().of_failure().run(&problem), &context);
        sound(study.threads(count as usize).max_evaluations(count.min(20_000)).run(&problem), &context);
        let contour = Contour::new(["u[0]", "u[1]"]);
        sound(contour.clone().return_period(period, pf).points(count as usize).run(&problem), &context);
        sound(contour.exceedance(pf).isorm().run(&problem), &context);
    }
}
