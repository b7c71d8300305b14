"""How wrong the model may be, and how many messages may be lost, before the loop is unstable.

References:
    Khammash and Pearson, "Performance robustness of discrete-time systems with structured
        uncertainty", IEEE Transactions on Automatic Control, 1991.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
import scipy.sparse as sp

from twostep import checks, limits
from twostep.analysis.stress.channels import channels
from twostep.analysis.stress.faults import Faults
from twostep.analysis.stress.kinds import Stress, plant_list
from twostep.analysis.stress.moments import MeanLoop
from twostep.analysis.stress.scenarios import like
from twostep.analysis.stress.trials import is_exact
from twostep.checks import MatrixLike, Sparse
from twostep.errors import InputError, Skipped
from twostep.linalg.absolute_sums import absolute_sums
from twostep.linalg.balancing import balanced_system
from twostep.linalg.eigenvalues import radius
from twostep.linalg.lyapunov import Diverges
from twostep.model.arguments import checked
from twostep.model.controller import Controller
from twostep.model.fir_loop import smallest_loop
from twostep.model.plant import Plant
from twostep.model.state_space import AnyController
from twostep.network.locality import UNCONSTRAINED

_TOLERANCE = 1e-6  # the share of the margin that the bound on the sums' tails may cost
_LOSSES = (0, 0.01, 0.02, 0.05, *np.arange(1, 10) / 10, 0.95, 1)  # tried in turn, before bisection
_LOSS_TOLERANCE = 1e-4  # as a share of the critical loss
_LEAST_LOSS = 1e-12


@checked
def stability_margin(
    plant: Plant,
    controller: AnyController,
    dA: MatrixLike | None = None,
    dB: MatrixLike | None = None,
    *,
    dC: MatrixLike | None = None,
    dD: MatrixLike | None = None,
    plants: Sequence[Plant] | None = None,
) -> float:
    """The share of a box around the model within which every plant is proved to be stable.

    It is `1 / radius(dA sum|Phi_x(k)| + dB sum|Phi_u(k)|)`. By small gain, the loop is stable if
    each entry of A and B is off by less than that share of its entry in dA and dB, even if the
    errors vary in time. The sums' tails are bounded, so the result errs on the low side only.

    Args:
        plant, controller: the loop, with no message lost.
        dA, dB: the half-widths of the box, as matrices or one number. By default `|A|` and `|B|`.
        dC, dD: likewise for a plant with outputs. By default 0.
        plants: in place of those, the least box that holds these. A margin above 1 then proves
            them all stable, and every plant between them.

    Returns:
        The margin: 0 for an unstable loop, and infinite if no error in the box can unsettle it.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> round(twostep.stability_margin(plant, twostep.two_step_auto(plant, locality)), 3)
        0.168
    """
    box = _box(plant, {"dA": dA, "dB": dB, "dC": dC, "dD": dD}, plants)
    # With unit noises, the loop's inputs are the errors in the next state and in the measurement.
    loop = smallest_loop(replace(plant, W=None, V=None, S=None), controller)
    if loop.size > limits.DENSE_LOOP:
        raise Skipped(
            f"the stability margin is dense and takes a loop of at most {limits.DENSE_LOOP:,} "
            f"states, not {loop.size:,}"
        )
    rows = np.flatnonzero(np.diff(box.indptr)) if box.nnz else [0]  # those that can be in error
    system = balanced_system(loop.A.toarray(), loop.B[:, rows].toarray(), loop.C.toarray())
    try:
        for lower, upper in absolute_sums(*system):
            least, most = box[rows] @ lower, box[rows] @ upper
            is_close = (most - least).sum() <= _TOLERANCE * least.sum()
            if is_close and radius(most) <= radius(least) * (1 + _TOLERANCE):
                break
    except Diverges:
        return 0.0
    return 1 / gain if (gain := radius(most)) else math.inf


def _box(
    plant: Plant, given: dict[str, MatrixLike | None], plants: Sequence[Plant] | None
) -> Sparse:
    """`[dA dB]`, with `[dC dD]` below it for output feedback."""

    def matrices(of: Plant) -> dict[str, Sparse]:
        sensors = {"dC": of.output_matrix, "dD": of.feedthrough} if of.output_feedback else {}
        return {"dA": of.A, "dB": of.B} | sensors

    model, given = matrices(plant), {k: v for k, v in given.items() if v is not None}
    if unknown := given.keys() - model.keys():
        raise InputError(f"{min(unknown)} is for output feedback, and the plant has no C")
    if plants is None:
        widths = {name: abs(M) * (name in ("dA", "dB")) for name, M in model.items()}
        widths |= {name: _half_width(name, M, model[name].shape) for name, M in given.items()}
    elif given:
        raise InputError(f"the box comes from plants or from {min(given)}, so leave one out")
    else:
        others = [
            matrices(like(plant, p, f"plant {k}")) for k, p in enumerate(plant_list(plants), 1)
        ]
        widths = {
            name: reduce(sp.csr_array.maximum, (abs(each[name] - M) for each in others))
            for name, M in model.items()
        }
    parts = list(widths.values())
    box = sp.block_array([parts[k : k + 2] for k in range(0, len(parts), 2)], format="csr")
    box.eliminate_zeros()
    return box


def _half_width(name: str, value: MatrixLike, shape: tuple[int, int]) -> Sparse:
    array = checks.real_array(name, value)
    is_column = array.shape == shape[:1] and shape[1] == 1
    matrix = checks.matrix(
        name,
        np.full(shape, array) if not array.ndim else array[:, None] if is_column else array,
        shape,
    )
    if (matrix.data < 0).any():
        raise InputError(f"{name} holds the sizes of errors, so no entry may be negative")
    return matrix


@checked
def critical_loss(plant: Plant, controller: Controller, missing: str | None = None) -> float:
    """The largest rate of lost messages up to which the loop is stable in mean square.

    Rates are tried in steps of at most 10%, and the first step that fails is bisected.

    Args:
        plant, controller: the loop, which must be small enough for an exact cost.
        missing: `zero` or `hold`; by default the controller's own rule.

    Returns:
        The probability, to four digits: 1 if no loss unsettles the loop, and 0 if it is unstable.

    Example:
        >>> remote = twostep.make_plant(A=2, B=1, state_node=["sensor"], input_node=["valve"])
        >>> round(twostep.critical_loss(remote, twostep.Controller([1], [-2])), 3)  # 1 / A²
        0.25
    """

    def is_stable(loss: float) -> bool:
        stress = Stress("lost", loss, missing=missing)
        rule = stress.missing or controller.design.missing
        wired = channels(
            plant, controller, Faults(plant.network, UNCONSTRAINED, {"lost": stress}, rule)
        )
        if not is_exact(plant, wired):
            raise Skipped(
                f"the critical loss takes at most {limits.EXACT_STRESS:,} states of the plant and "
                f"the controller, not {plant.n + wired.memory:,}"
            )
        try:
            MeanLoop(plant, wired).require_stable()
        except Diverges:
            return False
        return True

    stable = 0.0
    for unstable in map(float, _LOSSES):
        if not is_stable(unstable):
            break
        stable = unstable
    while unstable - stable > _LOSS_TOLERANCE * stable and unstable > _LEAST_LOSS:
        middle = (stable + unstable) / 2
        stable, unstable = (middle, unstable) if is_stable(middle) else (stable, middle)
    return stable
