"""Writes fits.json: seeded samples of every family, each with the log-likelihood of SciPy's fit."""

import json
import sys
import warnings

import numpy as np
from scipy import optimize, stats

warnings.simplefilter("ignore")
AT_ZERO = {"floc": 0}
FAMILIES = {
    "Normal": (stats.norm, (30, 4), {}),
    "LogNormal": (stats.lognorm, (0.4, 0, 30), AT_ZERO),
    "Gumbel": (stats.gumbel_r, (30, 5), {}),
    "GumbelMin": (stats.gumbel_l, (30, 3), {}),
    "Weibull": (stats.weibull_min, (2.5, 0, 30), AT_ZERO),
    "Frechet": (stats.invweibull, (5, 0, 30), AT_ZERO),
    "Gamma": (stats.gamma, (3, 0, 10), AT_ZERO),
    "Exponential": (stats.expon, (0, 30), AT_ZERO),
    "Uniform": (stats.uniform, (20, 20), {}),
    "Beta": (stats.beta, (2, 5, 0, 1), {"floc": 0, "fscale": 1}),
    "Triangular": (stats.triang, (0.3, 20, 20), {}),
    "Gev": (stats.genextreme, (-0.1, 30, 5), {}),
    "GeneralizedPareto": (stats.genpareto, (0.1, 30, 5), {}),
    "Rayleigh": (stats.rayleigh, (0, 30), AT_ZERO),
    "Logistic": (stats.logistic, (30, 2), {}),
    "StudentT": (stats.t, (3, 30, 2), {}),
    "ChiSquared": (stats.chi2, (6, 0, 1), {"floc": 0, "fscale": 1}),
    "shifted LogNormal": (stats.lognorm, (0.5, 5, 3), {}),
    "shifted Weibull": (stats.weibull_min, (2, 5, 3), {}),
    "shifted Gamma": (stats.gamma, (4, 5, 1), {}),
    "shifted Exponential": (stats.expon, (5, 2), {}),
}
CENSORED = ["Normal", "LogNormal", "Weibull", "Gumbel", "Gamma"]


def tight(function, start, args=(), disp=0):
    return optimize.fmin(function, start, args, xtol=1e-9, ftol=1e-11, maxfun=20000, maxiter=20000, disp=disp)


def case(name, count, seed, is_censored):
    family, truth, fixed = FAMILIES[name]
    values = np.array([float(f"{x:.5g}") for x in family.rvs(*truth, size=count, random_state=seed)])
    low, high = (float(f"{x:.3g}") for x in family.ppf([0.15, 0.7], *truth)) if is_censored else (-np.inf, np.inf)
    exact = values[(low <= values) & (values <= high)]
    below, above = [low] * int(sum(values < low)), [high] * int(sum(values > high))
    data = stats.CensoredData(exact, left=below, right=above) if is_censored else exact
    # SciPy starts from the true arguments.
    start = {key: value for key, value in zip(["loc", "scale"], truth[-2:]) if "f" + key not in fixed}
    fit = family(*family.fit(data, *truth[:-2], **start, **fixed, optimizer=tight))
    ln_likelihood = fit.logpdf(exact).sum() + fit.logcdf(below).sum() + fit.logsf(above).sum()
    return {
        "name": name, "exact": list(exact), "below": below, "above": above,
        "log_likelihood": ln_likelihood, "fractiles": list(fit.ppf([0.05, 0.95])),
    }


seeds = range(int(sys.argv[1]) if len(sys.argv) > 1 else 1)
count = int(sys.argv[2]) if len(sys.argv) > 2 else 50
cases = [case(name, count, 100 * seed + k, False) for seed in seeds for k, name in enumerate(FAMILIES)]
cases += [case(name, count, 100 * seed + 50 + k, True) for seed in seeds for k, name in enumerate(CENSORED)]
print("[\n" + ",\n".join(json.dumps(own) for own in cases if np.isfinite(own["log_likelihood"])) + "\n]")
