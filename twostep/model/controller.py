"""The controller: its taps, how it runs, and how it came about."""

from collections import deque
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twostep.errors import InputError
from twostep.model import checks
from twostep.model.checks import Array, MatrixLike
from twostep.model.closed_loop import ClosedLoop
from twostep.model.loop import Loop
from twostep.model.plant import Plant
from twostep.model.support import Locality
from twostep.model.taps import Taps, require_fit, residual, tap_pair


@dataclass(frozen=True, eq=False)
class Design:
    """What a method knows about the controller that it returns. It is not saved with the taps.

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
    """

    solver: str | None = None
    objective: float | None = None
    locality: Locality | None = None
    desired: ClosedLoop | None = None
    desires_lqr: bool = False
    exact: bool = False
    metrics: Mapping[str, float] = field(default_factory=dict)
    history: tuple[Mapping[str, float], ...] = ()
    note: str | None = None
    advice: str | None = None
    riccati: Array | None = None


@dataclass(frozen=True, eq=False, init=False)
class Controller:
    """The state-feedback controller `u = Mc Rc^-1 x`, realised as

        delta[t] = x[t] - sum(Rc(k) delta[t-k+1] for k = 2..order)
        u[t]     =        sum(Mc(k) delta[t-k+1] for k = 1..order)

    Attributes:
        Rc, Mc: `order` sparse taps each, (n, n) and (m, n), with tap 1 at index 0 and `Rc(1) = I`.
        design: how the controller was made.
    """

    Rc: Taps
    Mc: Taps
    design: Design
    _past: deque[Array]  # delta[t-1], delta[t-2], ...

    def __init__(
        self, Rc: Iterable[MatrixLike], Mc: Iterable[MatrixLike], design: Design | None = None
    ) -> None:
        states, inputs = tap_pair(("Rc", "Mc"), Rc, Mc)
        object.__setattr__(self, "Rc", states)
        object.__setattr__(self, "Mc", inputs)
        object.__setattr__(self, "design", design or Design())
        object.__setattr__(self, "_past", deque(maxlen=len(states) - 1))

    @property
    def order(self) -> int:
        """The number of taps, Tc."""
        return len(self.Rc)

    def with_design(self, **changes: Any) -> "Controller":
        """The same taps, at rest, with these fields of `design` replaced."""
        twin = copy(self)  # shares the taps, which are checked already
        object.__setattr__(twin, "design", replace(self.design, **changes))
        object.__setattr__(twin, "_past", deque(maxlen=self.order - 1))
        return twin

    def close(self, plant: Plant) -> Loop:
        """The loop around `plant`, with `Delta(k) = Rc(k+1) - A Rc(k) - B Mc(k)`."""
        require_fit("the controller", plant, self.Mc)
        return Loop(plant, residual(plant, self.Rc, self.Mc), self.Rc, self.Mc, plant.noise)

    def step(self, x: ArrayLike) -> Array:
        """Take the state `x[t]` and return the input `u[t]`.

        `x` is (n,), or (n, runs) to advance several runs side by side.
        """
        delta = np.array(checks.real_array("x", x), ndmin=1)
        expected = self._past[0].shape if self._past else (self.Rc[0].shape[0], *delta.shape[1:2])
        if delta.shape != expected:
            raise InputError(f"x must have shape {expected}, got {delta.shape}")
        for R_k, past in zip(self.Rc[1:], self._past, strict=False):
            delta -= R_k @ past
        u = self.Mc[0] @ delta
        for M_k, past in zip(self.Mc[1:], self._past, strict=False):
            u += M_k @ past
        self._past.appendleft(delta)
        return u

    def reset(self) -> None:
        """Forget the past, as before the first step."""
        self._past.clear()

    def __repr__(self) -> str:
        m, n = self.Mc[0].shape
        return f"Controller(order {self.order}, {n} states, {m} inputs)"
