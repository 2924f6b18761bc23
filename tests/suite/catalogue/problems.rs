//! The reference problems, written as a user would write them.

use relia::prelude::*;
use std::f64::consts::PI;

pub fn build(name: &str) -> Result<Problem, relia::Error> {
    match name {
        "beam" => problem! {
            P ~ Normal(mean = 10.0, sd = 2.0);
            L ~ Normal(mean = 8.0, sd = 0.1);
            W ~ Normal(mean = 0.0001, sd = 2e-05);
            T ~ Normal(mean = 600000.0, sd = 100000.0);
            limit g = W*T - P*L/4.0;
        },
        "beam_stress_form" => problem! {
            P ~ Normal(mean = 10.0, sd = 2.0);
            L ~ Normal(mean = 8.0, sd = 0.1);
            W ~ Normal(mean = 0.0001, sd = 2e-05);
            T ~ Normal(mean = 600000.0, sd = 100000.0);
            limit g = T - P*L/(4.0*W);
        },
        "cubic" => problem! {
            x1 ~ Normal(mean = 10.0, sd = 5.0);
            x2 ~ Normal(mean = 10.0, sd = 5.0);
            limit g = x1.powi(3) + x2.powi(3) - 18.0;
        },
        "cubic_shifted" => problem! {
            x1 ~ Normal(mean = 10.0, sd = 5.0);
            x2 ~ Normal(mean = 9.9, sd = 5.0);
            limit g = x1.powi(3) + x2.powi(3) - 18.0;
        },
        "steel_section" => problem! {
            Fy ~ Normal(mean = 38.0, sd = 3.8);
            Z ~ Normal(mean = 54.0, sd = 2.7);
            limit g = Fy*Z - 1140.0;
        },
        "rotation" => problem! {
            P ~ Normal(mean = 10.0, sd = 1.0);
            k ~ Normal(mean = 150.0, sd = 20.0);
            limit g = 0.05 - P/(2.0*k);
        },
        "rotation_linear" => problem! {
            P ~ Normal(mean = 10.0, sd = 1.0);
            k ~ Normal(mean = 150.0, sd = 20.0);
            limit g = 2.0*k*0.05 - P;
        },
        "rotation_log" => problem! {
            P ~ Normal(mean = 10.0, sd = 1.0);
            k ~ Normal(mean = 150.0, sd = 20.0);
            limit g = ln(2.0*k*0.05/P);
        },
        "rotation_four" => problem! {
            P ~ Normal(mean = 10.0, sd = 1.0);
            k ~ Normal(mean = 150.0, sd = 20.0);
            L ~ Normal(mean = 1.0, sd = 0.1);
            theta ~ Normal(mean = 0.05, sd = 0.002);
            limit g = theta - P/(2.0*k*L);
        },
        "rotation_wide" => problem! {
            P ~ Normal(mean = 10.0, sd = 1.0);
            k ~ Normal(mean = 150.0, sd = 80.0);
            limit g = 0.05 - P/(2.0*k);
        },
        "buckling_linear" => problem! {
            k ~ Normal(mean = 150.0, sd = 20.0);
            Q ~ Normal(mean = 100.0, sd = 30.0);
            corr(k, Q) = -0.6;
            limit g = k - Q;
        },
        "buckling_product" => problem! {
            k ~ Normal(mean = 150.0, sd = 20.0);
            L ~ Normal(mean = 1.0, sd = 0.1);
            corr(k, L) = 0.6;
            limit g = k*L - 90.0;
        },
        "vibration" => problem! {
            k ~ Uniform(lower = 180.0, upper = 220.0);
            m ~ Uniform(lower = 30.0, upper = 70.0);
            limit g = 2.0*sqrt(k/m) - 3.3;
        },
        "extreme_minima" => problem! {
            k ~ GumbelMin(location = 150.0, scale = 30.0);
            Q ~ GumbelMin(location = 100.0, scale = 30.0);
            limit g = k - Q;
        },
        "lognormal_margin" => problem! {
            R ~ LogNormal(mean = 200.0, sd = 30.0);
            S ~ LogNormal(mean = 100.0, sd = 25.0);
            corr(R, S) = 0.3;
            limit g = R - S;
        },
        "rp8" => problem! {
            x1 ~ LogNormal(mean = 120.0, sd = 12.0);
            x2 ~ LogNormal(mean = 120.0, sd = 12.0);
            x3 ~ LogNormal(mean = 120.0, sd = 12.0);
            x4 ~ LogNormal(mean = 120.0, sd = 12.0);
            x5 ~ LogNormal(mean = 50.0, sd = 10.0);
            x6 ~ LogNormal(mean = 40.0, sd = 8.0);
            limit g = x1 + 2.0*x2 + 2.0*x3 + x4 - 5.0*x5 - 5.0*x6;
        },
        "rp14" => problem! {
            x1 ~ Uniform(lower = 70.0, upper = 80.0);
            x2 ~ Normal(mean = 39.0, sd = 0.1);
            x3 ~ Gumbel(mean = 1500.0, sd = 350.0);
            x4 ~ Normal(mean = 400.0, sd = 0.1);
            x5 ~ Normal(mean = 250000.0, sd = 35000.0);
            limit g = x1 - 32.0/(PI*x2.powi(3))*sqrt(x3.powi(2)*x4.powi(2)/16.0 + x5.powi(2));
        },
        "rp22" => problem! {
            x1 ~ Normal(mean = 0.0, sd = 1.0);
            x2 ~ Normal(mean = 0.0, sd = 1.0);
            limit g = 2.5 - (x1 + x2)/sqrt(2.0) + 0.1*(x1 - x2).powi(2);
        },
        "rp25" => problem! {
            x1 ~ Normal(mean = 0.0, sd = 1.0);
            x2 ~ Normal(mean = 0.0, sd = 1.0);
            limit g = max(x1.powi(2) - 8.0*x2 + 16.0, -16.0*x1 + x2 + 32.0);
        },
        "rp28" => problem! {
            x1 ~ Normal(mean = 78064.0, sd = 11710.0);
            x2 ~ Normal(mean = 0.0104, sd = 0.00156);
            limit g = x1*x2 - 146.14;
        },
        "rp31" => problem! {
            x1 ~ Normal(mean = 0.0, sd = 1.0);
            x2 ~ Normal(mean = 0.0, sd = 1.0);
            limit g = 2.0 - x2 + 256.0*x1.powi(4);
        },
        "rp38" => problem! {
            x1 ~ Normal(mean = 350.0, sd = 35.0);
            x2 ~ Normal(mean = 50.8, sd = 5.08);
            x3 ~ Normal(mean = 3.81, sd = 0.381);
            x4 ~ Normal(mean = 173.0, sd = 17.3);
            x5 ~ Normal(mean = 9.38, sd = 0.938);
            x6 ~ Normal(mean = 33.1, sd = 3.31);
            x7 ~ Normal(mean = 0.036, sd = 0.0036);
            limit g = 155900.0 - x1*x2.powi(3)/(2.0*x3.powi(3))
                *((x4.powi(2) - 4.0*x5*x6*x7.powi(2) + x4*(x6 + 4.0*x5 + 2.0*x6*x7))
                /(x4*x5*(x4 + x6 + 2.0*x6*x7)));
        },
        "rp54" => problem! {
            x: [f64; 20] ~ Exponential(rate = 1.0);
            limit g = x.iter().sum::<f64>() - 8.951;
        },
        "rp63" => problem! {
            x: [f64; 100] ~ Normal(mean = 0.0, sd = 1.0);
            limit g = 0.1*x[1..].iter().map(|x| x*x).sum::<f64>() - 4.5 - x[0];
        },
        "rp75" => problem! {
            x1 ~ Normal(mean = 0.0, sd = 1.0);
            x2 ~ Normal(mean = 0.0, sd = 1.0);
            limit g = 3.0 - x1*x2;
        },
        "rp107" => problem! {
            x: [f64; 10] ~ Normal(mean = 0.0, sd = 1.0);
            limit g = 5.0*sqrt(10.0) - x.iter().sum::<f64>();
        },
        "rp110" => problem! {
            x1 ~ Normal(mean = 0.0, sd = 1.0);
            x2 ~ Normal(mean = 0.0, sd = 1.0);
            limit g = min(
                if x1 <= 3.5 { 0.85 - 0.1*x1 } else { 4.0 - x1 },
                if x2 <= 2.0 { 2.3 - x2 } else { 0.5 - 0.1*x2 },
            );
        },
        "four_branch" => problem! {
            x1 ~ Normal(mean = 0.0, sd = 1.0);
            x2 ~ Normal(mean = 0.0, sd = 1.0);
            limit g = min(3.0 + 0.1*(x1-x2).powi(2) - (x1+x2)/sqrt(2.0),
                3.0 + 0.1*(x1-x2).powi(2) + (x1+x2)/sqrt(2.0),
                x1 - x2 + 7.0/sqrt(2.0),
                x2 - x1 + 7.0/sqrt(2.0));
        },
        "short_column" => problem! {
            P ~ Normal(mean = 500.0, sd = 100.0);
            M ~ Normal(mean = 2000.0, sd = 400.0);
            Y ~ LogNormal(mean = 5.0, sd = 0.5);
            corr(P, M) = 0.5;
            limit g = 1.0 - 4.0*M/(8.668*625.0*Y) - (P/(8.668*25.0*Y)).powi(2);
        },
        "mixed_nataf" => problem! {
            R ~ Weibull(shape = 12.0, scale = 420.0);
            A ~ LogNormal(mean = 2.0, sd = 0.14);
            G ~ Gamma(shape = 40.0, scale = 5.0);
            Q ~ Gumbel(mean = 150.0, sd = 45.0);
            corr(G, Q) = 0.45;
            corr(R, A) = -0.25;
            limit g = R*A - G - Q;
        },
        "origin_fails" => problem! {
            R ~ LogNormal(mean = 80.0, sd = 12.0);
            S ~ Gumbel(mean = 120.0, sd = 20.0);
            limit g = R - S;
        },
        "far_tail" => problem! {
            R ~ LogNormal(mean = 1500.0, sd = 90.0);
            S ~ Gumbel(mean = 100.0, sd = 20.0);
            limit g = R - S;
        },
        "si_units" => problem! {
            E ~ LogNormal(mean = 210000000000.0, sd = 10000000000.0);
            I ~ LogNormal(mean = 8e-06, sd = 4e-07);
            q ~ Gumbel(mean = 4000.0, sd = 800.0);
            limit g = 1e-9*(0.02 - 5.0*q*256.0/(384.0*E*I));
        },
        "paraboloid" => problem! {
            x1 ~ Normal(mean = 0.0, sd = 1.0);
            x2 ~ Normal(mean = 0.0, sd = 1.0);
            x3 ~ Normal(mean = 0.0, sd = 1.0);
            x4 ~ Normal(mean = 0.0, sd = 1.0);
            x5 ~ Normal(mean = 0.0, sd = 1.0);
            limit g = 3.5 - x1 + x2.powi(2) + x3.powi(2) + x4.powi(2) + x5.powi(2);
        },
        "exponential_tail" => problem! {
            X ~ Exponential(rate = 1.0);
            limit g = 45.0 - X;
        },
        // A light oscillator on a heavy one, under white noise: a long formula for the benchmark.
        "oscillator" => problem! {
            mp ~ LogNormal(mean = 1.5, cov = 0.1);
            ms ~ LogNormal(mean = 0.01, cov = 0.1);
            kp ~ LogNormal(mean = 1.0, cov = 0.2);
            ks ~ LogNormal(mean = 0.01, cov = 0.2);
            zp ~ LogNormal(mean = 0.05, cov = 0.4);
            zs ~ LogNormal(mean = 0.02, cov = 0.5);
            S0 ~ LogNormal(mean = 100.0, cov = 0.1);
            Fs ~ LogNormal(mean = 15.0, cov = 0.1);
            let (wp, ws) = (sqrt(kp/mp), sqrt(ks/ms));
            let (wa, za) = ((wp + ws)/2.0, (zp + zs)/2.0);
            let tuning = za*zs/(zp*zs*(4.0*za.powi(2) + ((wp - ws)/wa).powi(2)) + ms/mp*za.powi(2));
            let power = PI*S0/(4.0*zs*ws.powi(3))*tuning*(zp*wp.powi(3) + zs*ws.powi(3))*wp/(4.0*za*wa.powi(4));
            limit g = Fs - 3.0*ks*sqrt(power);
        },
        _ => panic!("no problem is named {name}"),
    }
}
