"""The controller: its taps, how it runs, and how it came about."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from twostep import checks
from twostep.checks import Array, MatrixLike, Sparse
from twostep.errors import InputError
from twostep.model.loop import Loop
from twostep.model.output_loop import gains_of, generalised_plant
from twostep.model.plant import Plant
from twostep.model.taps import ClosedLoop, Taps, output_taps, require_fit, residual, stack, tap_pair
from twostep.network.constraint import Constraint

MISSING = ("zero", "hold")  # the rules for a value that has not arrived


@dataclass(frozen=True, eq=False)
class Design:
    """What a method knows about the controller that it returns. `locality` and `missing` are saved.

    Attributes:
        solver: the back end that did the work, never `auto`.
        objective: the method's objective, evaluated at the returned taps.
        locality: the constraint that the taps obey.
        desired: the closed loop from step one.
        desires_lqr: the desired closed loop is that of LQR, and was never formed.
        exact: the method promises `Delta = 0`, which `evaluate` holds it to.
        metrics: numbers that only the method knows, such as the weight a search settled on.
        history: one row of numbers per attempt or iteration.
        note: a remark for the record's `reason`.
        advice: what to try next if the controller turns out not to be stable.
        riccati: the plant's Riccati solution. `evaluate` checks it, and is spared finding it again.
            For a plant that is sparse but not local, it is what stands in for P.
        minimises_hinf: the objective holds the H-infinity norm, so `evaluate` reports that.
        solver_note: a remark on the back end. It stays in `note`, whatever a later step puts there.
        missing: what a node takes for a value that has not arrived: `zero`, or `hold` for the last
            that came in time.
        multipliers: what `rms_limited` added to the diagonal of R.
    """

    solver: str | None = None
    objective: float | None = None
    locality: Constraint | None = None
    desired: ClosedLoop | None = None
    desires_lqr: bool = False
    exact: bool = False
    metrics: Mapping[str, float] = field(default_factory=dict)
    history: tuple[Mapping[str, float], ...] = ()
    note: str | None = None
    advice: str | None = None
    riccati: Any = None
    minimises_hinf: bool = False
    solver_note: str | None = None
    missing: str = "zero"
    multipliers: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        checks.choice("missing", self.missing, MISSING)
        if self.solver_note and self.solver_note not in (self.note or ""):
            object.__setattr__(self, "note", "; ".join(filter(None, (self.solver_note, self.note))))


@dataclass(frozen=True, eq=False, init=False)
class Controller:
    """The state-feedback controller `u = Mc Rc^-1 x`, realised as

        delta[t] = x[t] - sum(Rc(k) delta[t-k+1] for k = 2..order)
        u[t]     =        sum(Mc(k) delta[t-k+1] for k = 1..order)

    or, with Lc and Dc, the output-feedback controller

        delta[t] = sum(Lc(k) y[t-k+1]) - sum(Rc(k) delta[t-k+1] for k = 2..order)
        u[t]     = sum(Dc(k) y[t-k+1]) + sum(Mc(k) delta[t-k+1])

    Attributes:
        Rc, Mc: `order` sparse taps each, (n, n) and (m, n), with tap 1 at index 0 and `Rc(1) = I`.
        design: how the controller was made.
        Lc, Dc: `order` sparse taps each, (n, p) and (m, p); None for state feedback.
    """

    Rc: Taps
    Mc: Taps
    design: Design
    _past: deque[Array]  # delta[t-1], delta[t-2], ...
    Lc: Taps | None
    Dc: Taps | None
    _past_y: deque[Array]

    def __init__(
        self,
        Rc: Iterable[MatrixLike],
        Mc: Iterable[MatrixLike],
        design: Design | None = None,
        *,
        Lc: Iterable[MatrixLike] | None = None,
        Dc: Iterable[MatrixLike] | None = None,
    ) -> None:
        states, inputs = tap_pair(("Rc", "Mc"), Rc, Mc)
        L, D = (None, None) if Lc is None and Dc is None else output_taps(Lc, Dc, inputs)
        vars(self).update(Rc=states, Mc=inputs, Lc=L, Dc=D)
        self._at_rest(design or Design())

    def _at_rest(self, design: Design) -> None:
        past: list[deque[Array]] = [deque(maxlen=self.order - 1) for _ in range(2)]
        vars(self).update(design=design, _past=past[0], _past_y=past[1])

    @property
    def order(self) -> int:
        """The number of taps, Tc."""
        return len(self.Rc)

    @property
    def p(self) -> int:
        """The number of values that it reads: outputs, or else states."""
        return int((self.Dc or self.Mc)[0].shape[1])

    @property
    def taps(self) -> dict[str, Taps]:
        """Rc and Mc, and Lc and Dc if it has them, by name."""
        named = {"Rc": self.Rc, "Mc": self.Mc, "Lc": self.Lc, "Dc": self.Dc}
        return {name: taps for name, taps in named.items() if taps is not None}

    @property
    def blocks(self) -> Taps:
        """Each tap as one matrix: `[Rc(k); Mc(k)]`, or `[Rc(k) Lc(k); Mc(k) Dc(k)]`."""
        if self.Lc is None or self.Dc is None:
            return stack(self.Rc, self.Mc)
        halves = zip(stack(self.Rc, self.Mc), stack(self.Lc, self.Dc), strict=True)
        return tuple(sp.hstack(pair, "csr") for pair in halves)

    @property
    def direct_term(self) -> Sparse:
        """Dk, the gain from x[t] or y[t] to u[t]."""
        if self.Lc is None or self.Dc is None:
            return self.Mc[0]
        return sp.csr_array(self.Dc[0] + self.Mc[0] @ self.Lc[0])

    def __copy__(self) -> "Controller":
        twin = object.__new__(type(self))  # it shares the taps, and has a past of its own
        vars(twin).update(vars(self), _past=self._past.copy(), _past_y=self._past_y.copy())
        return twin

    def padded(self, order: int) -> "Controller":
        """The same controller with taps of zeros up to this order."""
        more = order - self.order
        return self.with_taps(lambda taps: (*taps, *[sp.csr_array(taps[0].shape)] * more))

    def with_taps(self, change: Callable[[Taps], Iterable[MatrixLike]]) -> "Controller":
        """The controller with `change` applied to each kind of taps, and the same design."""
        changed = {name: change(taps) for name, taps in self.taps.items()}
        return Controller(design=self.design, **changed)

    def with_design(self, **changes: Any) -> "Controller":
        """The same taps, at rest, with these fields of `design` replaced."""
        twin = copy(self)  # shares the taps, which are checked already
        twin._at_rest(replace(self.design, **changes))
        return twin

    def with_note(self, note: str | None) -> "Controller":
        """The same, with this remark after any that the design has already."""
        return self.with_design(note="; ".join(filter(None, (self.design.note, note))) or None)

    def require_fit(self, plant: Plant, name: str = "the controller") -> None:
        """Refuse a plant of another size, or with another kind of feedback."""
        require_fit(name, plant, self.Mc)
        reads = "the state" if self.Lc is None else f"{self.p} outputs"
        gives = f"{plant.p} outputs" if plant.output_feedback else "the state"
        if reads != gives:
            raise InputError(f"{name} reads {reads}, but the plant measures {gives}")

    def close(self, plant: Plant) -> Loop:
        """The loop around `plant`. State feedback has `Delta(k) = Rc(k+1) - A Rc(k) - B Mc(k)`."""
        self.require_fit(plant)
        if plant.output_feedback:
            return generalised_plant(plant, self.order).loop(plant, gains_of(**self.taps))
        return Loop(plant, residual(plant, self.Rc, self.Mc), self.Rc, self.Mc, plant.noise)

    def step(self, x: ArrayLike) -> Array:
        """Take the state `x[t]`, or for output feedback `y[t]`, and return the input `u[t]`.

        It is a vector, or has one column for each of several runs that advance side by side.
        """
        name = "x" if self.Lc is None else "y"
        read = np.array(checks.real_array(name, x), ndmin=1)
        expected = (self.p, *(self._past[0] if self._past else read).shape[1:2])
        if read.shape != expected:
            raise InputError(f"{name} must have shape {expected}, got {read.shape}")
        measurements = (read, *self._past_y)
        delta = read if self.Lc is None else _filtered(self.Lc, measurements)
        for R_k, past in zip(self.Rc[1:], self._past, strict=False):
            delta -= R_k @ past
        u = _filtered(self.Mc, (delta, *self._past))
        if self.Dc is not None:
            u += _filtered(self.Dc, measurements)
            self._past_y.appendleft(read)
        self._past.appendleft(delta)
        return u

    def reset(self) -> None:
        """Forget the past, as before the first step."""
        self._past.clear()
        self._past_y.clear()

    def __repr__(self) -> str:
        m, n = self.Mc[0].shape
        outputs = "" if self.Lc is None else f", {self.p} outputs"
        return f"Controller(order {self.order}, {n} states, {m} inputs{outputs})"


def _filtered(taps: Taps, newest_first: tuple[Array, ...]) -> Array:
    """`sum(taps(k) signal[t-k+1])`, for a signal that was zero before these values."""
    total = taps[0] @ newest_first[0]
    for tap, past in zip(taps[1:], newest_first[1:], strict=False):
        total += tap @ past
    return total
