//! What the solvers ask of the heap. This is a program of its own, as it counts through the global allocator.

use relia::prelude::*;

fn beam() -> Problem {
    problem! {
        P ~ Gumbel(mean = 10.0, sd = 2.0);
        W ~ LogNormal(mean = 100e-6, sd = 2e-5);
        T ~ Normal(mean = 600e3, sd = 1e5);
        corr(W, T) = 0.2;
        limit bending = W*T - 2.0*P;
    }
    .unwrap()
}

#[test]
fn an_iteration_of_form_allocates_nothing() {
    let beam = beam();
    let measure = |tolerance: f64| {
        let (form, mut iterations) = (Form::new().local().tolerance(tolerance), 0);
        let counted = allocation_counter::measure(|| iterations = form.run(&beam).unwrap().history().len());
        (iterations, counted.count_total)
    };
    // The first solve on a thread makes the memory that later ones reuse, and the first to pass a place makes the piece of x(u) there.
    measure(1e-12);
    measure(0.1);
    let (few, many) = (measure(0.1), measure(1e-12));
    assert!(few.0 + 2 <= many.0 && few.1 == many.1, "{few:?} {many:?}");
}

#[test]
fn sampling_takes_no_more_memory_for_more_samples() {
    let beam = beam();
    let peak = |samples: u64| {
        allocation_counter::measure(|| drop(MonteCarlo::new().samples(samples).threads(1).run(&beam)))
            .bytes_max
    };
    // The first run builds the tables that the model keeps.
    peak(1_000_000);
    let (few, many) = (peak(20_000_000), peak(80_000_000));
    assert!(many < few + 10_000, "{few} and {many} bytes");
}

/// The share of a unit that is left after decay at this rate for unit time, in so many steps.
#[differentiable]
fn left(rate: f64, steps: usize) -> f64 {
    let mut amount = 1.0;
    for _ in 0..steps {
        amount -= rate * amount / steps as f64;
    }
    amount
}

#[test]
fn memory_does_not_grow_with_the_length_of_a_loop() {
    let peak = |steps: usize| {
        let counted = allocation_counter::measure(|| {
            let problem =
                problem! { k ~ Normal(mean = 4.0, sd = 1.0); limit g = 0.2 - left(k, steps); }.unwrap();
            let beta = 4.0 - steps as f64 * (1.0 - 0.2_f64.powf(1.0 / steps as f64));
            assert!((Form::new().local().run(&problem).unwrap().beta() - beta).abs() < 1e-8);
            assert!(MonteCarlo::new().samples(16).threads(1).run(&problem).unwrap().pf() < 0.2);
        });
        counted.bytes_max
    };
    let (long, longer) = (peak(100_000), peak(400_000));
    assert!(longer <= long && long < 40_000_000, "{long} and {longer} bytes");
}
