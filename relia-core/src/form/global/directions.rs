//! The fixed directions in which a global search looks.

use crate::numeric::Coordinates;
use crate::numeric::dense::normalize;
use crate::numeric::generic_direction;
use smallvec::SmallVec;

/// The diagonal lines that are tried beside the axes, in four or more variables.
pub(super) const DIAGONALS: usize = 4;

/// Unit directions: both ways along each axis, and then both ways along some diagonals.
pub(super) struct Directions {
    dimension: usize,
    diagonals: SmallVec<[Coordinates; DIAGONALS + 3]>,
}

impl Directions {
    pub(super) fn new(dimension: usize) -> Self {
        // Two variables get a line every 22.5°, and three get the cube's four diagonals and three lines between them.
        let diagonals = match dimension {
            1 => 0,
            2 => 6,
            3 => DIAGONALS + 3,
            _ => DIAGONALS,
        };
        Self { dimension, diagonals: (0..diagonals).map(|j| diagonal(dimension, j)).collect() }
    }

    pub(super) fn len(&self) -> usize {
        2 * (self.dimension + self.diagonals.len())
    }

    /// Hands `set` the coordinates of the direction at this `place`, each with its axis. Those that it is not handed are zero.
    #[inline(always)]
    pub(super) fn write(&self, place: usize, mut set: impl FnMut(usize, f64)) {
        let (line, side) = (place / 2, if place.is_multiple_of(2) { 1.0 } else { -1.0 });
        match line.checked_sub(self.dimension) {
            None => set(line, side),
            Some(j) => self.diagonals[j].iter().enumerate().for_each(|(axis, own)| set(axis, side * own)),
        }
    }

    pub(super) fn get(&self, place: usize) -> Coordinates {
        let mut direction = Coordinates::from_elem(0.0, self.dimension);
        self.write(place, |axis, own| direction[axis] = own);
        direction
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Coordinates> {
        (0..self.len()).map(|place| self.get(place))
    }
}

/// The `j`th line that is no axis, as a unit vector.
fn diagonal(n: usize, j: usize) -> Coordinates {
    let mut line = Coordinates::from_elem(0.0, n);
    if n == 2 {
        // Every fourth multiple of 22.5° is an axis.
        let multiple = j + 1 + j / 3;
        (line[1], line[0]) = (multiple as f64 * std::f64::consts::FRAC_PI_8).sin_cos();
    } else {
        for (i, generic) in generic_direction(n, j).enumerate() {
            // Walsh's signs give corners of the cube that lie far apart, and the generic sizes move the line off any
            // plane of symmetry. The lines after those are scattered.
            let walsh = if (i & j).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
            line[i] = if j < DIAGONALS { walsh * generic.abs() } else { generic * (i + j) as f64 % 3.0 };
        }
    }
    normalize(&mut line);
    line
}
