"""Arrays of mostly small counts, kept exactly in about a byte a cell."""

from math import prod

import numpy as np

_OTHER = 255  # stands for any value that is not a whole number below it
_MOST_UNPACKED = 2**25  # cells


class Packed:
    """A stack of float32 arrays of one shape, which are set and read one at a time."""

    def __init__(self, length: int, shape: tuple[int, ...]) -> None:
        self._small = np.zeros((length, *shape), np.uint8)
        self._others = [np.empty(0, np.float32)] * length

    def __len__(self) -> int:
        return len(self._small)

    def __setitem__(self, place: int, values: np.ndarray) -> None:
        small = self._small[place]
        small[:] = np.fmin(np.abs(values), _OTHER)
        small[small != values] = _OTHER
        self._others[place] = values[small == _OTHER]

    def __getitem__(self, place: int) -> np.ndarray:
        values = self._small[place].astype(np.float32)
        values[self._small[place] == _OTHER] = self._others[place]
        return values


def stack(length: int, shape: tuple[int, ...]) -> Packed | np.ndarray:
    """Of zeros. Packing takes time, so only a large one is packed."""
    return Packed(length, shape) if length * prod(shape) > _MOST_UNPACKED else np.zeros((length, *shape), np.float32)
