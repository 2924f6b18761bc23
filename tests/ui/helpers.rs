use relia::prelude::*;

fn moment(p: f64, l: f64) -> f64 {
    p * l / 4.0
}

struct Section(f64);

impl Section {
    fn capacity(&self, strength: f64) -> f64 {
        self.0 * strength
    }
}

#[differentiable]
fn pair(x: f64) -> (f64, usize) {
    (x, 1)
}

#[differentiable]
fn sqrt(x: f64) -> f64 {
    x
}

#[differentiable(twice)]
struct NotAFunction;

fn main() {
    let section = Section(moment(1.0, 2.0));
    let _ = limit_state!(M - moment(P, L).abs());
    let _ = limit_state!(|f| section.capacity(f) - 1.0);
    let _ = limit_state!(pair(x).0 as i32 as f64);
    let _ = limit_state!(R - S).value(&[1.0]);
}
