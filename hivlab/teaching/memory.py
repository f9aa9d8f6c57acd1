"""How much memory and stack this Python has taken, or zero where that cannot be told."""

import ctypes
import sys

if sys.platform == "emscripten":
    _runtime = ctypes.CDLL(None)
    _runtime.emscripten_get_heap_size.restype = ctypes.c_size_t

    def peak_megabytes() -> float:
        return _runtime.emscripten_get_heap_size() / 2**20  # the heap never shrinks

elif sys.platform == "win32":

    def peak_megabytes() -> float:
        return 0.0

else:
    import resource

    def peak_megabytes() -> float:
        per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / per_megabyte


def free_stack_bytes() -> int:
    """Only in a browser, since an installed Python guards its own stack."""
    if sys.platform == "emscripten":
        return int(_runtime.emscripten_stack_get_free())
    return 0
