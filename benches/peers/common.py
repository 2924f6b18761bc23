"""The problems and the stopwatch that the peers share."""

import json
import os
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np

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


def problem(name: str) -> Spec:
    with open(os.path.join(os.path.dirname(__file__), "../../tests/data/problems.json"), encoding="utf-8") as file:
        spec: Spec = next(spec for spec in [*json.load(file), OSCILLATOR] if spec["name"] == name)
    return spec


def seconds(job: Callable[[], object]) -> float:
    """The median of the mean times of five batches, as in timing.rs."""
    job()
    means = []
    for _ in range(5):
        start, count = time.perf_counter(), 0
        while count == 0 or time.perf_counter() - start < 0.06:
            job()
            count += 1
        means.append((time.perf_counter() - start) / count)
    return statistics.median(means)


def correlation(spec: Spec) -> np.ndarray:
    names = list(spec["variables"])
    matrix = np.eye(len(names))
    for a, b, rho in spec.get("normal_space_correlation", []):
        matrix[names.index(a), names.index(b)] = matrix[names.index(b), names.index(a)] = rho
    return matrix
