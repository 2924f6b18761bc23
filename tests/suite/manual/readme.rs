use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let beam = problem! {
        /// Load at midspan [kN]
        P ~ Normal(mean = 10.0, sd = 2.0);
        /// Span [m]
        L ~ Normal(mean = 8.0, sd = 0.1);
        /// Plastic modulus [m³]
        W ~ Normal(mean = 100e-6, sd = 2e-5);
        /// Yield stress [kN/m²]
        T ~ Normal(mean = 600e3, sd = 1e5);
        /// Bending resistance less the moment [kNm]
        limit bending = W*T - P*L/4.0;
    }?;
    println!("{}", Sorm::new().run(&beam)?);
    Ok(())
}
