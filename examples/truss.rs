//! A Warren truss of 23 bars over 24 m, in N and m. Its stiffness matrix is assembled and solved inside the
//! limit state, and the derivatives through the solve are exact.

use relia::prelude::*;

/// Nodes run along the span, 2 m apart, the even ones on the lower chord and the odd ones 2 m above it.
const NODES: usize = 13;

fn position(node: usize) -> (f64, f64) {
    (2.0 * node as f64, 2.0 * (node % 2) as f64)
}

/// The deflection at midspan, for the axial stiffness EA of the chords and of the diagonals, and the loads on the
/// six upper nodes.
#[differentiable]
fn deflection(chords: f64, diagonals: f64, loads: &[f64; 6]) -> f64 {
    let mut stiffness = vec![vec![0.0; 2 * NODES]; 2 * NODES];
    for (a, b) in (0..NODES).flat_map(|a| [(a, a + 1), (a, a + 2)]).filter(|bar| bar.1 < NODES) {
        let (dx, dy) = (position(b).0 - position(a).0, position(b).1 - position(a).1);
        let axial = if b == a + 2 { chords } else { diagonals } / dx.hypot(dy).powi(3);
        let ends = [(2 * a, -dx), (2 * a + 1, -dy), (2 * b, dx), (2 * b + 1, dy)];
        for (i, along_i) in ends {
            for (j, along_j) in ends {
                stiffness[i][j] += axial * (along_i * along_j);
            }
        }
    }
    let mut forces = vec![0.0; 2 * NODES];
    for (k, load) in loads.iter().enumerate() {
        forces[4 * k + 3] = -load;
    }
    // A pin on the left, and a roller on the right.
    for held in [0, 1, 2 * NODES - 1] {
        stiffness[held].fill(0.0);
        stiffness[held][held] = 1.0;
    }
    -solve_linear(&stiffness, &forces)[NODES]
}

fn main() -> Result<(), relia::Error> {
    let truss = problem! {
        E_chord ~ LogNormal(mean = 2.1e11, cov = 0.1);
        E_diagonal ~ LogNormal(mean = 2.1e11, cov = 0.1);
        A_chord ~ LogNormal(mean = 2e-3, cov = 0.1);
        A_diagonal ~ LogNormal(mean = 1e-3, cov = 0.1);
        P: [f64; 6] ~ Gumbel(mean = 5e4, sd = 7.5e3);
        limit sag = 0.12 - deflection(E_chord*A_chord, E_diagonal*A_diagonal, &P);
    }?;
    println!("Deflection at the mean: {:.5} m\n", deflection(4.2e8, 2.1e8, &[5e4; 6]));
    println!("{}\n", Sorm::new().run(&truss)?);
    let sampled = ImportanceSampling::new().run(&truss)?;
    println!("{sampled}");

    // The reference is from tests/data/examples.py.
    assert!((sampled.pf() / 1.51e-3 - 1.0).abs() < 0.08);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
