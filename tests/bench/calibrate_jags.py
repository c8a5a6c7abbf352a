"""Calibrating the BSB cores beside JAGS on the same model: the time, and the answer."""

from pathlib import Path

import numpy as np
from cores import Array
from florida import CHLORIDE, DEPTH, readings_of
from harness import at_most, beside_release, faster, row, run, scratch, shared_file

ITERATIONS = 40_000
EFFECTIVE_DRAWS = 5000
MODEL = """model {
  log_surface ~ dnorm(log(typical), 1 / 4)
  log_diffusion ~ dnorm(log(2e-12), 1 / 9)
  surface_sd ~ dnorm(0, 1 / 0.75^2) T(0, )
  diffusion_sd ~ dnorm(0, 1 / 0.75^2) T(0, )
  share ~ dbeta(2, 2)
  rho <- 2 * share - 1
  initial ~ dexp(4 / typical)
  absolute ~ dexp(10 / typical)
  relative ~ dnorm(0, 1 / 0.3^2) T(0, )
  for (i in 1:cores) {
    z[i] <- (v[i] - log_surface + surface_sd^2 / 2) / surface_sd
    v[i] ~ dnorm(log_surface - surface_sd^2 / 2, 1 / surface_sd^2)
    d[i] ~ dnorm(log_diffusion - diffusion_sd^2 / 2 + rho * diffusion_sd * z[i],
                 1 / (diffusion_sd^2 * (1 - rho^2)))
  }
  for (j in 1:readings) {
    content[j] <- initial + (exp(v[core[j]]) - initial) * 2 *
                  phi(-depth[j] / sqrt(2 * exp(d[core[j]]) * 7 * 365.25 * 86400))
    y[j] ~ dnorm(content[j], 1 / (absolute^2 + (relative * content[j])^2))
  }
}"""
WATCHED = ["log_surface", "log_diffusion", "surface_sd", "diffusion_sd", "initial", "relative"]


def write_jags_files(folder: Path) -> None:
    readings = readings_of("BSB")
    names = list(dict.fromkeys(line["core"] for line in readings))
    core = np.array([1 + names.index(line["core"]) for line in readings])
    y = np.array([float(line[CHLORIDE]) for line in readings])
    data = {
        "cores": [len(names)],
        "readings": [len(y)],
        "typical": [np.median([y[core == i].max() for i in set(core)])],
        "core": list(core),
        "depth": [0.0254 * float(line[DEPTH]) for line in readings],
        "y": list(y),
    }
    (folder / "model.bug").write_text(MODEL)
    (folder / "data.R").write_text(
        "".join(f"{name} <- c({', '.join(map(str, values))})\n" for name, values in data.items())
    )
    (folder / "start.R").write_text('".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- 1\n')
    (folder / "script").write_text(
        "model in model.bug\ndata in data.R\ncompile\nparameters in start.R\ninitialize\n"
        + "update 2000\n"
        + "".join(f"monitor {name}\n" for name in WATCHED)
        + f"update {ITERATIONS}\ncoda *\nexit\n"
    )


def effective_draws(chain: Array) -> float:
    """From the autocorrelations up to the first that is negative."""
    spectrum = np.abs(np.fft.rfft(chain - chain.mean(), 2 * len(chain))) ** 2
    covariances = np.fft.irfft(spectrum)[: len(chain)]
    correlations = covariances[: np.argmax(covariances < 0)] / covariances[0]
    return float(len(chain) / (2 * correlations.sum() - 1))


def main() -> None:
    study = shared_file("reference/florida-bsb.toml")
    ours = beside_release("Calibrating the BSB cores", "calibrate", study, "--json")
    with scratch() as folder:
        write_jags_files(folder)
        seconds = run(["jags", "script"], cwd=folder).seconds
        chains = np.loadtxt(folder / "CODAchain1.txt")[:, 1].reshape(len(WATCHED), -1)
    seconds *= EFFECTIVE_DRAWS / min(map(effective_draws, chains[:4]))
    faster("Calibrating the BSB cores", ours.seconds, "JAGS", seconds, 10)
    at_most("  memory", ours.peak_mb, 300, "MB")
    result = ours.json()
    row("  effective states", f"{result['effective_states']:.0f}", f"JAGS {EFFECTIVE_DRAWS} draws")

    found = result["parameters"]
    pairs = [(found["initial_chloride"], "mean", chains[4])]
    for name, mean, sd in [("surface_chloride", 0, 2), ("diffusion", 1, 3)]:
        pairs.append((found[name], "mean", np.exp(chains[mean])))
        pairs.append((found[name], "sd", np.exp(chains[mean]) * np.expm1(chains[sd] ** 2) ** 0.5))
    gaps = [
        abs(np.mean(chain < value) - share)
        for parameter, key, chain in pairs
        for value, share in zip(
            [parameter[key], *parameter[f"{key}_interval"]], [0.5, 0.05, 0.95], strict=True
        )
    ]
    at_most("  medians and intervals: gap in JAGS's probability", float(max(gaps)), 0.03)
