//! Wave period given wave height: does a sea state set a floating platform heaving?

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let platform = problem! {
        H ~ Weibull(shape = 1.5, scale = 2.8, shift = 0.9);  // significant wave height, m
        T ~ LogNormal(mu = 0.1 + 1.49*H.powf(0.19), sigma = 0.04 + 0.175*exp(-0.224*H));  // period, s
        let ratio = 20.0/T;                                  // the natural period is 20 s
        let heave = H/hypot(1.0 - ratio*ratio, 0.4*ratio);
        limit air_gap = 12.0 - heave;                        // m
    }?;
    println!("{platform}\n\n{}", Assessment::new().run(&platform)?);

    // The sea states that come once in 100 years, if each lasts 3 hours, and the least air gap among them.
    println!("\n{}", Contour::new(["H", "T"]).return_period(100.0, 3.0 / (365.25 * 24.0)).run(&platform)?);
    Ok(())
}
