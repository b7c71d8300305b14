"""The exact mean-square cost of a loop whose messages are missing at random.

Let a message be missing with probability p, and let its stand-in then be off by s. What is used is
off by `p s`, and by a multiplicative noise, which is white, uncorrelated with every other noise,
and has the covariance `p (1 - p) cov(s)`. So the second moments are those of the mean loop with
these noises added, and the covariances of the errors s solve one linear equation:

    S = first + T(S)

T takes one Lyapunov equation, and keeps covariances positive. The loop is stable in mean square
exactly if the mean loop is stable and `S - T(S)` is positive definite for a positive definite S.

References:
    Elia, "Remote stabilization over fading channels", Systems & Control Letters, 2005.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, gmres

from twostep import budget
from twostep.analysis.stress.channels import Channels
from twostep.checks import Array, Indices, Sparse
from twostep.linalg.lyapunov import Diverges, solve_lyapunov, squares
from twostep.model.plant import Plant

TOLERANCE = 1e-10  # of the equation for S
_RESIDUAL = 0.5  # `I + residual` is positive definite below 1, and that proves the verdict
_RESTART, _MOST_RESTARTS = 200, 3  # of GMRES, which takes about ten iterations as a rule
_MOST_DOUBLINGS = 34  # a mean loop that takes longer to decay is beyond `STABLE_RADIUS`


class Moments(NamedTuple):
    """The covariances of the state z and of the multiplicative noise, and if e acts as well."""

    state: Array
    noise: Array
    driven: bool


class MeanLoop:
    """The dense mean loop, with the state `z = [x; pending; held]`.

    Every quantity of a step is a map from `[z; e; added]`, which are uncorrelated. e is the plant's
    unit noise, and `added` enters `[pending; held]`, as the multiplicative noise does.

    Args:
        faint: the deviation of one more noise on each entry of x, and another on that of delta.
        discount: multiplies every mode.

    Attributes:
        following, outputs: the next z, and `[x; u]`.
        signals: y and delta, by name.
        errors: the values that S is the covariance of.
        error_of, missing: for each copy at each stage, of both channels, its row of `errors` and
            how likely it is missing.

    Raises:
        Diverges: the mean loop is unstable.
    """

    def __init__(
        self, plant: Plant, wired: Channels, faint: Array | None = None, discount: float = 1.0
    ) -> None:
        n, rows, (of_w, of_v) = plant.n, plant.n + plant.m, plant.noise_sources
        slots, held = wired.y.shape[0], wired.y.held + wired.delta.held
        faint = np.zeros((n, 0)) if faint is None else np.diag(faint)
        sizes = n, slots - rows, held, of_w.shape[1], faint.shape[1], faint.shape[1], slots, held
        x, kept, old, e, on_x, on_delta, pending, on_held = np.split(
            np.eye(sum(sizes)), np.cumsum(sizes[:-1])
        )
        self.size, self._first_added = sum(sizes[:3]), sum(sizes[:6])
        pending[wired.moves_to] += kept
        pending[:n] += faint @ on_delta
        signal = wired.measuring(plant)(plant.output_matrix @ x + of_v @ e, pending)
        self.signals, errors, new, blocks, error_of = {}, list[Array](), [], [], []
        for channel, before in zip(wired.both, np.split(old, [wired.y.held]), strict=True):
            # Without a held value, all copies of one entry have the same error.
            key = np.arange(channel.held) if channel.holds else channel.source
            _, first, row = np.unique(key, return_index=True, return_inverse=True)
            error = signal[channel.source[first]]
            if channel.holds:
                chance = channel.missing[0][:, None]
                new.append((chance < 1) * ((1 - chance) * error + chance * before))
                error = error - before
            row = np.tile(row, len(channel.missing))
            pending = pending + channel.whole @ signal
            if len(error):
                place = channel.place[at_risk := channel.place >= 0]
                missed = channel.value[at_risk] * channel.missing.ravel()[place]
                where = channel.slot[at_risk], row[place]
                pending -= sp.coo_array((missed, where), (slots, len(error))) @ error
            error_of.append(row + sum(map(len, errors)))
            blocks.append((channel.message if channel.holds else channel.speaker)[first])
            errors.append(error)
            self.signals[channel.signal], signal = signal, pending[:n]
        u = pending[n:rows]
        x_next = plant.A @ x + plant.B @ u + of_w @ e + faint @ on_x
        self.following = discount * np.vstack(
            [x_next, pending[rows:], np.vstack([on_held[:0], *new]) + on_held]
        )
        self.outputs, self.errors = np.vstack([x, u]), np.vstack(errors)
        self._powers = list(squares(self.following[:, : self.size]))
        if len(self._powers) > _MOST_DOUBLINGS:
            raise Diverges
        self._wired, self.error_of = wired, np.concatenate(error_of)
        self.missing = np.concatenate([each.missing.ravel() for each in wired.both])
        block = np.append(2 * blocks[0], 2 * blocks[1] + 1)
        self._unknown = block[:, None] == block  # the entries of S that the noise depends on

    @cached_property
    def scatter(self) -> Sparse:
        """From those copies to `added`."""
        return _scatter(self._wired)

    @cached_property
    def is_random(self) -> bool:
        """Whether any message is missing at random."""
        return bool(((self.missing > 0) & (self.missing < 1)).any())

    @cached_property
    def messages(self) -> Indices:
        """For each column of `scatter`, a number that it shares with the rest of its message."""
        both = enumerate(self._wired.both)
        return np.concatenate(
            [np.tile(2 * each.message + k, len(each.missing)) for k, each in both]
        )

    def variance(self, i: Indices, j: Indices) -> Array:
        """The covariance of the events that these columns are missing, if of the same message."""
        p, q = self.missing[i], self.missing[j]
        return np.asarray(np.minimum(p, q) - p * q)

    @cached_property
    def together(self) -> sp.coo_array:
        """`variance` for all the pairs of columns that have any."""
        count = len(self.missing)
        random = np.flatnonzero((self.missing > 0) & (self.missing < 1))
        shape = count, self.messages.max(initial=0) + 1
        carried = sp.csr_array((np.ones(len(random)), (random, self.messages[random])), shape)
        i, j = sp.csr_array(carried @ carried.T).tocoo().coords
        return sp.coo_array((self.variance(i, j), (i, j)), (count, count))

    def noise_of_copies(self, S: Array) -> Sparse:
        """The covariance of the multiplicative noise on the columns of `scatter`."""
        i, j = self.together.coords
        values = self.together.data * S[self.error_of[i], self.error_of[j]]
        return sp.csr_array((values, j, self._starts), self.together.shape)

    @cached_property
    def _starts(self) -> Indices:
        return np.searchsorted(self.together.row, np.arange(len(self.missing) + 1))

    def parts(self, of: Array) -> list[Array]:
        """The columns of a map that belong to z, to e and to `added`."""
        return [
            of[:, : self.size],
            of[:, self.size : self._first_added],
            of[:, self._first_added :],
        ]

    def moments(self, S: Array | None, driven: bool = True) -> Moments:
        """Those of the steady state, if the errors have the covariance S."""
        _, of_e, of_added = self.parts(self.following)
        noise = np.zeros((of_added.shape[1],) * 2)
        source = of_e @ of_e.T if driven else 0
        if S is not None:
            noise = (self.scatter @ self.noise_of_copies(S) @ self.gather).toarray()
            source = source + of_added @ noise @ of_added.T
        return Moments(solve_lyapunov(self._powers, np.asarray(source)), noise, driven)

    @cached_property
    def gather(self) -> Sparse:
        """The transpose of `scatter`."""
        return sp.csr_array(self.scatter.T)

    def covariance(self, moments: Moments, left: Array, right: Array | None = None) -> Array:
        """The mean of one quantity of a step times the transpose of another, or of itself."""
        (z, e, added), others = self.parts(left), self.parts(left if right is None else right)
        found = z @ moments.state @ others[0].T
        if added.any() and others[2].any():
            found += added @ moments.noise @ others[2].T
        return np.asarray(found + e @ others[1].T if moments.driven else found)

    @cached_property
    def _first(self) -> Array:
        return self.covariance(self.moments(None), self.errors)

    @cached_property
    def scale(self) -> Array:
        """The size of each entry of S, roughly, so that units do not matter to a tolerance."""
        variances = self._first.diagonal()
        units = np.sqrt(np.where(variances > 0, variances, variances.max() or 1))
        return np.outer(units, units)

    def _caused(self, S: Array) -> Array:
        return self.covariance(self.moments(S, driven=False), self.errors)

    def require_stable(self) -> None:
        """Raise `Diverges` unless the loop is stable in mean square."""
        if self.is_random:
            identity = np.diag(self.scale.diagonal())
            S = self.solve(self._caused, identity, self.scale, atol=_RESIDUAL)
            if np.linalg.eigvalsh(S / self.scale)[0] <= 0:
                raise Diverges

    def steady_errors(self, tolerance: float = TOLERANCE) -> Array | None:
        """S; None if no message is missing at random. Raises `Diverges` if S grows for ever."""
        if not self.is_random:
            return None
        self.require_stable()
        return self.solve(self._caused, self._first, self.scale, rtol=tolerance)

    def solve(
        self, T: Callable[[Array], Array], first: Array, scale: Array, **tolerance: float
    ) -> Array:
        """The entries of `S = first + T(S)` that matter. `S / scale` is about 1."""

        def matrix(unknowns: Array) -> Array:
            full = np.zeros(scale.shape)
            full[self._unknown] = unknowns
            return np.asarray(scale * (full + full.T) / 2)

        def less_t(unknowns: Array) -> Array:
            budget.check()
            return np.asarray(unknowns - (T(matrix(unknowns)) / scale)[self._unknown])

        known = (first / scale)[self._unknown]
        equation = LinearOperator((len(known),) * 2, less_t, dtype=float)
        options = {"rtol": 0.0, "restart": _RESTART, "maxiter": _MOST_RESTARTS} | tolerance
        unknowns, failed = gmres(equation, known, **options)
        if failed:  # the equation is singular at the edge of stability
            raise Diverges
        return matrix(unknowns)

    def price_of_errors(self, of_added: Array) -> Array:
        """The adjoint of the map from S to the covariance of `added`."""
        (i, j), rows = self.together.coords, self._second_rows
        products = (self.gather @ of_added)[i[rows.row], rows.col] * rows.data
        size = len(self.errors)
        places = self.error_of[i] * size + self.error_of[j]
        prices = np.bincount(places[rows.row], self.together.data[rows.row] * products, size**2)
        return np.asarray(prices.reshape(size, size), dtype=float)

    @cached_property
    def _second_rows(self) -> sp.coo_array:
        return self.gather[self.together.col].tocoo()

    def cost_to_go(self, weight: Array) -> Array:
        """The L of `L = A' L A + weight`."""
        return solve_lyapunov([power.T for power in self._powers], weight)


def _scatter(wired: Channels) -> Sparse:
    """The noise on a copy enters `pending` through the taps, and at stage 0 the held value."""
    entries, first_held, first_place = [], wired.y.shape[0], 0
    for each in wired.both:
        at_risk, held = each.place >= 0, np.arange(each.held)
        entries.append((each.value[at_risk], each.slot[at_risk], first_place + each.place[at_risk]))
        entries.append((np.ones(each.held), first_held + held, first_place + held))
        first_held, first_place = first_held + each.held, first_place + each.missing.size
    values, *where = map(np.concatenate, zip(*entries, strict=True))
    return sp.csr_array((values, where), (first_held, first_place))


def mean_square_cost(plant: Plant, wired: Channels) -> float:
    """The mean stage cost in the steady state; infinite if it grows for ever."""
    try:
        loop = MeanLoop(plant, wired)
        outputs = loop.covariance(loop.moments(loop.steady_errors()), loop.outputs)
    except Diverges:
        return math.inf
    return float(plant.stage_weight.multiply(outputs).sum())
