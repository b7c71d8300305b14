"""The LQR solution of a large plant on relaxed windows, each as wide as it needs to be."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
import scipy.sparse as sp

from twostep import limits
from twostep.checks import Array, Indices, Sparse
from twostep.linalg.lyapunov import response_bounds
from twostep.linalg.riccati import Solution, solve_stack
from twostep.local import sets
from twostep.local.relaxed import RelaxedBatch, RelaxedPlants, RelaxedWindows
from twostep.local.widening import Widening, outflow, truncation_errors
from twostep.model.plant import Plant
from twostep.monitor import phase
from twostep.network.constraint import Timing
from twostep.optimum.lqr import dense_solution
from twostep.optimum.sparse_lqr import SparseLqr, sparse_lqr
from twostep.parallel import run_batches

Result = TypeVar("Result")
OfSparse: TypeAlias = Callable[[SparseLqr, RelaxedPlants], list[tuple[RelaxedWindows, Result]]]

_TILE_NODES = 24  # on a chain. Where halos grow with the tile, a larger tile shares them better
_WIDE_TILE_NODES = 64
_FIRST_ROUND = 30  # how many times the usual work the narrowest windows may take, as a last resort


@dataclass(frozen=True, eq=False)
class Solved(Generic[Result]):
    """What the windows gave.

    Attributes:
        results: each batch of windows with its result. A later one replaces an earlier one.
        error: how far the windows' LQR optima together may lie below the plant's.
        whole: the Riccati solution, where the plant was solved as one window.
        sparse: its law, where it was taken whole by shifted solves.
    """

    results: list[tuple[RelaxedWindows, Result]]
    error: float
    whole: Solution | None = None
    sparse: SparseLqr | None = None


@dataclass(frozen=True, eq=False)
class WindowSolver(Generic[Result]):
    """Solves each window's Riccati equation, and hands it to `function(batch, solution, ...)`.

    Attributes:
        task: the name under which progress is reported.
        arguments: cuts the further arguments of `function` for a batch of windows.
        of_sparse: gives the results for a plant that is sparse but not local, from its law.
        spares: the multiple of the windows' work that the law would spare, here and later.
    """

    plant: Plant
    timing: Timing
    function: Callable[..., Result]
    task: str
    workers: int = 1
    arguments: Callable[[RelaxedWindows], tuple[Any, ...]] = lambda _: ()
    of_sparse: OfSparse[Result] | None = None
    spares: float = 1

    def whole(self, solution: Solution | None = None) -> Solved[Result]:
        """Solve the plant as one window."""
        local = RelaxedPlants(self.plant, self.timing, None)
        windows, solution = local.whole(), solution or dense_solution(self.plant)
        stacked = Solution(*(P[None] for P in solution))
        result = self.function(local.on(windows), stacked, *self.arguments(windows))
        return Solved([(windows, result)], 0.0, solution)

    def sparse(self, law: SparseLqr) -> Solved[Result]:
        """Solve the plant as one window, without P."""
        assert self.of_sparse is not None
        results = self.of_sparse(law, RelaxedPlants(self.plant, self.timing, None))
        return Solved(results, law.error, sparse=law)

    def widened(self, halo: float, tolerance: float) -> Solved[Result]:
        """Solve windows of at least this halo, or the whole plant where that is little more work.

        Args:
            tolerance: the share of the LQR optimum that all windows together may fall short by.
        """
        if self.plant.n <= limits.SMALL_PLANT:
            return self.whole()
        sparse_work = limits.sparse_work(self.plant) / self.spares if self.of_sparse else math.inf
        optima = _Optima(self, sparse_work)
        if optima.widen(optima.usual_halo(halo, tolerance / 2), tolerance):
            return Solved(optima.results, float(optima.errors().sum()))
        if math.isinf(sparse_work):
            return self.whole()
        with phase("step_one"):
            law = sparse_lqr(self.plant, self.workers)
        return self.sparse(law) if law else replace(self, of_sparse=None).widened(halo, tolerance)


def _work(windows: RelaxedWindows) -> float:
    return float(np.sum(sets.sizes(windows.members).astype(float) ** 3))


@dataclass(frozen=True, eq=False)
class _Measures:
    """Each window's optimum, P's diagonal on its tile, and how far its variables move."""

    optima: Array
    impulse_costs: Array
    states: Array
    inputs: Array


def _solve_batch(
    windows: RelaxedWindows,
    batch: RelaxedBatch,
    function: Callable[..., Any] | None = None,
    *arguments: Any,
) -> tuple[_Measures, tuple[RelaxedWindows, Any]]:
    problem, noise = batch.problem.aligned(), np.require(batch.noise, requirements="A")
    batch = RelaxedBatch(problem, noise, batch.contained, batch.paths)
    solution = solve_stack(problem)
    K, _ = problem.gain(solution.stabilising)
    states, inputs = response_bounds(problem.A + problem.B @ K, noise @ noise.mT, K)
    measures = _Measures(
        np.einsum("cij,cij->c", noise, solution.least @ noise),
        np.einsum("cii->ci", solution.least)[sets.mask(windows.members, windows.tiles)],
        sets.unpadded(windows.members, states),
        sets.unpadded(windows.inputs, inputs),
    )
    return measures, (windows, function and function(batch, solution, *arguments))


class _Optima(Widening[RelaxedWindows]):
    """Each tile's share of the LQR optimum, and what leaves its window."""

    def __init__(self, solver: WindowSolver[Any], sparse_work: float) -> None:
        plant, self._sparse_work = solver.plant, sparse_work
        tile_nodes = _TILE_NODES if limits.is_like_a_chain(solver.timing) else _WIDE_TILE_NODES
        self._solver, self._local = solver, RelaxedPlants(plant, solver.timing, tile_nodes)
        super().__init__(self._local.tiling.tiles.shape[0])
        self.results: list[tuple[RelaxedWindows, Any]] = []
        self._could_be_whole = plant.n <= limits.LARGEST_WINDOW or sparse_work < math.inf
        self._last = (0, 0)
        self._impulse_costs = np.full(plant.n, np.nan)
        # A state that has no weight is a free input to its neighbours' windows, and may look free
        # on its own. It is charged at least what an input typically pays to cancel an impulse.
        authority = (plant.B * plant.B).sum(axis=0)
        prices = plant.R.diagonal()[authority > 0] / authority[authority > 0]
        self._least_costs = (plant.Q.diagonal() == 0) * (np.median(prices) if prices.size else 0)
        self._impulses: Sparse = sp.csr_array((len(self.values), plant.n))
        # A boundary state moves the outside, and is itself where the plant would not be.
        boundary = sp.eye_array(plant.n + plant.m, plant.n)
        self._effect = sp.csr_array(abs(self._local.dynamics).T + boundary)

    def cut(self, halo: float, which: Indices) -> RelaxedWindows:
        return self._local.relaxed(halo, which)

    def rather_whole(self, windows: RelaxedWindows, halo: float, is_sample: bool) -> bool:
        if not self._could_be_whole:
            return False
        every = self._local.relaxed(halo) if is_sample else windows
        too_large = every.largest > limits.LARGEST_WINDOW
        work, plant = math.inf if too_large else _work(every), self._local.plant
        most = min(self._sparse_work, limits.window_work(plant, "LQR"))
        return limits.rather_whole(plant, work) or (self._sparse_work < math.inf and work >= most)

    def worth_solving(self, windows: RelaxedWindows, halo: float, is_sample: bool) -> bool:
        most = limits.window_work(self._local.plant, "LQR")
        most *= len(windows) / len(self.values) if is_sample else 1 if self.rounds else _FIRST_ROUND
        affordable = _work(windows) <= most and windows.largest <= limits.LARGEST_WINDOW
        if is_sample:
            return affordable or self._could_be_whole
        if not (affordable or self.rounds):
            raise limits.not_local(halo, windows.largest)
        return affordable and (len(windows), windows.members.nnz) != self._last

    def solve(self, windows: RelaxedWindows, which: Indices, is_sample: bool) -> None:
        solver, extent = self._solver, (len(windows), windows.members.nnz)
        occupied = np.flatnonzero(sets.sizes(windows.tiles))  # a tile of nodes may have no state
        windows, which = windows[occupied], which[occupied]
        batches = windows.batches()

        def cut(batch: Indices) -> tuple[Any, ...]:
            some = windows[batch]
            call = () if is_sample else (solver.function, *solver.arguments(some))
            return some, self._local.on(some), *call

        if found := run_batches(_solve_batch, cut, batches, solver.task, solver.workers):
            order = np.concatenate(batches)
            self._record(windows[order], which[order], [each[0] for each in found])
        if not is_sample:
            self.results, self._last = self.results + [each[1] for each in found], extent

    def _record(self, windows: RelaxedWindows, which: Indices, found: list[_Measures]) -> None:
        plant = self._local.plant
        optima, costs, states, inputs = (
            np.concatenate(part)
            for part in zip(*(vars(each).values() for each in found), strict=True)
        )
        self.values[which], self._impulse_costs[windows.tiles.indices] = optima, costs
        sizes = sets.with_values(windows.members, states)
        sizes.resize(windows.inputs.shape)
        sizes = sizes + sets.with_values(windows.inputs, inputs)
        impulses = outflow(sizes, self._effect, windows.members)
        impulses += outflow(windows.noises, abs(plant.noise).T, windows.members)
        self._impulses = sets.replace_rows(self._impulses, which, impulses)

    def errors(self) -> Array:
        """How far each window's optimum may lie below the plant's."""
        return truncation_errors(self._impulses, np.maximum(self._impulse_costs, self._least_costs))
