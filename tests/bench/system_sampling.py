"""The coverage and gain of enhanced Monte Carlo on a system, over many seeds."""

import statistics

import harness

GIRDER = harness.STUDIES / "system-girder.toml"


def main(seeds: int = 100, samples: int = 32000) -> None:
    """The paper's sample size. The gain is crude sampling's variance over the squared error."""
    options = ("--method", "enhanced-mc", "--samples", samples)
    results = [
        harness.brine("system", GIRDER, *options, "--seed", seed + 1).json()
        for seed in range(seeds)
    ]
    for name, prefix, exact in (("prior", "prior_", 7.864e-4), ("updated", "", 3.933e-4)):
        bands = (result[f"{prefix}confidence_band_95"][0] for result in results)
        held = sum(low <= exact <= high for low, high in bands)
        check = f"enhanced-mc, {name}: bands that hold the answer"
        harness.row(check, f"{held} of {seeds}", "", "at least 85 %", held >= 0.85 * seeds)
        errors = [result[f"{prefix}probability"][0] - exact for result in results]
        gain = exact * (1 - exact) / samples / statistics.fmean(error**2 for error in errors)
        harness.row(f"enhanced-mc, {name}: gain in samples over crude", f"{gain:.1f}x")
