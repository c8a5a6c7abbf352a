"""The time and memory of planning: 20 field options, and 50 simulated campaigns."""

import harness

SCHEDULES = harness.ROOT / "examples" / "planning" / "laboratory.toml"

METHODS = [
    'kind = "indication"\npod = 0.8\npfa = 0.05',
    'kind = "potential"\nactive = { dist = "normal", mean = -350, sd = 80, unit = "mV" }\n'
    'passive = { dist = "normal", mean = -150, sd = 60, unit = "mV" }',
    'kind = "cover"\nerror = { dist = "normal", mean = 0, sd = 2, unit = "mm" }',
    'kind = "chloride"\ndepth = "25 mm"\nerror = { dist = "normal", mean = 0, sd = 0.08 }',
    'kind = "chloride"\ndepth = "30-40 mm"\nerror = { dist = "normal", mean = 0, sd = 0.08 }',
]

COSTS = """
[plan]
horizon = "100 year"
discount_rate = 0.02
repair_cost = 1000
corrosion_cost = 3000
corrosion_cost_per_year = 60
"""


def time_field_options() -> None:
    study = (harness.STUDIES / "update-core.toml").read_text() + COSTS
    for method in METHODS:
        study += f"[[plan.inspection]]\n{method}\ncost = 30\n"
        study += 'times = ["47 year", "55 year", "65 year", "80 year"]\n'
    with harness.scratch() as folder:
        (folder / "plan.toml").write_text(study)
        run = harness.beside_release("Field options", "plan", folder / "plan.toml", "--json")
    harness.at_most(f"{len(run.json()['options'])} field options", run.seconds, 5, "s")
    harness.at_most("  memory", run.peak_mb, 1024, "MB")


def time_few_campaigns() -> None:
    with harness.scratch() as folder:
        study = folder / "plan.toml"
        study.write_text(SCHEDULES.read_text().replace("campaigns = 100", "campaigns = 10"))
        harness.beside_release(
            "5 schedules of 27 cores, 10 campaigns each", "plan", study, "--json"
        )


def main() -> None:
    time_field_options()
    time_few_campaigns()
