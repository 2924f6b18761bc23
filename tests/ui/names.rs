use relia::prelude::*;

fn undeclared() -> Result<Problem, relia::Error> {
    problem! { load ~ Normal(mean = 1.0, sd = 0.1); limit g = 3.0 - load - laod; }
}

fn main() {
    let _ = undeclared();
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); R ~ Normal(mean = 2.0, sd = 0.1); limit g = R; };
    let _ = limit_state!(|R, S, R| R - S);
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); limit g = R; limit g = -R; system = g; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); Load ~ Normal(mean = 1.0, sd = 0.1); corr(R, load) = 0.3; limit g = R - Load; };
    let _ = problem! { S ~ Normal(mean = R, sd = 0.1); R ~ Normal(mean = 1.0, sd = 0.1); limit g = R - S; };
    let _ = problem! { q: [f64; 3] ~ Normal(mean = 1.0, sd = 0.1); corr(q[0], q[3]) = 0.3; limit g = q[0]; };
    let _ = problem! { q: [f64; 3] ~ Normal(mean = 1.0, sd = 0.1); corr(q, q[1]) = 0.3; limit g = q[0]; };
    let _ = limit_state!(R - q[0]);
}
