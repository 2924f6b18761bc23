//! A distribution's score as a function of its value, in the form in which a tape can apply it.

use super::law::Law;
use super::{Distribution, Form, Origin};
use crate::numeric::Jet;
use std::sync::Arc;

struct Inverse(Arc<dyn Law>);

impl Law for Inverse {
    fn jet(&self, x: f64) -> Jet {
        let u = self.0.u(x);
        let [_, first, second] = self.0.jet(u);
        [u, first.recip(), -second / first / first / first]
    }

    fn x(&self, x: f64) -> f64 {
        self.0.u(x)
    }

    fn u(&self, u: f64) -> f64 {
        self.0.x(u)
    }
}

impl Distribution {
    /// The curve whose `from_standard` is this distribution's `to_standard`. The support must be the whole line.
    pub(crate) fn inverse_curve(&self) -> Self {
        let origin = Origin::Described(format!("the score of {self}"));
        Self::assemble(Arc::new(Inverse(self.0.law.clone())), Form::General, origin)
    }
}
