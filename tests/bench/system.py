"""`brine system`: speed and memory."""

import harness

GIRDER = (harness.STUDIES / "system-girder.toml").read_text()
CORRELATED = (harness.STUDIES / "system-girder-correlated.toml").read_text()


def time_study(check: str, text: str) -> harness.Run:
    with harness.scratch() as folder:
        (folder / "study.toml").write_text(text)
        return harness.beside_release(check, "system", folder / "study.toml", "--json")


def main() -> None:
    for name, study in (("independent", GIRDER), ("correlated", CORRELATED)):
        check = f"90 {name} components"
        harness.at_most(check, time_study(check, study).seconds, 0.2, "s")
        large = study.replace("components = 90", "components = 100000")
        for fails_when in (1, 50):
            check = f"{fails_when} of 100,000 {name} components"
            run = time_study(check, large.replace("fails_when = 1", f"fails_when = {fails_when}"))
            harness.at_most(check, run.seconds, 5, "s")
            harness.at_most(check, run.peak_mb, 500, "MB")
