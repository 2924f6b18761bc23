//! Correlations of paired samples.

use crate::Outcome;
use relia::Reading;
use relia::prelude::*;

const A: [f64; 9] = [1.0, 2.0, 2.0, 3.5, 4.0, 4.0, 4.0, 7.0, 9.5];
const B: [f64; 9] = [2.0, 1.0, 3.0, 3.0, 8.0, 5.0, 3.0, 6.0, 20.0];

#[test]
fn the_coefficients_are_scipys_with_ties_and_in_any_units() -> Outcome {
    for unit in [1.0, 1e-200, 1e300] {
        let paired = Correlations::new().run(A.map(|x| x * unit), B)?;
        let found = [paired.pearson(), paired.rank(), paired.normal(), paired.kendall()];
        for (found, expected) in
            found.into_iter().zip([0.8690456970, 0.8744670684, 0.8611924480, 0.7693218186])
        {
            near!(found, expected, 1e-9);
        }
        let (low, high) = paired.confidence_interval(0.95);
        near!(high.atanh() - low.atanh(), 2.0 * 1.959963985 / 6.0_f64.sqrt(), 1e-8);
    }
    Ok(())
}

#[test]
fn an_empty_cell_takes_its_pair_out() -> Outcome {
    let gappy: Sample = [Reading::Empty].into_iter().chain(A.map(Reading::Exact)).collect();
    let paired = Correlations::new().run(gappy, [&[100.0], &B[..]].concat())?;
    assert_eq!((paired.count(), paired.rank()), (9, Correlations::new().run(A, B)?.rank()));
    refused!(Correlations::new().run(A, &B[1..]), "length");
    refused!(Correlations::new().run(A, [1.0; 9]), "range");
    refused!(Correlations::new().run(&A[..3], &B[..3]), "pairs");
    refused!(Correlations::new().run(Sample::new(&A[1..]).and_below(&[1.0]), B), "censored");
    Ok(())
}
