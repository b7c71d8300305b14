"""Choosing each shift from the system: the one that leaves the least of the residual.

The residual is judged on a small projection of A, whose basis is the recent iterates of a few
random columns. Shifts are real, and come from a grid so that their factors serve many steps. That
suits modes that are real or well damped, but not oscillations that are barely damped.

References:
    Kürschner (2019), "Approximate residual-minimizing shift parameters for the low-rank ADI
        iteration", Electronic Transactions on Numerical Analysis.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from twostep.checks import Array

COLUMNS = 2  # of the residual that are followed
_MEMORY, _POWERS = 6, 2  # the earlier iterates in the basis, and the powers of A on the newest
# A step of the grid multiplies the time constant 1 / (1 - |a|) by 2.5, up to about 10⁷.
_GRID = np.tanh(0.45 * (np.arange(-19, 19) + 0.5))


class Shifts:
    """The shifts of one iteration."""

    def __init__(self) -> None:
        self._iterates: deque[Array] = deque(maxlen=_MEMORY)

    def next(self, apply: Callable[[Array], Array], residual: Array) -> float:
        """For these `COLUMNS` of the residual, and the matrix that `apply` multiplies by."""
        powers = [residual]
        for _ in range(_POWERS):
            powers.append(apply(powers[-1]))
        columns = np.hstack([*powers, *self._iterates])
        basis = np.linalg.qr(columns / (np.linalg.norm(columns, axis=0) + 1e-300))[0]
        self._iterates.append(residual.copy())
        modes, vectors = np.linalg.eig(basis.T @ apply(basis))
        modes = np.where(abs(modes) > 1, 1 / modes.conj(), modes)
        # Mode by mode, since the norm itself may have to rise before it can fall.
        shares = np.sum(abs(np.linalg.lstsq(vectors, basis.T @ residual)[0]) ** 2, axis=1)
        factors = abs((modes - _GRID[:, None]) / (1 - _GRID[:, None] * modes)) ** 2
        return float(_GRID[(factors @ shares).argmin()])
