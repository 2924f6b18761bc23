use relia::prelude::*;

fn main() {
    let _ = problem! { R ~ Lognormal(mean = 1.0, sd = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, std = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1, cov = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, mean = 2.0); limit g = R; };
    let _ = problem! { R ~ Normal(fractile = 355.0, cov = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = -0.1); limit g = R; };
    let _ = problem! { R ~ Uniform(lower = 2.0, upper = 1.0); limit g = R; };
    let _ = problem! { R ~ LogNormal(mean = -1.0, sd = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1).truncate(0.0, 1.0); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1).truncated(0.0); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1).truncated(2.0, 1.0); limit g = R; };
    let _ = problem! { H ~ Rayleigh(scale = 1.0); T ~ Gamma(shape = H, scale = 1.0); limit g = T; };
    let _ = problem! { H ~ Rayleigh(scale = 1.0); T ~ { Normal::new(H, 1.0) }; limit g = T; };
    let _ = problem! { F ~ Bernoulli(p = 1.5); limit g = F; };
    let _ = problem! { N ~ Poisson(rate = 3.0); limit g = N; };
    let _ = problem! { m ~ Discrete(values = [1.0, 2.0], weights = [0.99, 0.1]); limit g = m; };
    let _ = problem! { m ~ Discrete(values = [1.0, 2.0], weights = [1.0]); limit g = m; };
    let _ = problem! { m ~ Discrete(values = [1.0, 2.0], probabilities = [0.5, 0.5]); limit g = m; };
    let _ = problem! { m ~ Discrete(values = 1.0, weights = [1.0]); limit g = m; };
    let _ = problem! { H ~ Rayleigh(scale = 1.0); m ~ Discrete(values = [H, 2.0], weights = [1, 1]); limit g = m; };
    let _ = problem! { S ~ Normal(mean = 1.0, sd = 0.1).present(70.0); limit g = S; };
    let _ = problem! { R ~ { 3.0_f64 }; limit g = R; };
}
