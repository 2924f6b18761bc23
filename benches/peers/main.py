"""Times OpenTURNS and NumPy on one problem, on one thread, and prints the seconds as JSON.

Usage: peers.py NAME BETA, where BETA is the index that a solver must reach to count as right.
"""

import json
import math
import os
import sys
import time
from collections.abc import Callable
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
for setting in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(setting, None)

import numpy as np
import openturns as ot
from scipy import special

Spec = dict[str, Any]

OSCILLATOR: Spec = {
    "name": "oscillator",
    "variables": {
        name: {"family": "LogNormal", "mean": mean, "sd": mean * cov}
        for name, mean, cov in [
            ("mp", 1.5, 0.1), ("ms", 0.01, 0.1), ("kp", 1.0, 0.2), ("ks", 0.01, 0.2),
            ("zp", 0.05, 0.4), ("zs", 0.02, 0.5), ("S0", 100.0, 0.1), ("Fs", 15.0, 0.1),
        ]
    },
    "shared": {"wp": "sqrt(kp/mp)", "ws": "sqrt(ks/ms)", "wa": "(wp + ws)/2", "za": "(zp + zs)/2"},
    "g": "Fs - 3*ks*sqrt(pi*S0/(4*zs*ws^3)*za*zs/(zp*zs*(4*za^2 + ((wp - ws)/wa)^2) + ms/mp*za^2)"
    "*(zp*wp^3 + zs*ws^3)*wp/(4*za*wa^4))",
}


def seconds(job: Callable[[], object]) -> float:
    """The least mean time over five batches, as in timing.rs."""
    job()
    best = math.inf
    for _ in range(5):
        start, count = time.perf_counter(), 0
        while count == 0 or time.perf_counter() - start < 0.06:
            job()
            count += 1
        best = min(best, (time.perf_counter() - start) / count)
    return best


def marginal(v: Spec) -> ot.Distribution:
    return {
        "Normal": lambda: ot.Normal(v["mean"], v["sd"]),
        "LogNormal": lambda: ot.LogNormalMuSigma(v["mean"], v["sd"]).getDistribution(),
        "Gumbel": lambda: ot.GumbelMuSigma(v["mean"], v["sd"]).getDistribution(),
        "Uniform": lambda: ot.Uniform(v["lower"], v["upper"]),
        "Weibull": lambda: ot.WeibullMin(v["scale"], v["shape"]),
        "Gamma": lambda: ot.Gamma(v["shape"], 1 / v["scale"]),
    }[v["family"]]()


def correlation(spec: Spec) -> np.ndarray:
    names = list(spec["variables"])
    matrix = np.eye(len(names))
    for a, b, rho in spec.get("normal_space_correlation", []):
        matrix[names.index(a), names.index(b)] = matrix[names.index(b), names.index(a)] = rho
    return matrix


def openturns(spec: Spec, beta: float) -> Spec:
    names, marginals = list(spec["variables"]), [marginal(v) for v in spec["variables"].values()]
    if "normal_space_correlation" in spec:
        joint = ot.JointDistribution(marginals, ot.NormalCopula(ot.CorrelationMatrix(correlation(spec))))
    else:
        joint = ot.JointDistribution(marginals)
    # Shared terms are written out, so that OpenTURNS can differentiate the formula symbolically.
    formula = spec["g"].replace("pi", "pi_")
    for name, term in reversed(spec.get("shared", {}).items()):
        formula = formula.replace(name, f"({term})")
    output = ot.CompositeRandomVector(ot.SymbolicFunction(names, [formula]), ot.RandomVector(joint))
    event, mean = ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0), joint.getMean()

    def solve(method: Any, solver: Any) -> Any:
        algorithm = method(solver, event)
        algorithm.run()
        return algorithm.getResult()

    right = []
    for make in (ot.AbdoRackwitz, ot.SQP, ot.Cobyla):
        solver = make()
        solver.setStartingPoint(mean)
        solver.setMaximumCallsNumber(100_000)
        solver.setMaximumIterationNumber(10_000)
        try:
            if abs(solve(ot.FORM, solver).getHasoferReliabilityIndex() - beta) < 1e-3:
                right.append((seconds(lambda: solve(ot.FORM, solver)), make.__name__, solver))
        except (RuntimeError, TypeError):
            pass
    form, name, solver = min(right, key=lambda entry: entry[0])
    sorm = seconds(lambda: solve(ot.SORM, solver).getEventProbabilityTvedt())

    def sample() -> None:
        algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
        algorithm.setBlockSize(10_000)
        algorithm.setMaximumOuterSampling(5)
        algorithm.setMaximumCoefficientOfVariation(0.0)
        algorithm.run()

    return {"form": form, "solver": name, "sorm": sorm, "openturns_sample": seconds(sample) / 50_000}


def numpy_sampling(spec: Spec) -> Spec:
    rng = np.random.default_rng(1)
    lower = np.linalg.cholesky(correlation(spec)) if "normal_space_correlation" in spec else None
    # Small whole powers become products, which NumPy runs several times faster than its general power.
    steps = {**spec.get("shared", {}), "g": spec["g"]}
    code = {name: compile(text.replace("^", "**"), name, "eval") for name, text in steps.items()}

    class Column(np.ndarray):
        def __pow__(self, n: Any) -> Any:
            return self * self if n == 2 else self ** (n - 1) * self

    def draw(v: Spec, size: int, z: np.ndarray | None) -> np.ndarray:
        family = v["family"]
        if family == "Uniform":
            return rng.uniform(v["lower"], v["upper"], size)
        if family == "Gumbel":
            scale = v["sd"] * math.sqrt(6) / math.pi
            e = rng.standard_exponential(size) if z is None else -np.log(special.ndtr(z))
            return v["mean"] - scale * np.euler_gamma - scale * np.log(e)
        z = rng.standard_normal(size) if z is None else z
        if family == "Normal":
            return v["mean"] + v["sd"] * z
        if family == "LogNormal":
            variance = math.log1p((v["sd"] / v["mean"]) ** 2)
            return np.exp(math.log(v["mean"]) - variance / 2 + math.sqrt(variance) * z)
        if family == "Weibull":
            return v["scale"] * (-np.log(special.ndtr(-z))) ** (1 / v["shape"])
        return v["scale"] * special.gammaincinv(v["shape"], special.ndtr(z))

    def failures(size: int) -> int:
        variables = spec["variables"]
        scores = [None] * len(variables) if lower is None else lower @ rng.standard_normal((len(variables), size))
        scope: Spec = {"sqrt": np.sqrt, "pi": math.pi}
        scope.update({name: draw(v, size, z).view(Column) for (name, v), z in zip(variables.items(), scores)})
        for name, step in code.items():
            scope[name] = eval(step, scope)
        return int(np.count_nonzero(scope["g"] <= 0))

    best = min(seconds(lambda: failures(size)) / size for size in (8192, 65_536))
    return {"numpy_sample": best, "numpy_pf": failures(400_000) / 400_000}


def main() -> None:
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    with open(os.path.join(os.path.dirname(__file__), "../tests/data/problems.json"), encoding="utf-8") as file:
        spec = next(spec for spec in [*json.load(file), OSCILLATOR] if spec["name"] == sys.argv[1])
    versions = f"OpenTURNS {ot.__version__}, NumPy {np.__version__}"
    print(json.dumps({**openturns(spec, float(sys.argv[2])), **numpy_sampling(spec), "versions": versions}))


if __name__ == "__main__":
    main()
