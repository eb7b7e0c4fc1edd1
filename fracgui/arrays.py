"""Names for the array types that signatures use, and division that tolerates empty nodes."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Complexes: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 0.0) -> NDArray[Any]:
    """`top / bottom`, and `otherwise` where `bottom` is zero: empty nodes ride along in batches."""
    bottom = np.asarray(bottom)
    usable = bottom != 0
    if np.count_nonzero(usable) == bottom.size:
        return np.asarray(np.divide(top, bottom))
    return np.where(usable, np.divide(top, np.where(usable, bottom, 1)), otherwise)


def edges_of(group: Ints, groups: int) -> Ints:
    """(groups + 1,) where each begins among sorted `group` numbers, and where the last ends."""
    return np.searchsorted(group, np.arange(groups + 1))
