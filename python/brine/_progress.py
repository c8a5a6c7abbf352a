"""One line that shows a long call, in a terminal or a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Progress = Callable[[str, float], object]

# A call that ends sooner needs no line.
_PATIENCE_SECONDS = 0.5


def _is_watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def shown(wanted: bool | Progress | None) -> Iterator[Progress | None]:
    """The callback for what `progress` asks for. Its line is wiped at the end."""
    if callable(wanted):
        yield wanted
        return
    start = time.monotonic()
    width = 0

    def draw(task: str, fraction: float) -> None:
        nonlocal width
        seconds = time.monotonic() - start
        if seconds < _PATIENCE_SECONDS:
            return
        line = f"{task}: {seconds:.0f} s" + (f", {fraction:.0%}" if fraction > 0 else "")
        width = max(width, len(line))
        print("\r" + line.ljust(width), end="", file=sys.stderr, flush=True)

    try:
        yield draw if (_is_watched() if wanted is None else wanted) else None
    finally:
        if width:
            print("\r" + " " * width + "\r", end="", file=sys.stderr, flush=True)
