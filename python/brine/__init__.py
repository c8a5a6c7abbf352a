"""Bayesian networks for updating predictions of degradation.

Each command of the program is a function of the same name, such as `update`. `Network` is the
engine by itself, and `Model` is the base of a deterioration model of your own.
"""

from ._core import version as __version__
from ._errors import BrineWarning, InputError, NoAnswerError
from ._model import Model, Parameter, Values
from ._network import Network, Posterior
from ._result import Record, Result
from ._workflows import (
    calibrate,
    convert,
    design,
    distribution,
    errors,
    fit,
    infer,
    init,
    plan,
    pod,
    predict,
    system,
    update,
)

__all__ = [
    "BrineWarning",
    "InputError",
    "Model",
    "Network",
    "NoAnswerError",
    "Parameter",
    "Posterior",
    "Record",
    "Result",
    "Values",
    "__version__",
    "calibrate",
    "convert",
    "design",
    "distribution",
    "errors",
    "fit",
    "infer",
    "init",
    "plan",
    "pod",
    "predict",
    "system",
    "update",
]
