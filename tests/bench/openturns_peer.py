"""A study of tests/studies as an OpenTURNS event, for the benchmarks of reliability methods."""

import tomllib
from typing import Any

import harness
import openturns as ot

YEAR = 365.25 * 86400
# To mm and years.
SCALES = {"m2/s": 1e6 * YEAR, "cm2/year": 100.0}


def marginal(entry: dict[str, Any]) -> ot.Distribution:
    scale = SCALES.get(entry.get("unit", ""), 1.0)
    mean = entry["mean"] * scale
    sd = entry["sd"] * scale if "sd" in entry else entry["cov"] * mean
    if entry["dist"] == "lognormal":
        return ot.LogNormalMuSigma(mean, sd).getDistribution()
    if entry["dist"] == "beta":
        return ot.BetaMuSigma(mean, sd, entry["min"], entry["max"]).getDistribution()
    if "min" in entry:
        return ot.TruncatedNormal(mean, sd, entry["min"], mean + 10 * sd)
    return ot.Normal(mean, sd)


def carbonation_margin(parameters: dict[str, Any], years: float) -> str:
    """The cover less the depth of fib34_carbonation, with the resistances in mm2/year/(kg/m3)."""
    dryness = ((1 - parameters["relative_humidity"] ** 5) / (1 - 0.65**5)) ** 2.5
    curing = float(parameters["curing_time"].removesuffix(" day")) / 7
    wetness = parameters["driving_rain"] * parameters["time_of_wetness"]
    return (
        f"cover - sqrt({2 * dryness * years} * {curing}^curing_exponent"
        " * (test_factor * inverse_resistance + test_offset) * co2)"
        f" * {0.0767 / years}^({wetness}^wetness_exponent / 2)"
    )


def limit_state(study: str, years: list[float]) -> tuple[ot.Distribution, ot.Function]:
    """The distribution, and the margin against depassivation at each time."""
    content = tomllib.loads((harness.STUDIES / f"{study}.toml").read_text())
    parameters = content["parameters"]
    random = {name: entry for name, entry in parameters.items() if isinstance(entry, dict)}
    distribution = ot.JointDistribution([marginal(entry) for entry in random.values()])
    if content["model"]["name"] == "fib34_carbonation":
        formulas = [carbonation_margin(parameters, t) for t in years]
        return distribution, ot.SymbolicFunction(list(random), formulas)
    initial = "initial_chloride" if "initial_chloride" in random else "0"
    depth = "max(cover - convection_depth, 0)" if "convection_depth" in random else "cover"
    integral = "diffusion * model_error * {t}" if "model_error" in random else "diffusion * {t}"
    if content["model"]["name"] == "fib34":
        age = parameters["reference_age"].removesuffix(" year")
        kelvin = parameters["reference_temperature"].removesuffix(" K")
        integral += f" * ({age} / {{t}})^age_factor"
        integral += f" * exp(temperature_coefficient * (1 / {kelvin} - 1 / temperature))"
    formulas = [
        f"critical_chloride - {initial} - (surface_chloride - {initial})"
        f" * erfc({depth} / (2 * sqrt({integral.format(t=t)})))"
        for t in years
    ]
    return distribution, ot.SymbolicFunction(list(random), formulas)


def monte_carlo(study: str, years: list[float], samples: int) -> list[float]:
    distribution, function = limit_state(study, years)
    margins = function(distribution.getSample(samples))
    return [margins.getMarginal(k).computeEmpiricalCDF([0.0]) for k in range(len(years))]


def form_and_sorm(study: str, years: float) -> dict[str, float]:
    distribution, function = limit_state(study, [years])
    margin = ot.CompositeRandomVector(function, ot.RandomVector(distribution))
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(distribution.getMean())
    solver.setMaximumIterationNumber(1000)
    solver.setMaximumCallsNumber(100000)
    sorm = ot.SORM(solver, ot.ThresholdEvent(margin, ot.Less(), 0.0))
    sorm.run()
    result = sorm.getResult()
    side = 1 if result.getIsStandardPointOriginInFailureSpace() else -1
    return {
        "form": ot.Normal().computeCDF(side * result.getHasoferReliabilityIndex()),
        "breitung": result.getEventProbabilityBreitung(),
        "hohenbichler": result.getEventProbabilityHohenbichler(),
        "tvedt": result.getEventProbabilityTvedt(),
    }
