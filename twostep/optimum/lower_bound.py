"""A cost that no stabilising controller on the network can beat, whatever its order.

It is the H2 optimum under the delay constraints of the network's information structure, which in
the Youla parameter is a least-norm problem. `docs/lower-bound.md` has the proofs.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from twostep import limits
from twostep.checks import Array, Mask
from twostep.errors import Skipped
from twostep.linalg.riccati import Solution
from twostep.local import sets
from twostep.local.relaxed import RelaxedBatch, RelaxedPlants, RelaxedWindows
from twostep.local.sensed import Window
from twostep.local.widening import Estimate
from twostep.model.arguments import checked
from twostep.model.plant import Plant
from twostep.model.weights import is_diagonal
from twostep.network.constraint import Constraint, Timing
from twostep.optimum.fixed_modes import fixed_modes
from twostep.optimum.information import disturbance_delays
from twostep.optimum.informed import InputResponse, SparseInputResponse, informed
from twostep.optimum.informed_lqg import informed_lqg, output_maps
from twostep.optimum.lqg import dense_lqg, require_solvable
from twostep.optimum.lqg_windows import lqg_windows, window_law
from twostep.optimum.lqr import Lqr
from twostep.optimum.measurements import measurement_bound, state_maps
from twostep.optimum.signalling import signalling_bound
from twostep.optimum.sparse_lqr import SparseLqr
from twostep.optimum.windows import Solved, WindowSolver

_FIRST_HALO = 4
_HALO_A_DELAY = 2  # more hops for each step of delay, in which a disturbance spreads unchecked
_TOLERANCE = 1e-8  # the share of the bound that is not worth more work, on the whole plant
_WINDOW_TOLERANCE = 1e-5  # and on windows
_EXACT = 1e-7  # the share of the optimum that shifted solves may miss, and count as exact
_WINDOW_ERROR = 1e-4  # the share of the LQR optimum that windows may miss, by a cautious estimate


@dataclass(frozen=True)
class LowerBound:
    """The least cost on the network. All is None for a large plant that is not local.

    It is infinite where an unstable fixed mode leaves no stabilising controller.

    Attributes:
        ratio: `cost` over the cost of unconstrained LQR; None if that is zero.
        exact: false where the cost of LQR, and so `ratio`, is an estimate from windows.
        cost: the bound on `lqr_cost`. It is proved at any size.
        optimum: the cost of unconstrained LQR. An estimate errs on the low side only.
        proved: false for output feedback on windows, where LQG takes the place of LQR. All is then
            an estimate, which may err either way.
    """

    ratio: float | None
    exact: bool = True
    cost: float | None = None
    optimum: Estimate | None = None
    proved: bool = True

    def metrics(self) -> dict[str, float]:
        """The bound under its names in a record."""
        named = {"lqr_lower_bound": self.cost, "lqr_lower_bound_ratio": self.ratio}
        return {name: x for name, x in named.items() if x is not None and x < math.inf}

    @property
    def estimated(self) -> tuple[str, ...]:
        """The names of `metrics` that are estimates."""
        if not self.proved:
            return tuple(self.metrics())
        return () if self.exact or self.ratio is None else ("lqr_lower_bound_ratio",)


@checked
def lower_bound(
    plant: Plant, locality: Constraint, optimal: Lqr | SparseLqr | None = None, *, workers: int = 1
) -> LowerBound:
    """The least `lqr_cost` that any stabilising controller obeying `locality` could have.

    Args:
        plant, locality: the plant, and what the controller may communicate.
        optimal: `lqr(plant)`, if it is at hand. With it, the plant is taken whole at any size.
        workers: threads for the windows of a large plant.

    Returns:
        The `LowerBound`.

    References:
        Lamperski and Doyle, "The H2 control problem for quadratically invariant systems with
            delays", IEEE Transactions on Automatic Control, 2015.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> round(twostep.lower_bound(plant, locality).ratio, 6)
        1.013721
    """
    timing = locality.timing(plant.network)
    if fixed_modes(plant, timing):
        require_solvable(plant)
        return LowerBound(math.inf, cost=math.inf)
    if isinstance(optimal, SparseLqr):
        return _summed(plant, timing, _solver(plant, timing, workers, locality).sparse(optimal))
    if optimal is None and plant.n > limits.DENSE_STATES:
        return window_bound(plant, timing, workers)
    solution = Solution(optimal.P, optimal.P) if optimal else None
    if plant.output_feedback:
        return _output_bound(plant, timing, solution)
    return _summed(plant, timing, _solver(plant, timing, 1).whole(solution))


def _solver(
    plant: Plant, timing: Timing, workers: int, locality: Constraint | None = None
) -> WindowSolver[Array]:
    of_sparse = partial(_sparse_least_costs, locality=locality)
    return WindowSolver(plant, timing, _least_costs, "lower bound", workers, of_sparse=of_sparse)


def window_bound(plant: Plant, timing: Timing, workers: int = 1) -> LowerBound:
    """The bound from relaxed windows, or from the whole plant where that is less work."""
    halo = _FIRST_HALO + min(math.ceil(_HALO_A_DELAY * timing.delay), _FIRST_HALO)
    try:
        if plant.output_feedback:
            return _output_estimate(plant, timing, halo, workers)
        return _summed(plant, timing, _solver(plant, timing, workers).widened(halo, _WINDOW_ERROR))
    except Skipped:  # the plant is not local
        return LowerBound(1.0 if timing.unconstrained else None, timing.unconstrained)


def _output_bound(plant: Plant, timing: Timing, solution: Solution | None = None) -> LowerBound:
    """The bound of a plant with outputs, taken whole."""
    law, _ = dense_lqg(plant, solution)
    signalling = signalling_bound(plant, timing, partial(output_maps, plant, law))
    cost = law.cost + max(informed_lqg(plant, law, timing, _TOLERANCE).extra, signalling)
    return LowerBound(cost / law.cost if law.cost > 0 else None, True, cost, Estimate(law.cost))


def _output_estimate(plant: Plant, timing: Timing, halo: int, workers: int) -> LowerBound:
    """An estimate of that bound, as the sum of each tile's share in the bound of its window."""
    windows = lqg_windows(plant, timing, halo, _WINDOW_ERROR, workers)
    if windows.whole:
        return _output_bound(plant, timing)
    optimum, extra = map(float, np.sum(windows.each(_tile_shares, "lower bound", workers), axis=0))
    cost, exact = optimum + max(extra, 0), timing.unconstrained
    ratio = cost / optimum if optimum > 0 else None
    return LowerBound(ratio, exact, cost, Estimate(optimum, windows.error), proved=False)


def _tile_shares(window: Window) -> tuple[float, float]:
    law = window_law(window, whole=False)
    found = informed_lqg(window.plant, law, window.timing, _WINDOW_TOLERANCE)
    return law.shares[window.owned].sum(), found.shares[window.owned_outputs].sum()


def _summed(plant: Plant, timing: Timing, solved: Solved[Array]) -> LowerBound:
    costs = np.zeros((2, plant.noise.shape[1]))
    for windows, found in solved.results:
        costs[:, windows.noises.indices] = sets.unpadded(windows.noises, found).T
    optimum, extra = map(float, costs.sum(axis=1))
    if solved.whole and not timing.unconstrained:
        P = solved.whole.least
        extra = max(extra, measurement_bound(plant, timing, P))
        if optimum > 0:
            extra = max(extra, signalling_bound(plant, timing, partial(state_maps, plant, P)))
    ratio = 1.0 if timing.unconstrained else 1 + extra / optimum if optimum > 0 else None
    is_whole = solved.whole is not None or (solved.sparse and solved.error <= _EXACT * optimum)
    exact = bool(is_whole) or timing.unconstrained
    return LowerBound(ratio, exact, optimum + extra, Estimate(optimum, solved.error))


def _least_costs(batch: RelaxedBatch, solution: Solution) -> Array:
    """(windows, disturbances, 2): what each costs under LQR, and what the network adds at least."""
    lqr_costs = np.einsum("cij,cij->cj", batch.noise, solution.least @ batch.noise)
    whole = not batch.paths.edge.nnz
    found = informed(
        InputResponse(batch.problem, solution.least),
        batch.noise,
        lqr_costs,
        _noise_delays(batch),
        batch.paths.timing.delay,
        _TOLERANCE if whole else _WINDOW_TOLERANCE,
    )
    return np.stack([lqr_costs, found.extra], axis=2)


def _sparse_least_costs(
    law: SparseLqr, local: RelaxedPlants, locality: Constraint | None
) -> list[tuple[RelaxedWindows, Array]]:
    """The same for a whole sparse plant. Only the sum of the first costs is known, and matters."""
    plant, noise = law.plant, law.plant.noise
    roughly = (noise * noise).T @ law.impulse_costs
    known = [extra for each, extra in law.extras if each == locality]
    if known and is_diagonal(plant.covariance):  # the design has solved the same problem
        extra = (noise * noise).T @ known[0]
    else:
        paths, enters = local.whole_paths(), noise.astype(bool)
        delays = (~(~each[0] @ enters)[None] for each in disturbance_delays(paths))
        response, delay = SparseInputResponse(law), paths.timing.delay
        extra = informed(response, noise, roughly[None], delays, delay, _WINDOW_TOLERANCE).extra[0]
    lqr_costs = roughly * law.cost / (roughly.sum() or 1)
    return [(local.whole(), np.stack([lqr_costs, extra], axis=1)[None])]


def _noise_delays(batch: RelaxedBatch) -> Iterator[Mask]:
    """An input may depend on a disturbance once it may on any state that this enters."""
    enters = (batch.noise != 0).astype(np.float32)
    for delayed in disturbance_delays(batch.paths):
        yield ((~delayed).astype(np.float32) @ enters == 0) & batch.contained[:, None]
