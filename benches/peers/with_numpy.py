"""Plain sampling by NumPy, on whole columns."""

import math
from typing import Any

import numpy as np
from common import Spec, correlation, seconds
from scipy import special


def sampling(spec: Spec) -> Spec:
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
