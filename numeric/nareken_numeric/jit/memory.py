"""Arrays for outputs, made of the memory of earlier outputs that nothing refers to any more.

The system clears each new page, which takes longer than most kernels take to fill it.
"""

import math
import weakref
from collections import deque
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

SMALLEST, LARGEST = 2**17, 2**20  # numbers; malloc reuses smaller arrays well enough
LINE = 64  # bytes
MOST_SPARES = 8  # so at most 64 MiB is held back

_spares: deque[NDArray[np.float64]] = deque(maxlen=MOST_SPARES)


def new_output(shape: tuple[int, ...]) -> NDArray[np.float64]:
    """A large one starts at a line of the cache."""
    size = math.prod(shape)
    if size < SMALLEST:
        return np.empty(shape)
    store = _spare(size + LINE // 8)
    # Behind a memoryview, every view of the output keeps `lent` alive, and not just the store.
    lent = np.frombuffer(store.data, count=size, offset=-store.ctypes.data % LINE)
    if size <= LARGEST:
        weakref.finalize(lent, _spares.append, store).atexit = False
    return lent.reshape(shape)


def _spare(size: int) -> NDArray[np.float64]:
    with suppress(IndexError):
        while True:
            if (store := _spares.pop()).size == size:
                return store
    return np.empty(size)
