//! The code of a limit state: one closure that holds a copy of the body for each kind of number.
//!
//! A closure cannot be generic. But it can look at a request and run the copy that fits, and what the copies capture
//! then moves into it once.

use super::{Forward, Mode, Real, Recorded, Tag};

/// What is wanted of a body, with the place for the answer.
pub struct Request<'a>(Wanted<'a>);

enum Wanted<'a> {
    /// g at each point, from the body as it was written. The points lie end to end.
    Values {
        points: &'a [f64],
        inputs: usize,
        values: &'a mut [f64],
    },
    Forward(&'a [Real<Forward>], &'a mut Real<Forward>),
    Recorded(&'a [Real], &'a mut Real),
}

impl Request<'_> {
    /// Runs the plain copy, if that is what is wanted.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plain(&mut self, body: impl Fn(&[f64]) -> f64) {
        let Wanted::Values { points, inputs, values } = &mut self.0 else { return };
        for (index, value) in values.iter_mut().enumerate() {
            *value = body(&points[index * *inputs..][..*inputs]);
        }
    }

    /// The same, for a body that takes all the points at once.
    pub(crate) fn plain_batch(&mut self, body: impl Fn(&[&[f64]]) -> Vec<f64>) {
        let Wanted::Values { points, inputs, values } = &mut self.0 else { return };
        let points: Vec<&[f64]> =
            (0..values.len()).map(|index| &points[index * *inputs..][..*inputs]).collect();
        values.copy_from_slice(&body(&points));
    }

    /// Runs the copy for this kind of number, if that is what is wanted.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn random<M: Random>(&mut self, _: Tag<Real<M>>, body: impl Fn(&[Real<M>]) -> Real<M>) {
        if let Some((inputs, answer)) = M::wanted(self) {
            *answer = body(inputs);
        }
    }
}

/// A mode that each body has a copy for.
pub trait Random: Mode {
    /// The inputs and the place for the answer, if the request is for this mode.
    fn wanted<'r>(request: &'r mut Request<'_>) -> Option<(&'r [Real<Self>], &'r mut Real<Self>)>;
}

macro_rules! random_modes {
    ($($mode:ident)*) => {$(
        impl Random for $mode {
            #[inline]
            fn wanted<'r>(request: &'r mut Request<'_>) -> Option<(&'r [Real<Self>], &'r mut Real<Self>)> {
                if let Wanted::$mode(inputs, answer) = &mut request.0 { Some((inputs, answer)) } else { None }
            }
        }
    )*};
}
random_modes!(Forward Recorded);

/// A mode in which one body can call another.
pub(crate) trait Nested: Random {
    fn run(body: &Body, x: &[Real<Self>]) -> Real<Self>;
}

impl Nested for Forward {
    fn run(body: &Body, x: &[Real<Self>]) -> Real<Self> {
        body.forward(x)
    }
}

impl Nested for Recorded {
    fn run(body: &Body, x: &[Real<Self>]) -> Real<Self> {
        body.recorded(x)
    }
}

/// The tag of one copy. Its type hides the mode, so that a mistake in a body reads the same in every copy, and rustc
/// reports it once.
pub fn tag<M: Random>() -> Tag<Real<impl Random>> {
    Tag::<Real<M>>::NEW
}

/// A closure that answers requests.
#[derive(Clone, Copy)]
pub(crate) struct Body<F: ?Sized = dyn Fn(&mut Request<'_>) + Send + Sync>(pub(crate) F);

impl<F: Fn(&mut Request<'_>) + ?Sized> Body<F> {
    /// g at each of the `points`, which lie end to end and have `inputs` numbers each.
    #[inline]
    pub(crate) fn values(&self, points: &[f64], inputs: usize, values: &mut [f64]) {
        self.0(&mut Request(Wanted::Values { points, inputs, values }));
    }

    #[inline]
    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        let mut value = [f64::NAN];
        self.values(x, x.len(), &mut value);
        value[0]
    }

    #[inline(always)]
    pub(super) fn forward(&self, x: &[Real<Forward>]) -> Real<Forward> {
        let mut answer = Real::constant(f64::NAN);
        self.0(&mut Request(Wanted::Forward(x, &mut answer)));
        answer
    }

    #[inline]
    pub(crate) fn recorded(&self, x: &[Real]) -> Real {
        let mut answer = Real::constant(f64::NAN);
        self.0(&mut Request(Wanted::Recorded(x, &mut answer)));
        answer
    }
}

/// The body Σ slope·x + `constant`.
pub(crate) fn linear(constant: f64, slopes: Vec<f64>) -> Body<impl Fn(&mut Request<'_>)> {
    fn sum<M: Mode>(x: &[Real<M>], constant: f64, slopes: &[f64]) -> Real<M> {
        x.iter().zip(slopes).fold(Real::constant(constant), |sum, (x, slope)| sum + x * slope)
    }
    Body(move |request: &mut Request<'_>| {
        request.plain(|x| x.iter().zip(&slopes).fold(constant, |sum, (x, slope)| sum + x * slope));
        request.random::<Forward>(Tag::NEW, |x| sum(x, constant, &slopes));
        request.random::<Recorded>(Tag::NEW, |x| sum(x, constant, &slopes));
    })
}
