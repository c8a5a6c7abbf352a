"""A job's elements given their population, by quadrature.

A population is a row of `Population`: log Cs and log D are jointly normal across the elements.
Steel has depassivated when the front, the depth of the critical content, has passed its cover.
"""

from typing import NamedTuple

import numpy as np
from cores import Array
from job_model import Core, Job, distribution
from scipy import fft, special, stats

# The logarithm of a depth in mm. Its ends lie far from any cover, because an FFT wraps round.
STEP = 0.0125
LOG_DEPTHS = -3 + STEP * np.arange(1024)
SHALLOWEST, DEEPEST = 0.0, 7.0
# The cover's grid is finer, because a core leaves the front sharp enough to feel a step's width.
LOG_COVERS = np.arange(0, 6, STEP / 8)
# The grid of a cored element, in mm2/year and % binder. Its steps are under the sharpest core's sd.
LOG_DIFFUSIONS = np.arange(np.log(0.5), np.log(1000), 0.04)
LOG_SURFACES = np.arange(np.log(0.1), np.log(30), 0.02)
INITIALS = np.linspace(0, 0.7, 25) ** 2
# A point of that grid is left out if its log likelihood is always this far under the best.
NEGLIGIBLE = 25


class Population(NamedTuple):
    """Each field has a row for each chain, and one column."""

    surface: Array
    diffusion: Array
    surface_sd: Array
    diffusion_sd: Array
    correlation: Array
    initial: Array

    def log_values(self, first: Array, second: Array) -> tuple[Array, Array]:
        """Log D and log Cs at independent normal scores."""
        score = self.correlation * first + np.sqrt(1 - self.correlation**2) * second
        return self.diffusion + self.diffusion_sd * first, self.surface + self.surface_sd * score

    def scores(self, log_diffusion: Array, log_surface: Array) -> tuple[Array, Array]:
        first = (log_diffusion - self.diffusion) / self.diffusion_sd
        score = (log_surface - self.surface) / self.surface_sd
        return first, (score - self.correlation * first) / np.sqrt(1 - self.correlation**2)

    def log_density(self, log_diffusion: Array, log_surface: Array) -> Array:
        first, second = self.scores(log_diffusion, log_surface)
        volume = self.surface_sd * self.diffusion_sd * np.sqrt(1 - self.correlation**2)
        return -(first**2 + second**2) / 2 - np.log(volume)


def normal_nodes(count: int, reach: float = 5.0) -> tuple[Array, Array]:
    """The trapezoidal rule, which converges geometrically under a normal density."""
    scores = np.linspace(-reach, reach, count)
    weights = np.exp(-(scores**2) / 2)
    return scores, weights / weights.sum()


def slice_shares(slices: Array, width: Array) -> Array:
    """The mean of erfc(depth / width) over each slice, whose two ends are the last axis."""
    top, bottom = slices[..., 0] / width, slices[..., 1] / width
    if np.array_equal(slices[..., 0], slices[..., 1]):
        return special.erfc(top)

    def tail_integral(z: Array) -> Array:
        return np.exp(-(z**2)) / np.sqrt(np.pi) - z * special.erfc(z)

    return (tail_integral(top) - tail_integral(bottom)) / (bottom - top)


class Front:
    """Its logarithm where D t is 1 mm2, on nodes of the critical content that have `weights`."""

    def __init__(self, job: Job) -> None:
        scores, self.weights = normal_nodes(21)
        self.critical = distribution(job.parameters["critical_chloride"]).ppf(special.ndtr(scores))

    def __call__(self, log_surface: Array, initial: Array) -> Array:
        excess = np.maximum(np.exp(log_surface) - initial, 1e-12)[..., None]
        share = np.clip((self.critical - initial[..., None]) / excess, 1e-300, 1 - 1e-12)
        return np.where(share > 1e-300, np.log(-np.sqrt(2) * special.ndtri(share / 2)), 100.0)


class CoredElement:
    """A grid of log D and log Cs. Its weights' logarithm is linear in `terms`."""

    def __init__(self, job: Job, core: Core, cover_cdf: Array, times: list[float]) -> None:
        assert core.error_sd
        self.initials = INITIALS if any(one.calibrates for one in job.cores) else INITIALS[:1]
        u, v = np.meshgrid(LOG_DIFFUSIONS, LOG_SURFACES, indexing="ij")
        width = 2 * np.sqrt(np.exp(LOG_DIFFUSIONS) * core.years)
        shares = slice_shares(np.array(core.slices), width[:, None, None])
        misfit = (np.array(core.values) - np.exp(v)[..., None] * shares) / core.error_sd
        rest = np.broadcast_to((1 - shares) / core.error_sd, misfit.shape)
        by_power = np.sum([-(misfit**2) / 2, misfit * rest, -(rest**2) / 2], axis=-1)
        best = np.polynomial.polynomial.polyval(self.initials, by_power).max(axis=-1)
        kept = best > best.max() - NEGLIGIBLE
        self.terms = np.array([*by_power, u, v, u * u, u * v, v * v])[:, kept]

        front = Front(job)
        spreads = (u[kept][:, None, None] + np.log(times)[:, None]) / 2
        tables = []
        for initial in self.initials:
            fronts = front(LOG_SURFACES, np.array(initial))[np.nonzero(kept)[1], None] + spreads
            tables.append(np.interp(fronts, LOG_COVERS, cover_cdf) @ front.weights)
        self.tables = np.hstack(tables)

    def chances(self, one: Population) -> Array:
        """Of depassivation by chain and time, given the core with its inspection's error."""
        rest = 1 - one.correlation**2
        uu, vv = -0.5 / (rest * one.diffusion_sd**2), -0.5 / (rest * one.surface_sd**2)
        uv = one.correlation / (rest * one.diffusion_sd * one.surface_sd)
        u, v = (
            -2 * uu * one.diffusion - uv * one.surface,
            -2 * vv * one.surface - uv * one.diffusion,
        )
        log_mass = np.hstack([one.initial ** np.arange(3), u, v, uu, uv, vv]) @ self.terms
        log_mass -= log_mass.max(axis=1, keepdims=True)
        mass = np.exp(np.maximum(log_mass, -100, out=log_mass), out=log_mass)
        by_initial = mass @ self.tables / mass.sum(axis=1, keepdims=True)
        nodes = np.eye(len(self.initials))
        parts = [np.interp(one.initial[:, 0], self.initials, node) for node in nodes]
        return np.einsum("kc,ckt->ct", parts, by_initial.reshape(len(mass), len(nodes), -1))


class Elements:
    """Elements stand in the order of `job.elements`. Those of one cover reading share a row."""

    def __init__(self, job: Job) -> None:
        self.job = job
        elements = list(job.elements.values())
        self.active = np.array([element.active for element in elements])
        self.passive = np.array([element.passive for element in elements])
        self.potentials = np.array([element.fitted_potential for element in elements], dtype=float)
        readings = list(dict.fromkeys(element.cover for element in elements))
        self.cover_row = np.array([readings.index(element.cover) for element in elements])
        depths = np.exp(LOG_COVERS)
        prior = distribution(job.parameters["cover"]).pdf(depths) * depths
        masses = prior * [
            np.ones_like(depths) if one is None else stats.norm.pdf(one, depths, job.cover_error_sd)
            for one in readings
        ]
        masses /= masses.sum(axis=1, keepdims=True)
        cover_cdfs = np.cumsum(masses, axis=1) - masses / 2
        # Subnormal numbers would slow every product with it.
        cover_cdfs[cover_cdfs < 1e-30] = 0
        self.front = Front(job)
        self.times = list(dict.fromkeys([job.survey_year or job.times[0], *job.times]))
        # Time only shifts the log of the front, so the covers are shifted back instead.
        self.shifted_cdfs = [
            np.transpose([np.interp(LOG_DEPTHS + shift, LOG_COVERS, cdf) for cdf in cover_cdfs])
            for shift in np.log(np.divide(self.times, self.times[0])) / 2
        ]
        self.cored = {}
        for core in job.cores:
            if core.error_sd and core.position:
                element = list(job.elements).index(core.position)
                cover_cdf = cover_cdfs[self.cover_row[element]]
                self.cored[element] = CoredElement(job, core, cover_cdf, self.times)
        self.surveyed = np.flatnonzero((self.active != self.passive) | ~np.isnan(self.potentials))
        self.surveyed = self.surveyed[~np.isin(self.surveyed, list(self.cored))]

    def chances(self, population: Population, times: int) -> Array:
        """Of depassivation by chain, cover reading and time, for the first so many times.

        Given Cs and the critical content the log of the front is normal. Its means are binned,
        and the bins are convolved with that normal.
        """
        scores, weights = normal_nodes(25)
        slope = population.correlation * population.diffusion_sd
        log_spread = (population.diffusion + slope * scores + np.log(self.times[0])) / 2
        log_surface = population.surface + population.surface_sd * scores
        means = self.front(log_surface, population.initial) + log_spread[..., None]
        mass = weights[:, None] * self.front.weights * (means > SHALLOWEST - 5)
        place = (np.clip(means, SHALLOWEST, DEEPEST) - LOG_DEPTHS[0]) / STEP
        chains, size = len(means), len(LOG_DEPTHS)
        lower = place.astype(np.int64)
        upper_mass = mass * (place - lower)
        index = (lower + size * np.arange(chains)[:, None, None]).ravel()
        bins = np.bincount(index, (mass - upper_mass).ravel(), chains * size)
        bins += np.bincount(index + 1, upper_mass.ravel(), chains * size)
        variance = (population.diffusion_sd**2 - slope**2) / 4
        kernel = np.exp(np.maximum(-2 * variance * (np.pi * fft.rfftfreq(size, STEP)) ** 2, -100))
        fronts = fft.irfft(fft.rfft(bins.reshape(chains, size)) * kernel)
        return np.clip(np.stack([fronts @ cdf for cdf in self.shifted_cdfs[:times]], -1), 0, 1)

    def likelihoods(self, mixture: Array) -> tuple[Array, Array]:
        """By chain and element, if active and if passive.

        `mixture` holds each chain's four normal scores under the prior of docs/methods.md.
        """
        if not self.job.fitted:
            return self.active[None], self.passive[None]
        active, passive = self.job.fitted["active"], self.job.fitted["passive"]
        shift, gap, active_sd, passive_sd = mixture.T[..., None]
        upper = passive["mean"] + 50 * shift
        lower = upper - (passive["mean"] - active["mean"]) * np.exp(0.3 * gap)

        def density(mean: Array, sd: Array) -> Array:
            return np.nan_to_num(np.exp(-(((self.potentials - mean) / sd) ** 2) / 2) / sd, nan=1)

        return (
            self.active * density(lower, active["sd"] * np.exp(0.35 * active_sd)),
            self.passive * density(upper, passive["sd"] * np.exp(0.35 * passive_sd)),
        )

    def at_survey(self, population: Population) -> Array:
        """The chances of the elements that have a potential or an indication, and no core."""
        if not len(self.surveyed):
            return np.zeros((len(population.surface), 0))
        return self.chances(population, 1)[:, self.cover_row[self.surveyed], 0]

    def log_likelihood(self, at_survey: Array, mixture: Array) -> Array:
        active, passive = (one[:, self.surveyed] for one in self.likelihoods(mixture))
        return np.log(passive + (active - passive) * at_survey).sum(axis=1)

    def posterior(self, population: Population, mixture: Array) -> tuple[Array, Array]:
        """Probabilities by chain, element and time; and what `log_likelihood` leaves out."""
        chance = self.chances(population, len(self.times))[:, self.cover_row]
        for element, cored in self.cored.items():
            chance[:, element] = cored.chances(population)
        at_survey = chance[..., :1]
        chance = chance[..., [self.times.index(years) for years in self.job.times]]
        active, passive = (one[..., None] for one in self.likelihoods(mixture))
        evidence = passive + (active - passive) * at_survey
        joint = passive * chance + (active - passive) * np.minimum(chance, at_survey)
        return joint / evidence, np.log(evidence[:, list(self.cored), 0]).sum(axis=1)
