"""The built-in model fick, written in Python. It runs the same studies, with cores and covers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import erfc, erfcinv

import brine

Array = NDArray[np.float64]


class Fick(brine.Model):
    name = "fick"
    limit_state = "depassivation"
    capacity = "cover"
    parameters = {
        "surface_chloride": "chloride",
        "initial_chloride": brine.Parameter("chloride", default=0),
        "critical_chloride": "chloride",
        "cover": "mm",
        "diffusion": "mm2/year",
        "model_error": brine.Parameter(default=1),
    }

    def width(self, p: brine.Values, time: Array) -> Array:
        return 2 * np.sqrt(np.maximum(p.diffusion * p.model_error, 0)) * np.sqrt(time)

    def damage(self, p: brine.Values, time: Array) -> ArrayLike:
        """The depth at which the content is critical."""
        share = (p.critical_chloride - p.initial_chloride) / (
            p.surface_chloride - p.initial_chloride
        )
        depth = erfcinv(share) * self.width(p, time)
        depth[:, p.surface_chloride < p.critical_chloride] = -np.inf
        depth[:, p.initial_chloride >= p.critical_chloride] = np.inf
        return depth

    def chloride(self, p: brine.Values, time: Array, depth: Array) -> ArrayLike:
        reached = erfc(depth / np.maximum(self.width(p, time), 1e-100))
        return p.initial_chloride + (p.surface_chloride - p.initial_chloride) * reached
