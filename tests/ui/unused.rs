#![deny(warnings)]

use relia::prelude::*;

fn main() {
    let _ = problem! { R ~ Rayleigh(scale = 1.0); S ~ Rayleigh(scale = 1.0); _spare ~ Rayleigh(scale = 1.0); limit g = R; };
    let _ = limit_state!(|R, S| R);
}
