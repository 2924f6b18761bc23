"""FORM, SORM and the samplers of OpenTURNS, on a symbolic function."""

import re
import statistics
import time
from typing import Any

import openturns as ot
from common import Spec, correlation, seconds

# A sampler is right if each of so many seeds reaches the cov, and comes within four times that of the reference.
COV = 0.02
SEEDS = 5
# A sampler that would take longer than this, in seconds, is left out.
PATIENCE = 10.0


def marginal(v: Spec) -> ot.Distribution:
    return {
        "Normal": lambda: ot.Normal(v["mean"], v["sd"]),
        "LogNormal": lambda: ot.LogNormalMuSigma(v["mean"], v["sd"]).getDistribution(),
        "Gumbel": lambda: ot.GumbelMuSigma(v["mean"], v["sd"]).getDistribution(),
        "Exponential": lambda: ot.Exponential(v["rate"]),
        "Uniform": lambda: ot.Uniform(v["lower"], v["upper"]),
        "Weibull": lambda: ot.WeibullMin(v["scale"], v["shape"]),
        "Gamma": lambda: ot.Gamma(v["shape"], 1 / v["scale"]),
    }[v["family"]]()


def event_of(spec: Spec) -> ot.ThresholdEvent:
    names, marginals = list(spec["variables"]), [marginal(v) for v in spec["variables"].values()]
    if "normal_space_correlation" in spec:
        joint = ot.JointDistribution(marginals, ot.NormalCopula(ot.CorrelationMatrix(correlation(spec))))
    else:
        joint = ot.JointDistribution(marginals)
    # Shared terms are written out, so that OpenTURNS can differentiate the formula symbolically.
    formula = spec["g"].replace("pi", "pi_")
    formula = re.sub(r"\(if (.*?) then (.*?) else (.*?)\)", r"((\1) ? (\2) : (\3))", formula)
    for name, term in reversed(spec.get("shared", {}).items()):
        formula = formula.replace(name, f"({term})")
    output = ot.CompositeRandomVector(ot.SymbolicFunction(names, [formula]), ot.RandomVector(joint))
    return ot.ThresholdEvent(output, ot.LessOrEqual(), 0.0)


def solvers(event: ot.ThresholdEvent) -> list[Any]:
    made = [ot.AbdoRackwitz(), ot.SQP(), ot.Cobyla()]
    for solver in made:
        solver.setStartingPoint(event.getAntecedent().getDistribution().getMean())
        solver.setMaximumCallsNumber(100_000)
        solver.setMaximumIterationNumber(10_000)
    return made


def result_of(algorithm: Any) -> Any:
    algorithm.run()
    return algorithm.getResult()


def design_point(spec: Spec, beta: float) -> Spec:
    """The times of FORM and SORM with the fastest solver that reaches this β, and that of a plain sample."""
    event, right = event_of(spec), []
    for solver in solvers(event):
        try:
            if abs(result_of(ot.FORM(solver, event)).getHasoferReliabilityIndex() - beta) < 1e-3:
                right.append((seconds(lambda: result_of(ot.FORM(solver, event))), solver))
        except (RuntimeError, TypeError):
            pass
    form, solver = min(right, key=lambda entry: entry[0])
    sorm = seconds(lambda: result_of(ot.SORM(solver, event)).getEventProbabilityTvedt())

    def sample() -> None:
        algorithm = ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment())
        algorithm.setBlockSize(10_000)
        algorithm.setMaximumOuterSampling(5)
        algorithm.setMaximumCoefficientOfVariation(0.0)
        algorithm.run()

    name = solver.getClassName()
    return {"form": form, "solver": name, "sorm": sorm, "openturns_sample": seconds(sample) / 50_000}


def to_target(algorithm: Any, block: int) -> Any:
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(1_000_000)
    algorithm.setMaximumCoefficientOfVariation(COV)
    algorithm.setMaximumTimeDuration(PATIENCE)
    return result_of(algorithm)


def subset(event: ot.ThresholdEvent, size: int) -> Any:
    algorithm = ot.SubsetSampling(event)
    algorithm.setBlockSize(1000)
    algorithm.setMaximumOuterSampling(size // 1000 + 1)
    return result_of(algorithm)


def rare_event(spec: Spec) -> Spec:
    """The median time of each sampler that is right. Subset sampling is told its size beforehand, free of charge."""
    event = event_of(spec)
    jobs: Spec = {
        f"importance, {solver.getClassName()}": lambda solver=solver: to_target(
            ot.PostAnalyticalImportanceSampling(result_of(ot.FORM(solver, event))), 1000
        )
        for solver in solvers(event)
    }
    jobs["directional"] = lambda: to_target(ot.DirectionalSampling(event), 100)
    jobs["Monte Carlo"] = lambda: to_target(ot.ProbabilitySimulationAlgorithm(event, ot.MonteCarloExperiment()), 10_000)
    jobs["subset"] = lambda: subset(event, size)

    times: Spec = {}
    for name, job in jobs.items():
        try:
            if name == "subset":
                start = time.perf_counter()
                growth = 1.2 * (subset(event, 10_000).getCoefficientOfVariation() / COV) ** 2
                size = int(10_000 * growth)
                if growth * (time.perf_counter() - start) > min([PATIENCE, *times.values()]):
                    continue
            runs = []
            for seed in range(SEEDS):
                ot.RandomGenerator.SetSeed(seed)
                start = time.perf_counter()
                result = job()
                runs.append(time.perf_counter() - start)
                is_right = abs(result.getProbabilityEstimate() / spec["pf"] - 1) < 4 * COV
                if not (is_right and 0 <= result.getCoefficientOfVariation() <= COV):
                    break
            else:
                times[name] = statistics.median(runs)
        except (RuntimeError, TypeError):
            pass
    return times
