#![deny(deprecated)]
use relia::prelude::*;

fn main() {
    let _ = problem! {
        R ~ Normal(mean = 5.0, sd = 1.0);
        limit g = R - 2.0; /// Margin [kN]
    };
    let _ = problem! {
        #[allow(unused)]
        R ~ Normal(mean = 5.0, sd = 1.0);
        limit g = R - 2.0;
    };
    let _ = problem! {
        R ~ Normal(mean = 5.0, sd = 1.0);
        /// The load [kN]
        let S = 2.0;
        limit g = R - S;
    };
    let _ = problem! {
        R ~ Normal(mean = 5.0, sd = 1.0); /// Resistance [kN]
        S ~ Normal(mean = 2.0, sd = 1.0);
        limit g = R - S;
    };
}
