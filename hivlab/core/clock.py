"""The clock that every limit on time reads, and the allowance that it makes for a browser."""

import sys
import time

IN_BROWSER = sys.platform == "emscripten"
# A browser takes several times as long over the same work, and must give the same answers.
SLOWNESS = 5 if IN_BROWSER else 1


def allowed(seconds: float) -> float:
    """The time to give, here, to work that may take an installed Python this long."""
    return SLOWNESS * seconds


def seconds_worked() -> float:
    """Processor time, so that a busy machine gives the same answers. A browser does not tell it."""
    return time.monotonic() if IN_BROWSER else time.process_time()
