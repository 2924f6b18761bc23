"""Plain sampling by a compiled loop, which draws each variable directly."""

import math

import numba
import numpy as np
from common import Spec, seconds

SAMPLES = 1_000_000


def draw(v: Spec) -> str:
    """The code of one draw."""
    if v["family"] == "Uniform":
        return f"{v['lower']} + {v['upper'] - v['lower']} * rng.random()"
    if v["family"] == "Gumbel":
        scale = v["sd"] * math.sqrt(6) / math.pi
        return f"{v['mean'] - scale * np.euler_gamma} - {scale} * log(rng.standard_exponential())"
    if v["family"] == "LogNormal":
        variance = math.log1p((v["sd"] / v["mean"]) ** 2)
        return f"exp({math.log(v['mean']) - variance / 2} + {math.sqrt(variance)} * rng.standard_normal())"
    assert v["family"] == "Normal"
    return f"{v['mean']} + {v['sd']} * rng.standard_normal()"


def sampling(spec: Spec) -> Spec:
    """There is no figure for correlated variables, since Numba has no inverse of the gamma distribution."""
    if "normal_space_correlation" in spec:
        return {}
    steps = {**{name: draw(v) for name, v in spec["variables"].items()}, **spec.get("shared", {}), "g": spec["g"]}
    body = "".join(f"        {name} = {text.replace('^', '**')}\n" for name, text in steps.items())
    loop = "def failures(rng, size):\n    count = 0\n    for _ in range(size):\n"
    scope: Spec = {"sqrt": math.sqrt, "exp": math.exp, "log": math.log, "pi": math.pi}
    exec(f"{loop}{body}        count += g <= 0\n    return count\n", scope)
    failures, rng = numba.njit(fastmath=True)(scope["failures"]), np.random.Generator(np.random.SFC64(1))
    return {
        "numba_sample": seconds(lambda: failures(rng, SAMPLES)) / SAMPLES,
        "numba_pf": failures(rng, SAMPLES) / SAMPLES,
    }
