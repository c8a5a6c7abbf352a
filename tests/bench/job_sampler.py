"""Metropolis within Gibbs for a whole job, in many chains at once.

The state is the hyperparameters, log D and log Cs of each core, and any fitted populations of
potentials. The other elements are integrated out.

A core counts once, with the error that docs/methods.md gives it: the calibration's if it
calibrates, unless it also inspects a map with fitted populations, and otherwise its inspection's.
The other readings of a cored element say little about the population, so they weigh the draws
afterwards.
"""

from dataclasses import dataclass

import numpy as np
from cores import DAY, Array
from job_elements import Elements, Population, slice_shares
from job_model import Job, distribution
from scipy import stats

CHAINS = 48
# The proposals are refitted after each stage of the warm-up, and then held.
WARM_UP_SWEEPS = (30, 30, 40, 50, 70, 100, 130)
# A step is this times the conditional covariance's root, over the root of its dimension. The
# range lets it suit both ends of the funnel that a population's sd makes.
STEP_RANGE = (0.6, 3.5)
# Steps of the fitted populations are cheap. These are about their sds on a map of some hundreds.
MIXTURE_STEPS, MIXTURE_SDS = 4, np.array([0.06, 0.2, 0.3, 0.15])


class Calibrated:
    """The default priors of docs/calibration.md. Each hyperparameter is made unbounded."""

    population_axes, error_axes = slice(0, 6), slice(6, 8)

    def __init__(self, job: Job) -> None:
        highest = sorted(max(core.values) for core in job.cores if core.calibrates)
        self.typical = highest[len(highest) // 2]
        self.start = np.log([self.typical, 15, 0.3, 0.3, 1, 0.05, 0.03, 0.05])

    def population(self, state: Array) -> Population:
        surface, diffusion, surface_sd, diffusion_sd, tie, initial = state.T[:6, :, None]
        sds = np.exp(surface_sd), np.exp(diffusion_sd)
        return Population(surface, diffusion, *sds, np.tanh(tie), np.exp(initial))

    def log_prior(self, state: Array) -> Array:
        one = self.population(state)
        absolute, relative = np.exp(state.T[6:, :, None])
        log_mean_surface = one.surface + one.surface_sd**2 / 2
        log_mean_diffusion = one.diffusion + one.diffusion_sd**2 / 2
        density = (
            -((log_mean_surface - np.log(self.typical)) ** 2) / (2 * 2**2)
            - (log_mean_diffusion - np.log(2e-6 * 365.25 * DAY)) ** 2 / (2 * 3**2)
            - (one.surface_sd**2 + one.diffusion_sd**2) / (2 * 0.75**2)
            + np.log1p(-(one.correlation**2))
            - (4 * one.initial + 10 * absolute) / self.typical
            - relative**2 / (2 * 0.3**2)
        )
        jacobian = one.surface_sd * one.diffusion_sd * (1 - one.correlation**2)
        return (density + np.log(jacobian * one.initial * absolute * relative))[:, 0]

    def error_variance(self, state: Array, content: Array) -> Array:
        absolute, relative = np.exp(state.T[6:, :, None])
        return absolute**2 + (1e-4 * self.typical) ** 2 + (relative * content) ** 2


class Correlated:
    """Lognormal Cs and D with a common normal score each, and no initial chloride."""

    population_axes, error_axes = slice(0, 2), None
    start = np.zeros(2)

    def __init__(self, job: Job) -> None:
        entries = [job.parameters[name] for name in ("surface_chloride", "diffusion")]
        self.medians = np.log([distribution(entry).median() for entry in entries])
        self.sds = np.sqrt(np.log1p([entry["cov"] ** 2 for entry in entries]))
        self.shared = np.array([entry["correlation"] for entry in entries])

    def population(self, state: Array) -> Population:
        surface, diffusion = (self.medians + self.sds * np.sqrt(self.shared) * state).T[..., None]
        own, zero = self.sds * np.sqrt(1 - self.shared), np.zeros_like(surface)
        return Population(surface, diffusion, zero + own[0], zero + own[1], zero, zero)

    def log_prior(self, state: Array) -> Array:
        return -(state**2).sum(axis=1) / 2

    def error_variance(self, state: Array, content: Array) -> Array:
        return np.full_like(content, np.nan)


def conditional_root(draws: Array, axes: slice) -> Array:
    """The root of the covariance of some columns, given the others."""
    precision = np.linalg.inv(np.cov(draws.T))
    return np.linalg.cholesky(np.linalg.inv(precision[axes, axes]))


class Chains:
    """`state` is by chain and hyperparameter; `cores` by log D or log Cs, chain and core."""

    def __init__(self, job: Job, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.elements = Elements(job)
        calibrated = any(core.calibrates for core in job.cores)
        self.prior = Calibrated(job) if calibrated else Correlated(job)
        counts = [len(core.values) for core in job.cores]
        self.owner = np.repeat(np.arange(len(counts)), counts)
        self.firsts = np.cumsum([0, *counts[:-1]])
        self.slices = np.concatenate([core.slices for core in job.cores])
        self.values = np.concatenate([core.values for core in job.cores])
        self.years = np.array([core.years for core in job.cores])
        estimated = [core.calibrates and not (job.fitted and core.error_sd) for core in job.cores]
        self.estimated = np.repeat(estimated, counts)
        self.given_variance = np.repeat([(core.error_sd or 0) ** 2 for core in job.cores], counts)

        size = len(self.prior.start)
        self.state = self.prior.start + 0.3 * self.random.normal(size=(CHAINS, size))
        scores = self.random.normal(size=(2, CHAINS, len(counts)))
        self.cores = np.array(self.prior.population(self.state).log_values(*scores))
        self.mixture = np.zeros((CHAINS, 4))
        self.map_term = self.map_terms(self.state, self.mixture)
        self.core_terms = self.reading_terms(self.state, self.cores)
        self.core_roots = np.tile(0.1 * np.eye(2), (len(counts), 1, 1))
        self.roots: dict[str, Array] = {}

    def map_terms(self, state: Array, mixture: Array) -> Array:
        at_survey = self.elements.at_survey(self.prior.population(state))
        return self.elements.log_likelihood(at_survey, mixture)

    def reading_terms(self, state: Array, cores: Array) -> Array:
        """The log likelihood of each core's readings."""
        initial = self.prior.population(state).initial
        diffusion, surface = np.exp(cores)
        shares = slice_shares(self.slices, 2 * np.sqrt(diffusion * self.years)[:, self.owner])
        content = initial + (surface[:, self.owner] - initial) * shares
        estimate = self.prior.error_variance(state, content)
        variance = np.where(self.estimated, estimate, self.given_variance)
        terms = -((self.values - content) ** 2 / variance + np.log(variance)) / 2
        return np.add.reduceat(terms, self.firsts, axis=1)

    def accepts(self, gain: Array) -> Array:
        return gain > -self.random.exponential(size=gain.shape)

    def steps(self, *shape: int) -> Array:
        lengths = np.exp(self.random.uniform(*np.log(STEP_RANGE), (*shape[:-1], 1)))
        return lengths * self.random.normal(size=shape) / np.sqrt(shape[-1])

    def move_cores(self) -> None:
        steps = np.einsum("kij,ckj->ick", self.core_roots, self.steps(*self.cores.shape[1:], 2))
        new = self.cores + steps
        population = self.prior.population(self.state)
        terms = self.reading_terms(self.state, new)
        gain = population.log_density(*new) - population.log_density(*self.cores)
        taken = self.accepts(gain + terms - self.core_terms)
        self.cores = np.where(taken, new, self.cores)
        self.core_terms = np.where(taken, terms, self.core_terms)

    def move_state(self, move: str, axes: slice) -> None:
        """A non-centred move holds the cores' scores. The others hold their values."""
        size = axes.stop - axes.start
        state, cores = self.state.copy(), self.cores
        state[:, axes] += self.steps(CHAINS, size) @ self.roots.get(move, 0.1 * np.eye(size)).T
        old, new = self.prior.population(self.state), self.prior.population(state)
        if move == "non-centred":
            cores = np.array(new.log_values(*old.scores(*cores)))
        terms = self.reading_terms(state, cores)
        gain = (terms - self.core_terms).sum(axis=1)
        if move == "centred":
            gain += (new.log_density(*cores) - old.log_density(*cores)).sum(axis=1)
        gain += self.prior.log_prior(state) - self.prior.log_prior(self.state)
        # Delayed acceptance: the costly map is asked only about the steps that the cores allow.
        taken, map_term = self.accepts(gain), self.map_term.copy()
        if move != "error" and taken.any():
            map_term[taken] = self.map_terms(state[taken], self.mixture[taken])
            taken &= self.accepts(map_term - self.map_term)
        self.state = np.where(taken[:, None], state, self.state)
        self.cores = np.where(taken[:, None], cores, self.cores)
        self.core_terms = np.where(taken[:, None], terms, self.core_terms)
        self.map_term = np.where(taken, map_term, self.map_term)

    def move_mixture(self) -> None:
        at_survey = self.elements.at_survey(self.prior.population(self.state))
        for _ in range(MIXTURE_STEPS):
            new = self.mixture + MIXTURE_SDS * self.steps(*self.mixture.shape)
            term = self.elements.log_likelihood(at_survey, new)
            taken = self.accepts(term - self.map_term + (self.mixture**2 - new**2).sum(axis=1) / 2)
            self.mixture = np.where(taken[:, None], new, self.mixture)
            self.map_term = np.where(taken, term, self.map_term)

    def sweep(self) -> None:
        if self.elements.job.fitted:
            self.move_mixture()
        for move in ("centred", "non-centred", "centred"):
            self.move_cores()
            self.move_state(move, self.prior.population_axes)
        if self.prior.error_axes:
            self.move_state("error", self.prior.error_axes)

    def warm_up(self, sweeps: int) -> None:
        centred, non_centred, cores = [], [], []
        for _ in range(sweeps):
            self.sweep()
            scores = self.prior.population(self.state).scores(*self.cores)
            centred.append(np.hstack([self.state, *self.cores]))
            non_centred.append(np.hstack([self.state, *scores]))
            cores.append(self.cores)
        for move, draws, axes in (
            ("centred", centred, self.prior.population_axes),
            ("non-centred", non_centred, self.prior.population_axes),
            ("error", centred, self.prior.error_axes),
        ):
            if axes:
                self.roots[move] = conditional_root(np.vstack(draws[sweeps // 2 :]), axes)
        by_core = np.hstack(cores[sweeps // 2 :]).transpose(2, 0, 1)
        self.core_roots = np.linalg.cholesky([np.cov(draws) for draws in by_core])


def system_failure(job: Job, probabilities: Array) -> Array:
    """By chain and time. Components are added one by one to the distribution of the count."""
    assert job.system
    needed = job.system["fails_when"]
    counts = np.zeros((needed + 1, len(probabilities), len(job.times)))
    counts[0] = 1
    for component in probabilities.transpose(1, 0, 2):
        moved = counts[:-1] * component
        counts[:-1] -= moved
        counts[1:] += moved
    return counts[-1]


@dataclass(frozen=True)
class Estimate:
    mean: Array
    standard_error: Array


def weighted_estimate(sums: Array, weights: Array) -> Estimate:
    """The chains, on the first axis, are independent, so their scatter gives the error."""
    mean = sums.sum(axis=0) / weights.sum()
    residuals = (sums - np.multiply.outer(weights, mean)) / weights.mean()
    return Estimate(mean, stats.sem(residuals))


def sample(job: Job, draws: int, thinning: int, seed: int = 1) -> tuple[Estimate, Estimate]:
    """The study's probability by time, and that of each element by time."""
    chains = Chains(job, seed)
    for sweeps in WARM_UP_SWEEPS:
        chains.warm_up(sweeps)
    weights = np.zeros(CHAINS)
    whole = np.zeros((CHAINS, len(job.times)))
    each = np.zeros((CHAINS, len(job.elements), len(job.times)))
    for _ in range(draws):
        for _ in range(thinning):
            chains.sweep()
        population = chains.prior.population(chains.state)
        given, log_weight = chains.elements.posterior(population, chains.mixture)
        weight = np.exp(log_weight)
        weights += weight
        whole += weight[:, None] * (system_failure(job, given) if job.system else given.mean(1))
        each += weight[:, None, None] * given
    return weighted_estimate(whole, weights), weighted_estimate(each, weights)
