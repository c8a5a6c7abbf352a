"""`brine system`: speed, memory, and the coverage and gain of enhanced Monte Carlo."""

import statistics

import harness

GIRDER = (harness.STUDIES / "system-girder.toml").read_text()
CORRELATED = (harness.STUDIES / "system-girder-correlated.toml").read_text()


def run_study(text: str, *options: object) -> harness.Run:
    with harness.scratch() as folder:
        (folder / "study.toml").write_text(text)
        return harness.brine("system", folder / "study.toml", *options)


def time_study(check: str, text: str) -> harness.Run:
    with harness.scratch() as folder:
        (folder / "study.toml").write_text(text)
        return harness.beside_release(check, "system", folder / "study.toml", "--json")


def speed() -> None:
    for name, study in (("independent", GIRDER), ("correlated", CORRELATED)):
        check = f"90 {name} components"
        harness.at_most(check, time_study(check, study).seconds, 0.2, "s")
        large = study.replace("components = 90", "components = 100000")
        for fails_when in (1, 50):
            check = f"{fails_when} of 100,000 {name} components"
            run = time_study(check, large.replace("fails_when = 1", f"fails_when = {fails_when}"))
            harness.at_most(check, run.seconds, 5, "s")
            harness.at_most(check, run.peak_mb, 500, "MB")


def enhanced(seeds: int = 100, samples: int = 32000) -> None:
    """The paper's sample size. The gain is crude sampling's variance over the squared error."""
    options = ("--method", "enhanced-mc", "--samples", samples)
    results = [run_study(GIRDER, *options, "--seed", seed + 1).json() for seed in range(seeds)]
    for name, prefix, exact in (("prior", "prior_", 7.864e-4), ("updated", "", 3.933e-4)):
        bands = (result[f"{prefix}confidence_band_95"][0] for result in results)
        held = sum(low <= exact <= high for low, high in bands)
        check = f"enhanced-mc, {name}: bands that hold the answer"
        harness.row(check, f"{held} of {seeds}", "", "at least 85 %", held >= 0.85 * seeds)
        errors = [result[f"{prefix}probability"][0] - exact for result in results]
        gain = exact * (1 - exact) / samples / statistics.fmean(error**2 for error in errors)
        harness.row(f"enhanced-mc, {name}: gain in samples over crude", f"{gain:.1f}x")


def main() -> None:
    speed()
    enhanced()
