//! Bounds on the probability of the linearised system.

use crate::multinormal::Union;
use crate::numeric::dense::dot;
use crate::numeric::least_distance::HalfSpace;
use crate::numeric::normal;

type Bounds = (f64, f64);

/// The simple bounds, from single probabilities, and Ditlevsen's, from pairs.
pub(super) fn bounds(cuts: &[Vec<HalfSpace>], union: &Union) -> (Bounds, Bounds) {
    let planes: Vec<_> = cuts.iter().flatten().collect();
    let positive = planes.len() <= 500
        && planes
            .iter()
            .enumerate()
            .all(|(i, a)| planes[..i].iter().all(|b| dot(&a.normal, &b.normal) >= -1e-12));
    if let [cut] = cuts {
        return parallel(cut, positive);
    }
    let low = |k: usize| (union.singles[k].value - union.singles[k].error).max(0.0);
    let high = |k: usize| (union.singles[k].value + union.singles[k].error).min(1.0);
    let all = || (0..cuts.len()).map(high);
    let upper = if positive {
        -all().map(|p| (-p).ln_1p()).sum::<f64>().exp_m1()
    } else {
        all().sum::<f64>().min(1.0)
    };
    let simple = ((0..cuts.len()).map(low).fold(0.0, f64::max), upper);
    // Cut sets beyond the likeliest few count in full in the upper bound, and not at all in the lower.
    let paired = &union.order[..union.order.len().min(if planes.len() == cuts.len() { 60 } else { 12 })];
    let (mut lower, mut upper) = (0.0, all().sum::<f64>());
    for (i, &k) in paired.iter().enumerate() {
        let pairs: Vec<_> =
            paired[..i].iter().map(|&j| union.intersection(&[j, k], 1e-2, 1e-4 * simple.0)).collect();
        lower += (low(k) - pairs.iter().map(|pair| pair.value + pair.error).sum::<f64>()).max(0.0);
        upper -= pairs.iter().map(|pair| pair.value - pair.error).fold(0.0, f64::max);
    }
    let upper = upper.clamp(simple.0, simple.1.max(simple.0));
    (simple, (f64::min(lower, upper), upper))
}

/// For one cut set. The upper bound from pairs is the least probability of any two limits together.
fn parallel(planes: &[HalfSpace], positive: bool) -> (Bounds, Bounds) {
    let each = || planes.iter().map(|plane| normal::cdf(-plane.offset));
    let upper = each().fold(1.0, f64::min);
    let lower = if positive { each().product() } else { 1.0 - each().map(|p| 1.0 - p).sum::<f64>() }
        .clamp(0.0, upper);
    let singles = Union::new(&planes.iter().take(60).map(|plane| vec![plane.clone()]).collect::<Vec<_>>());
    let pairs = (0..planes.len().min(60))
        .flat_map(|i| (0..i).map(move |j| [i, j]))
        .map(|pair| singles.intersection(&pair, 0.0, 0.0));
    ((lower, upper), (lower, pairs.map(|pair| pair.value + pair.error).fold(upper, f64::min).max(lower)))
}
