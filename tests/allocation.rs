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
    // The first solve on a thread makes the memory that later ones reuse.
    measure(1e-12);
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
