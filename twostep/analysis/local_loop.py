"""The internal dynamics near a block of columns, for analyses that never form a dense A_z.

A response that starts in a tile is followed on a window around it. What would leave the window is
dropped, but measured, so that every result can say how much it may have lost.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from twostep.model import windows
from twostep.model.checks import Array, Indices, Sparse
from twostep.model.taps import Taps, joint_pattern
from twostep.model.tiles import tile, widen

FIRST_HALO = 4  # in steps of Delta, each of which spans a few hops
_TILE = 32
WHOLE_PLANT = 256  # up to this many states, the one window is the plant
_BLOCK_ENTRIES = 150_000  # of a block's responses at one time: in the cache, yet worth a task


@dataclass(frozen=True, eq=False)
class LocalLoop:
    """The dynamics on the windows of some tiles, w states in all, that do not interact.

    Column c of a response belongs to the c-th state of every tile at once.

    Attributes:
        last_row: (w, order w), the last block row of A_z.
        edge: the entries of z that partly leave their window in one step.
        escape: (tiles, edge), how much of each does.
        adder: (tiles, w), which sums over each window.
        start: (w, columns), an impulse at each state of each tile.
    """

    last_row: Sparse | Array
    edge: Indices
    escape: Sparse
    adder: Sparse
    start: Array

    @property
    def order(self) -> int:
        """The number of taps."""
        return int(self.last_row.shape[1] // len(self.start))

    def impulse(self, block: int = -1) -> Array:
        """z with `start` in one of its blocks; the last is the newest."""
        z = np.zeros((self.order, *self.start.shape))
        z[block] = self.start
        return z.reshape(-1, self.start.shape[1])

    def advance(self, z: Array) -> Array:
        """`A_z z`."""
        return np.concatenate([z[len(self.start) :], self.last_row @ z])

    def leak(self, z: Array) -> Array:
        """(tiles, columns): a bound on the 1-norm that the next step drops from each column."""
        return self.escape @ np.abs(z[self.edge])


@dataclass(frozen=True, eq=False)
class Cover:
    """Tiles, their windows, and the blocks of them that are worked on together."""

    tiles: Sparse
    windows: Sparse
    blocks: list[Indices]

    @property
    def whole(self) -> bool:
        """Whether every window is the whole plant, so that nothing is ever dropped."""
        return bool(self.windows.nnz == np.prod(self.windows.shape))

    @property
    def entries(self) -> float:
        """How many numbers the responses of all columns hold at one time."""
        return float(windows.sizes(self.tiles).astype(float) @ windows.sizes(self.windows))

    def cut(self, block: Indices) -> tuple[Sparse, Sparse]:
        """The tiles of a block, and their windows."""
        return self.tiles[block], self.windows[block]


class Tiling:
    """The states, tiled along the pattern of `taps`, which is Delta or contains it."""

    def __init__(self, taps: Taps) -> None:
        self.n = taps[0].shape[0]
        if self.n > WHOLE_PLANT:
            reach = joint_pattern(taps)
            self._spread = sp.csr_array(reach.T)  # row j: the states that j moves in one step
            self._tiles = tile(reach + self._spread, _TILE)

    def cover(self, halo: int) -> Cover:
        """Windows of `halo` steps, or the whole plant where they would be most of it anyway."""
        if self.n > WHOLE_PLANT:
            wide = widen(self._tiles, self._spread, halo)
            if wide.nnz < 0.5 * self.n * wide.shape[0]:
                block = wide.indptr[:-1] // (_BLOCK_ENTRIES // _TILE)
                cuts = np.flatnonzero(np.diff(block)) + 1
                return Cover(self._tiles, wide, np.split(np.arange(len(block)), cuts))
        runs = tile(sp.csr_array((self.n, self.n)), WHOLE_PLANT)
        whole = windows.as_windows(np.ones(runs.shape, dtype=bool))
        return Cover(runs, whole, list(np.arange(runs.shape[0])[:, None]))


class LocalLoops:
    """Cuts the `LocalLoop` of any block out of Delta."""

    def __init__(self, Delta: Taps) -> None:
        self._oldest_first = Delta[::-1]
        self._column_sums = [abs(tap).sum(axis=0) for tap in self._oldest_first]

    def on(self, tiles: Sparse, wide: Sparse) -> LocalLoop:
        """The dynamics on the windows `wide` of `tiles`."""
        inside = sp.hstack([windows.restrict(D, wide, wide) for D in self._oldest_first], "csr")
        total = np.concatenate([sums[wide.indices] for sums in self._column_sums])
        lost = total - abs(inside).sum(axis=0)
        edge = np.flatnonzero(lost > 1e-13 * total)
        where = (windows.owners(wide)[edge % wide.nnz], np.arange(len(edge)))
        escape = sp.csr_array((lost[edge], where), (wide.shape[0], len(edge)))
        adder = sp.csr_array((np.ones(wide.nnz), np.arange(wide.nnz), wide.indptr))
        start = np.zeros((wide.nnz, windows.sizes(tiles).max()))
        position, _ = windows.locate(wide, windows.owners(tiles), tiles.indices)
        start[position, windows.local_indices(tiles)] = 1
        return LocalLoop(fastest_form(-inside), edge, escape, adder, start)


def fastest_form(matrix: Sparse) -> Sparse | Array:
    """The matrix, made dense if products with it are then quicker."""
    return matrix.toarray() if matrix.nnz > 0.08 * np.prod(matrix.shape) else matrix
