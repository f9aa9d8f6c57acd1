"""The clock that every limit on time reads."""

import sys
import time

# A browser takes several times as long over the same work, and must give the same answers.
SLOWNESS = 5 if sys.platform == "emscripten" else 1


def seconds_worked() -> float:
    """Processor time, so that a busy machine gives the same answers.

    A browser does not tell processor time: there, this is the time that has passed, scaled down.
    """
    return time.process_time() / SLOWNESS
