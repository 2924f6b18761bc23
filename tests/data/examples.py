"""Prints the reference values that the programs in examples/ assert. It needs NumPy and SciPy, and takes about a minute."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy import interpolate, linalg, optimize, stats

Law = Any
Array = Any
norm = stats.norm


def lognormal(mean: float, cov: float) -> Law:
    sigma = np.sqrt(np.log1p(cov**2))
    return stats.lognorm(sigma, scale=mean * np.exp(-(sigma**2) / 2))


def gumbel(mean: float, sd: float, periods: int = 1) -> Law:
    scale = sd * np.sqrt(6) / np.pi
    return stats.gumbel_r(mean + scale * (np.log(periods) - np.euler_gamma), scale)


def gumbel_of_fractile(value: float, cov: float, periods: int) -> Law:
    mean = value / gumbel(1, cov).ppf(0.98)
    return gumbel(mean, cov * mean, periods)


def at(law: Law, u: Array) -> Array:
    return np.where(u > 0, law.isf(norm.sf(u)), law.ppf(norm.cdf(u)))


def mean_over(laws: list[Law], f: Callable[..., Array], nodes: int = 40) -> float:
    """The mean of f over independent variables, by Gauss and Hermite's rule."""
    u, weights = hermegauss(nodes)
    keep = abs(u) < 8
    values = np.meshgrid(*[at(law, u[keep]) for law in laws], indexing="ij", sparse=True)
    total = f(*values)
    for _ in laws:
        total = total @ (weights[keep] / np.sqrt(2 * np.pi))
    return float(total)


def form(g: Callable[[Array], float], n: int) -> float:
    """The least distance to g = 0 in standard space."""
    surface = {"type": "eq", "fun": g}
    found = optimize.minimize(lambda u: u @ u, np.full(n, 0.1), method="SLSQP", constraints=surface, tol=1e-12)
    return float(np.sqrt(found.fun))


def barrier() -> float:
    levels, ln_exceedance = [2.0, 2.9, 3.6, 4.2, 4.7, 9.7], np.log([1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-14])
    curve = interpolate.PchipInterpolator(levels, ln_exceedance)

    def overflow(room: Array) -> Array:
        stuck, shut = (np.exp(curve(np.clip(sea, 2.0, 9.7))) for sea in (room, (room - 1.6) / 0.25))
        return 1e-3 * stuck + (1 - 1e-3) * shut

    crest = norm(3.9, 0.15)
    struck = mean_over([crest, lognormal(0.6, 0.4)], lambda c, damage: overflow(c - damage), 300)
    return 0.998 * mean_over([crest], overflow) + 0.002 * struck


def berm() -> float:
    def pf(width: float) -> float:
        def given(head: float) -> float:
            piping = mean_over([norm(50, 3)], lambda base: lognormal(12, 0.12).sf((base + width) / head))
            uplift = mean_over([lognormal(60, 0.3)], lambda leak: lognormal(4.2, 0.12).cdf(head * np.exp(-width / leak)))
            sliding = lognormal(0.58, 0.1).cdf(1.2 * head / (8 + 0.15 * width))
            return 1 - (1 - piping) * (1 - uplift) * (1 - sliding)

        return mean_over([gumbel(3, 0.35)], np.vectorize(given), 120)

    return optimize.brentq(lambda width: norm.isf(pf(width)) - 3.8, 5, 60, xtol=1e-3)


def cantilever() -> list[float]:
    """pf of any limit and of all three, with a normal point load and then a Gumbel one."""
    span, stiffness = 72.0, 29_000.0 * 91.0

    def capacities(w: Array) -> Array:
        sag = (span / 165 - w * span**4 / (8 * stiffness)) * 3 * stiffness / span**3
        return np.array([(720 - w * span**2 / 2) / span, 14.256 - w * span, sag])

    # The capacity has kinks, which an even grid takes better than Gauss's points do.
    u = np.linspace(-9, 9, 36_001)
    return [
        float(np.trapezoid(norm.pdf(u) * load.sf(pick(capacities((1 + 0.2 * u) / 12), axis=0)), u))
        for load in (norm(5, 0.75), gumbel(5, 0.75))
        for pick in (np.min, np.max)
    ]


def column() -> float:
    """The least area. The depth lies on its bound, since depth is what resists bending."""

    def beta(b: float, h: float = 25.0) -> float:
        def g(u: Array) -> float:
            p, m = 500 + 100 * u[0], 2000 + 400 * (0.5 * u[0] + np.sqrt(0.75) * u[1])
            y = at(lognormal(5, 0.1), u[2])
            return 1 - 4 * m / (b * h * h * y) - (p / (b * h * y)) ** 2

        return form(g, 3)

    return 25 * optimize.brentq(lambda b: beta(b) - 2.5, 7, 12)


def cores() -> float:
    logarithms = np.log([31.2, 36.5, 29.8, 34.1, 38.0, 33.3])
    predictive = stats.t(5, logarithms.mean(), logarithms.std(ddof=1) * np.sqrt(1 + 1 / 6))
    laws = [lognormal(1, 0.08), norm(5.2, 0.312), gumbel(2.4, 0.36)]
    return norm.isf(mean_over(laws, lambda model, dead, traffic: predictive.cdf(np.log((dead + traffic) / (model * 0.85 * 0.55)))))


def external() -> float:
    laws = [lognormal(2.1e11, 0.05), lognormal(2.5e-5, 0.05), lognormal(1.6e8, 0.07)]
    return mean_over(laws, lambda e, i, fy: gumbel(5e3, 1250).sf(np.minimum(0.02 * e * i / 9, fy * i / 0.3)), 80)


def fatigue() -> float:
    """The years until pf is 1e-3. The logarithm of the life is normal."""
    capacity, scale = lognormal(1, 0.3), lognormal(7, 0.2)
    mean = np.log(capacity.median() * 10**12.56 / (3e7 * scale.median() ** 3))
    return float(np.exp(mean - norm.isf(1e-3) * np.sqrt(np.log1p(0.09) + 9 * np.log1p(0.04) + (0.2 * np.log(10)) ** 2)))


def floor() -> float:
    """The sustained load is a Markov chain on a grid of levels, which a crowd may end at any time."""
    sustained = stats.gamma(1.5625, scale=0.32)

    def pf(room: float) -> float:
        edges = np.linspace(0, room, 161)
        shares, middles = np.diff(sustained.cdf(edges)), (edges[1:] + edges[:-1]) / 2
        generator = 0.2 * np.tile(shares, (160, 1)) - np.diag(0.2 + 3 * np.exp(-(room - middles) / 0.35))
        return 1 - shares @ linalg.expm(50 * generator).sum(axis=1)

    rooms = np.linspace(0.5, 10, 39)
    curve = interpolate.CubicSpline(rooms, np.log([pf(room) for room in rooms]))
    return mean_over([lognormal(12, 0.12), norm(4, 0.32)], lambda r, dead: np.exp(curve(np.clip(r - dead, 0.5, 10))))


def footing() -> float:
    shape = 0.25 / (2.5 / 30) ** 2 - 1
    cohesion, friction, variable = lognormal(12, 0.25), stats.beta(shape / 2, shape / 2, 15, 30), gumbel_of_fractile(200, 0.3, 50)

    def pearson(rho: float) -> float:
        moment = mean_over([norm(), norm()], lambda a, b: at(cohesion, a) * at(friction, rho * a + np.sqrt(1 - rho**2) * b))
        return (moment - 12 * 30) / (3 * 2.5)

    rho = optimize.brentq(lambda own: pearson(own) + 0.4, -0.9, 0)

    def g(u: Array, width: float) -> float:
        phi, weight = np.radians(at(friction, rho * u[0] + np.sqrt(1 - rho**2) * u[1])), 18 + 0.9 * u[2]
        n_q = np.exp(np.pi * np.tan(phi)) * np.tan(np.pi / 4 + phi / 2) ** 2
        pressure = at(cohesion, u[0]) * (n_q - 1) / np.tan(phi) + weight * n_q + weight * width * (n_q - 1) * np.tan(phi)
        return np.log(width * pressure / (400 + 40 * u[3] + at(variable, u[4])))

    return optimize.brentq(lambda width: form(lambda u: g(u, width), 5) - 3.8, 1.3, 3)


def frame() -> float:
    def pf(e: Array, i: Array) -> Array:
        spring = 6 * 3.4e-4 / 8 * 5 / i
        kh = np.vectorize(lambda r: optimize.brentq(lambda x: r * np.sin(x) + x * np.cos(x), 1.6, 3.2))(spring)
        heaviest = 24 * e * i / 125 * (1 + spring) / (4 + spring) / (2 * np.pi * 1.8) ** 2
        return 1 - lognormal(18e3, 0.12).cdf(heaviest) * gumbel(3.5e6, 0.7e6).cdf(e * i * (kh / 5) ** 2)

    return mean_over([lognormal(210e9, 0.05), lognormal(1.1e-4, 0.06)], pf)


def inspection() -> float:
    rng, size = np.random.default_rng(1), 4_000_000
    first, stress, (a, b) = rng.exponential(1, size), rng.normal(60, 10, size), rng.standard_normal((2, size))
    ln_c, m = -33 + 0.47 * a, 3.5 + 0.3 * (-0.9 * a + np.sqrt(0.19) * b)

    def crack(cycles: float) -> Array:
        bracket = first ** (1 - m / 2) + (1 - m / 2) * np.exp(ln_c) * (stress * np.sqrt(np.pi)) ** m * cycles
        with np.errstate(all="ignore"):
            return np.where(bracket > 0, bracket ** (1 / (1 - m / 2)), np.inf)

    return float(np.average(crack(5e6) >= 50, weights=np.exp(-crack(2e6) / 10)))


def proof_load() -> float:
    resistance = lognormal(150, 0.15)
    return resistance.expect(gumbel(75, 15).sf, lb=120, conditional=True)


def report() -> float:
    return form(lambda u: (1 + 0.2 * u[1]) * (60 + 10 * u[2]) - 2 * (10 + 2 * u[0]), 3)


def snow_factor() -> tuple[float, float]:
    """The best pair of factors on the grid, from a curve of beta against the resistance for each situation."""
    snow, model, sizes, situations = gumbel_of_fractile(1, 0.4, 50), lognormal(1.1, 0.05), np.linspace(1, 3.4, 13), []
    for (cov, gamma_m), (share, weight) in product([(0.07, 1.0), (0.15, 1.1)], [(0.2, 1), (0.4, 3), (0.6, 4), (0.8, 2)]):
        strength = lognormal(1 / lognormal(1, cov).ppf(0.05), cov)

        def beta(size: float) -> float:
            def g(u: Array) -> float:
                load = (1 - share) * (1 + 0.08 * u[2]) + share * at(snow, u[3])
                return np.log(size * at(strength, u[0]) * at(model, u[1]) / load)

            return form(g, 4)

        situations.append((interpolate.CubicSpline(sizes, [beta(size) for size in sizes]), gamma_m, share, weight))

    def misfit(pair: tuple[float, float]) -> float:
        return sum(w * (curve(m * (pair[0] * (1 - s) + pair[1] * s)) - 3.8) ** 2 for curve, m, s, w in situations)

    return min(product(np.arange(20, 31) / 20, np.arange(20, 61) / 20), key=misfit)


def truss() -> float:
    """The truss is statically determinate, so its sag follows from virtual work."""
    rng, size = np.random.default_rng(1), 4_000_000
    chords, diagonals = (lognormal(2.1e11, 0.1).rvs(size, rng) * lognormal(area, 0.1).rvs(size, rng) for area in (2e-3, 1e-3))
    loads = gumbel(5e4, 7.5e3).rvs((size, 6), rng)
    sag = loads @ [36, 100, 140, 140, 100, 36] / chords + loads @ (np.sqrt(8) * np.array([1, 3, 5, 5, 3, 1])) / diagonals
    return float(np.mean(sag >= 0.12))


def vibration() -> float:
    return stats.uniform(180, 40).expect(lambda k: stats.uniform(30, 40).sf(k / 1.65**2))


def waves() -> float:
    periods = np.linspace(2, 60, 4000)
    ratio = 20 / periods

    def given(h: float) -> float:
        period = stats.lognorm(0.04 + 0.175 * np.exp(-0.224 * h), scale=np.exp(0.1 + 1.49 * h**0.19))
        return period.pdf(periods) @ (h / np.hypot(1 - ratio**2, 0.4 * ratio) >= 12) * (periods[1] - periods[0])

    heights = np.linspace(0.9, 30, 3000)
    return float(stats.weibull_min(1.5, 0.9, 2.8).pdf(heights) @ [given(h) for h in heights] * (heights[1] - heights[0]))


def tutorial() -> float:
    """The width of the tie in docs/tutorial.md that has a true beta of 3.8."""
    strength = lognormal(355 / lognormal(1, 0.07).ppf(0.05), 0.07)

    def pf(width: float) -> float:
        def given(fy: Array, dead: Array) -> Array:
            room = width * 10 * fy / 1000 - dead
            return 1 - gumbel(100, 25).cdf(room) * gumbel(110, 22).cdf(room)

        return mean_over([strength, norm(150, 15)], given)

    return optimize.brentq(lambda width: norm.isf(pf(width)) - 3.8, 80, 200)


if __name__ == "__main__":
    for example in (
        barrier, berm, cantilever, column, cores, external, fatigue, floor, footing, frame, inspection, proof_load, report,
        snow_factor, truss, tutorial, vibration, waves,
    ):  # fmt: skip
        print(example.__name__, example(), flush=True)
