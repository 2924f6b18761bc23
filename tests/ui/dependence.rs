use relia::prelude::*;

macro_rules! with {
    ($x:ident; $($statements:tt)*) => {
        problem! { $x: [f64; 3] ~ Normal(mean = 0.0, sd = 1.0); $($statements)* limit g = $x[0]; }
    };
}

fn main() {
    let _ = with!(x; corr(x[0], x[1]) = 1.3;);
    let _ = with!(x; corr(x[0], x[1]) = -1.0;);
    let _ = with!(x; corr(x[0], x[0]) = 0.5;);
    let _ = with!(x; corr(x[0], x[1]) = 0.3; corr(x[1], x[0]) = 0.3;);
    let _ = with!(x; corr(x[0], x[1]) = 0.9; corr(x[0], x[2]) = 0.9; corr(x[1], x[2]) = -0.9;);
    let _ = with!(x; corr(x[0], x[1]) = 0.1 * x[2];);
    let _ = with!(x; y ~ Normal(mean = x[0], sd = 1.0); corr(x[1], y) = 0.3;);
    let _ = with!(x; copula(x[0], x[1]) = Claiton(theta = 2.0););
    let _ = with!(x; copula(x[0], x[1]) = Frank(alpha = 2.0););
    let _ = with!(x; copula(x[0], x[1]) = Morgenstern(rho = 0.5););
    let _ = with!(x; copula(x[0], x[1]) = Student(rho = 0.5););
    let _ = with!(x; copula(x[0], x[1]) = Student(rho = 0.5, dof = 1.0););
}
