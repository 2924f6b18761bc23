use relia::prelude::*;

macro_rules! with {
    ($R:ident; $($statements:tt)*) => {
        problem! { $R ~ Normal(mean = 0.0, sd = 1.0); $($statements)* limit g = $R; }
    };
}

fn main() {
    let _ = with!(R; given R - 1.0;);
    let _ = with!(R; given R = 1.0;);
    let _ = with!(R; observe 1.0;);
    let _ = with!(R; observe R ~ Normal(mean = 6.0, sd = 1.0););
    let _ = with!(R; observe 1.0 ~ Normal(mean = R););
    let _ = with!(R; observe 1.0 ~ Normal(mean = R, sd = 0.0););
    let _ = with!(R; observe 0.5 ~ Bernoulli(p = R););
    let _ = with!(R; observe "six" ~ Normal(mean = R, sd = 1.0););
    let _ = with!(R; for x in [R, R] { given x > 1.0; });
    let _ = with!(R; for R in [1.0] { given R > 1.0; });
    let _ = with!(R; for x in [1.0] { let y = x; });
    let _ = with!(R; gven R > 1.0;);
}
