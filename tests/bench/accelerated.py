"""The synthetic cases of the Tran paper: accuracy, time and memory."""

from typing import Any

from cores import DIFFUSION, DIFFUSION_COV, Batch, Concrete, write_study
from harness import ROOT, at_most, beside_release, brine, row, scratch

SEEDS = range(1, 4)
DEPTHS = [1.5 + 3 * i for i in range(10)]
VARY = 'vary = ["surface_chloride", "diffusion", "age_factor"]\n'


def diffusion_errors(result: dict[str, Any]) -> tuple[float, float]:
    """Of the mean and of the sd, in per cent."""
    found = result["parameters"]["diffusion"]
    mean, sd = found["mean"] / DIFFUSION, found["sd"] / (DIFFUSION * DIFFUSION_COV)
    return 100 * abs(mean - 1), 100 * abs(sd - 1)


def random_age_factor(case: str, concrete: Concrete, days: list[int], has_bar: bool) -> None:
    ours, published = [], []
    for seed in SEEDS:
        with scratch() as folder:
            batches = [Batch(day, 1000) for day in days]
            study = write_study(folder, concrete, batches, DEPTHS[:7], seed, VARY)
            ours.append(diffusion_errors(brine("calibrate", study).json()))
            if seed == SEEDS[0]:
                result = brine("calibrate", study, "--procedure", "published").json()
                published = list(diffusion_errors(result))
    for k, (name, limit) in enumerate([("mean", 3), ("sd", 15)]):
        worst = max(errors[k] for errors in ours)
        row(
            f"Case {case}: {name} of D, worst of {len(SEEDS)} seeds",
            f"{worst:.1f} %",
            f"published {published[k]:.0f} %",
            f"at most {limit} %" if has_bar else "",
            worst <= limit if has_bar else None,
        )


def equivalent_times() -> None:
    truths = [300, 1200, 3000]
    batches = [Batch(day, 1000) for day in (100, 300, 600)]
    batches += [Batch(30 * (k + 1), 1000, truth) for k, truth in enumerate(truths)]
    age_errors, time_errors = [], []
    for seed in SEEDS:
        with scratch() as folder:
            study = write_study(folder, Concrete(relative_error=0.03), batches, DEPTHS, seed)
            result = brine("calibrate", study).json()
        age_errors.append(abs(result["parameters"]["age_factor"]["mean"] - 0.5))
        for test, truth in zip(result["equivalent_times"], truths, strict=True):
            time_errors.append(100 * abs(test["mean_day"] / truth - 1))
    at_most(f"Table 6: age factor, worst of {len(SEEDS)} seeds", max(age_errors), 0.02)
    at_most("Table 6: equivalent times", max(time_errors), 8, "%")


def time_and_memory() -> None:
    laboratory = ROOT / "examples" / "laboratory" / "laboratory.toml"
    for procedure in ["iterative", "joint", "published"]:
        check = f"27 cores, {procedure}"
        done = beside_release(check, "calibrate", laboratory, "--procedure", procedure, "--json")
        at_most(check, done.seconds, 30 if procedure == "published" else 2, "s")
        at_most("  memory", done.peak_mb, 1000, "MB")
    limit = 10.0
    concrete = Concrete(initial=0.02, absolute_error=0.01, relative_error=0.05)
    for cores in (3000, 30000):
        batches = [Batch(day, cores // 9) for day in (65, 207, 320)]
        batches += [Batch(day, 2 * cores // 9 + 1, 4 * day) for day in (65, 212, 436)]
        check = f"{cores} cores, iterative"
        with scratch() as folder:
            study = write_study(folder, concrete, batches, DEPTHS, 1)
            # The bar on growth holds the larger run to the smaller one's speed.
            if cores == 3000:
                done = beside_release(check, "calibrate", study, "--json")
            else:
                done = brine("calibrate", study)
        at_most(check, done.seconds, round(limit, 1), "s")
        at_most("  memory", done.peak_mb, 1000, "MB")
        limit = 10 * done.seconds


def main() -> None:
    random_age_factor("1", Concrete(0.65, 0.07), [300, 600, 900], False)
    random_age_factor("2a", Concrete(0.3, 0.05), [100, 300, 600], True)
    random_age_factor("2b", Concrete(0.3, 0.05), [300, 600, 900], False)
    equivalent_times()
    time_and_memory()
