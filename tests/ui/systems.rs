use relia::prelude::*;

fn main() {
    let _ = problem! { R ~ Rayleigh(scale = 1.0); limit shear = R; limit bending = R; };
    let _ = problem! { R ~ Rayleigh(scale = 1.0); limit shear = R; limit bending = R; system = series(shear, bendng); };
    let _ = problem! { R ~ Rayleigh(scale = 1.0); limit shear = R; limit bending = R; system = serial(shear, bending); };
    let _ = problem! { R ~ Rayleigh(scale = 1.0); limit shear = R; limit bending = R; system = k_of_n(3, shear, bending); };
    let _ = problem! { R ~ Rayleigh(scale = 1.0); limit shear = R; limit bending = R; system = k_of_n(shear, bending); };
    let _ = problem! { R ~ Rayleigh(scale = 1.0); limit shear = R; limit bending = R; system = shear || bending; };
    let _ = problem! { R ~ Rayleigh(scale = 1.0); limit shear = R; system = parallel(); };
}
