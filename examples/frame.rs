//! A portal frame, assembled inside its limit states: it must sway faster than 1.8 Hz, and must not buckle.

use relia::nalgebra::{DMatrix, Matrix4};
use relia::prelude::*;

/// Each column is divided into this many elements.
const ELEMENTS: usize = 4;

/// Two columns, fixed at the base and joined by a beam. Units are N, m and kg.
#[differentiable]
struct Frame {
    height: f64,
    span: f64,
    /// The bending stiffness EI of each column, and of the beam.
    column: f64,
    beam: f64,
}

#[differentiable]
impl Frame {
    fn new(modulus: f64, column_inertia: f64) -> Self {
        Self { height: 5.0, span: 8.0, column: modulus * column_inertia, beam: modulus * 3.4e-4 }
    }

    /// Adds up one column's elements. Each free node has a sway and a rotation, and the top comes last.
    fn assemble(element: Matrix4<f64>) -> DMatrix<f64> {
        let mut all = DMatrix::zeros(2 * ELEMENTS + 2, 2 * ELEMENTS + 2);
        for k in 0..ELEMENTS {
            let mut own = all.view_mut((2 * k, 2 * k), (4, 4));
            own += element;
        }
        all.view((2, 2), (2 * ELEMENTS, 2 * ELEMENTS)).into_owned()
    }

    /// The stiffness of half the frame. In sway, the beam is a rotational spring of 6EI/L on each column.
    fn stiffness(&self) -> DMatrix<f64> {
        let l = self.height / ELEMENTS as f64;
        #[rustfmt::skip]
        let bending = Matrix4::new(
            12.0, 6.0 * l, -12.0, 6.0 * l,
            6.0 * l, 4.0 * l * l, -6.0 * l, 2.0 * l * l,
            -12.0, -6.0 * l, 12.0, -6.0 * l,
            6.0 * l, 2.0 * l * l, -6.0 * l, 4.0 * l * l,
        );
        let mut all = Self::assemble(bending * self.column / l.powi(3));
        all[(2 * ELEMENTS - 1, 2 * ELEMENTS - 1)] += 6.0 * self.beam / self.span;
        all
    }

    /// The least λ for which K − λB is singular. With K = LLᵀ, 1/λ is the greatest eigenvalue of L⁻¹BL⁻ᵀ.
    fn least_eigenvalue(&self, b: &DMatrix<f64>) -> f64 {
        let inverse = self.stiffness().cholesky().and_then(|factors| factors.l().try_inverse());
        let Some(inverse) = inverse else { return f64::NAN };
        1.0 / (&inverse * b * inverse.transpose()).symmetric_eigenvalues().max()
    }

    /// The natural frequency in sway, in Hz, with this mass on the roof.
    fn frequency(&self, mass: f64) -> f64 {
        let mut masses = DMatrix::zeros(2 * ELEMENTS, 2 * ELEMENTS);
        masses[(2 * ELEMENTS - 2, 2 * ELEMENTS - 2)] = mass / 2.0;
        self.least_eigenvalue(&masses).sqrt() / std::f64::consts::TAU
    }

    /// The load on each column at which the frame buckles.
    fn buckling_load(&self) -> f64 {
        let l = self.height / ELEMENTS as f64;
        #[rustfmt::skip]
        let geometric = Matrix4::new(
            36.0, 3.0 * l, -36.0, 3.0 * l,
            3.0 * l, 4.0 * l * l, -3.0 * l, -l * l,
            -36.0, -3.0 * l, 36.0, -3.0 * l,
            3.0 * l, -l * l, -3.0 * l, 4.0 * l * l,
        );
        self.least_eigenvalue(&Self::assemble(geometric / (30.0 * l)))
    }
}

fn main() -> Result<(), relia::Error> {
    let frame = problem! {
        E ~ LogNormal(mean = 210e9, cov = 0.05);
        I ~ LogNormal(mean = 1.1e-4, cov = 0.06);
        mass ~ LogNormal(mean = 18e3, cov = 0.12);
        P ~ Gumbel(mean = 3.5e6, cov = 0.2);
        let frame = Frame::new(E, I);
        limit vibration = frame.frequency(mass) - 1.8;
        limit buckling = frame.buckling_load() - P;
        system = series(vibration, buckling);
    }?;

    // The closed forms, with r the spring at the top over EI/h. The buckling load has tan(kh) = −kh/r.
    let mean = Frame::new(210e9, 1.1e-4);
    let r = 6.0 * mean.beam / mean.span * mean.height / mean.column;
    let sway = 24.0 * mean.column / mean.height.powi(3) * (1.0 + r) / (4.0 + r);
    let kh = find_root(|kh| r * kh.sin() + kh * kh.cos(), 1.6, 3.2);
    assert!((mean.frequency(18e3) / (sway / 18e3).sqrt() * std::f64::consts::TAU - 1.0).abs() < 1e-10);
    assert!((mean.buckling_load() / (mean.column * (kh / mean.height).powi(2)) - 1.0).abs() < 1e-3);

    let system = SystemForm::new().run(&frame)?;
    println!("{system}");

    // The reference is from tests/data/examples.py.
    assert!((system.pf() / 1.027e-3 - 1.0).abs() < 0.03 && !system.has_doubts());
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
