//! The distribution of g, for people.

use super::ResponseResult;
use crate::output::{Presentation, Sheet, Table, impl_result};
use crate::text::{fixed, number, or_dash};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

impl_result!(ResponseResult);

impl Presentation for ResponseResult {
    fn sheet(&self) -> Sheet {
        let quantiles = [0.001, 0.01, 0.05, 0.5, 0.95, 0.99, 0.999]
            .map(|p| [fixed(p, 3), or_dash(self.checked_quantile(p).ok(), number)]);
        Sheet::new("Distribution of g", self.warnings())
            .citing(["Monte Carlo"])
            .fact("mean", number(self.mean()))
            .fact("sd", number(self.sd()))
            .fact("skewness", fixed(self.skewness(), 3))
            .fact("excess kurtosis", fixed(self.excess_kurtosis(), 3))
            .fact("samples", self.sampling().samples())
            .fact("seed", self.sampling().seed)
            .table(Table::new(["probability", "quantile"], quantiles))
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        [Plot::histogram(self), Plot::cdf(self)].into_iter().flatten().collect()
    }
}
