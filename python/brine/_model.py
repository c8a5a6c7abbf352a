"""Deterioration models in Python."""

import abc
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._errors import InputError
from ._tables import Array


class Parameter(NamedTuple):
    """A parameter's unit, its value where a study gives none, and where it has a meaning."""

    unit: str = ""
    default: float | None = None
    min: float = -math.inf
    max: float = math.inf


class Values:
    """A batch of cases. `p.name` or `p["name"]` is an array with that parameter of each case."""

    def __init__(self, columns: Mapping[str, Array]) -> None:
        self.__dict__.update(columns)

    def __getitem__(self, name: str) -> Array:
        found: Array = getattr(self, name)
        return found

    def __getattr__(self, name: str) -> Array:
        reason = " (the network integrates over a cover itself)" if name == "cover" else ""
        raise AttributeError(f"the batch has no {name!r}{reason}, only {', '.join(vars(self))}")


class Model(abc.ABC):
    """A deterioration model, whose limit state is reached when `damage` reaches the capacity.

    Give an instance to `predict`, `update` or `system` as `model`. Several threads call it, one
    at a time and in no fixed order.
    """

    name: str = ""
    """As a study and a report call it. By default it is the name of the class."""
    limit_state: str = "failure"
    """A noun for the report, such as "fracture"."""
    parameters: Mapping[str, str | Parameter]
    """The unit that the methods want each parameter in, with "" for a plain number."""
    capacity: str
    """The parameter that the damage must reach."""
    quantities: Mapping[str, str] = {}
    """The unit of each further thing that inspections see. Each is a method like `damage`."""

    @abc.abstractmethod
    def damage(self, p: Values, time: Array) -> ArrayLike:
        """In the unit of the capacity. It never falls with time, and may be infinite.

        `time` is a column of years, so a formula gives a row for each time and a column for each
        case.
        """


class Adapter:
    """What the library reads of a Model, and calls."""

    def __init__(self, model: Model) -> None:
        if not isinstance(model, Model):
            raise TypeError(
                f"model must be an instance of a subclass of brine.Model, not {model!r}"
            )
        self._model = model
        self.name = model.name or type(model).__name__
        for needed, kind in (("parameters", Mapping), ("capacity", str), ("limit_state", str)):
            if not isinstance(getattr(model, needed, None), kind):
                raise self._fault(f"it needs {needed}, as a {'text' if kind is str else 'dict'}")
        self.limit_state = model.limit_state
        self.capacity = model.capacity
        self.parameters = [self._described(*item) for item in model.parameters.items()]
        self.quantities = [self._described(*item) for item in model.quantities.items()]
        self.has_chloride = callable(getattr(model, "chloride", None))
        for name in model.quantities:
            if not callable(getattr(model, name, None)):
                raise self._fault(f"its quantity {name} needs a method {name}(self, p, time)")
        self._names = list(model.parameters)
        self._checked: set[str] = set()

    def _fault(self, text: str) -> InputError:
        return InputError(f"the model {self.name}: {text}")

    def _described(self, name: str, given: str | Parameter) -> tuple[Any, ...]:
        if not isinstance(given, str | Parameter):
            raise self._fault(f'{name} is {given!r}; give its unit, such as "mm", or a Parameter')
        return (name, *(Parameter(given) if isinstance(given, str) else given))

    def __call__(self, function: str, batch: Array, cases: int, times: int) -> Array:
        """`batch` holds the cases of each parameter, then the times, and then any depths."""
        size = len(self._names) * cases
        columns = dict(zip(self._names, batch[:size].reshape(-1, cases), strict=True))
        columns.pop("cover", None)
        years, depths = batch[size : size + times, None], batch[size + times :, None]
        places = (years, depths) if depths.size else (years,)
        if function in self._checked or cases == 1:
            return self._evaluate(function, columns, places, cases)
        # A model may change its batch in place.
        copies = {name: values.copy() for name, values in columns.items()}
        found = self._evaluate(function, copies, tuple(place.copy() for place in places), cases)
        self._check_alone(function, columns, places, found.reshape(-1, cases)[-1])
        return found

    def _check_alone(
        self, function: str, columns: dict[str, Array], places: tuple[Array, ...], last: Array
    ) -> None:
        """A case must have the same value at the last time, whatever else is in its batch."""
        telling = np.flatnonzero(np.isfinite(last) & (last != 0))
        if telling.size == 0:
            return
        self._checked.add(function)
        case = telling[np.argmax(np.abs(last[telling]))]
        alone = [place[-1:] for place in places]
        if function == "damage" and len(places[0]) == 1:
            alone = [places[0] * [[0.5], [1]]]
        one = {name: values[[case]] for name, values in columns.items()}
        again = self._evaluate(function, one, tuple(alone), 1).ravel()[-1]
        # A numerical solver may take other steps in another batch.
        if not math.isclose(again, last[case], rel_tol=0.01):
            raise self._fault(
                f"{function} gave {last[case]:.4g} for one case, and {again:.4g} for the same case "
                "alone. It must not draw random numbers, nor sum or average over cases or times"
            )

    def _evaluate(
        self, function: str, columns: dict[str, Array], places: tuple[Array, ...], cases: int
    ) -> Array:
        # Extreme cases may overflow, and np.where computes both sides. Only a NaN is a fault.
        with np.errstate(all="ignore"):
            returned = getattr(self._model, function)(Values(columns), *places)
        found = np.asarray(returned)
        if found.dtype.kind not in "fiu":
            kind = found.dtype if found.ndim else type(returned).__name__
            raise self._fault(f"{function} returned {kind}; it must return real numbers")
        shape = (len(places[-1]), cases)
        # A quantity need not change with time, but damage that does not is a slip.
        if found.shape != shape and (
            function in ("damage", "chloride") or found.shape != shape[1:]
        ):
            row = "depth" if function == "chloride" else "time"
            raise self._fault(
                f"{function} returned the shape {found.shape}; it must be {shape}, with a row for "
                f"each {row} and a column for each case of " + ", ".join(columns)
            )
        if found is not returned and np.ma.is_masked(returned):
            found = np.ma.filled(returned.astype(np.float64), np.nan)
        return np.ascontiguousarray(found, dtype=np.float64)
