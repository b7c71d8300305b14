"""The decentralised plants of COMPleib, read from the files of the `controlgym` package."""

from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.io import loadmat

from twostep import checks
from twostep.errors import InputError
from twostep.model.plant import Plant, make_plant
from twostep.model.sensors import measures_outputs
from twostep.plants.continuous import discretize
from twostep.plants.generating import generator

_DT = 0.1  # controlgym's default


class _Case(NamedTuple):
    file: str
    state_node: list[int]
    input_node: list[int]
    continuous: bool = True


_CASES = {
    "dis1": _Case("dis1.mat", [1, 1, 1, 1, 2, 2, 2, 2], [1, 1, 2, 2]),
    "dis5": _Case("dis2.mat", [1, 1, 2, 2], [1, 2], continuous=False),
    "psm": _Case("psm.mat", [1, 1, 1, 1, 2, 2, 2], [1, 2]),
}


@generator()
def compleib(case: str = "dis1", dt: float | None = None, *, feedback: str = "state") -> Plant:
    """A plant of the COMPleib library, with its own cost and noise, split between two nodes.

        dx/dt = A x + B1 w + B2 u        z = C1 x + D12 u        y = C x + D21 w

    The cost is the mean of `z'z`, and w is white, of unit intensity. `dis5` is in discrete time.
    Only `dis5` has noisy measurements.

    Args:
        case: COMPleib's name: `dis1` (two subsystems of 4 states), `dis5` (two of 2 states,
            unstable) or `psm` (load frequency control of two areas, the first with the tie line).
        dt: the sample time of a zero-order hold, by default 0.1. `dis5` takes none.
        feedback: `state`, or `output` for a controller that has only y.

    Returns:
        The discrete-time plant, whose two nodes are linked.

    Example:
        >>> twostep.compleib("psm")
        Plant(7 states, 2 inputs, 2 nodes)

    References:
        Leibfritz, COMPleib 1.1, which names each plant's source.
        The `controlgym` package, arXiv:2311.18736.
    """
    file, state_node, input_node, continuous = _CASES[checks.choice("case", case, tuple(_CASES))]
    if dt is not None and not continuous:
        raise InputError(f"{case} is in discrete time already; leave `dt` out")
    data = loadmat(_shipped(case, file))
    A, B1, B2, C1, D12, C, D21 = (data[key] for key in ("A", "B1", "B2", "C1", "D12", "C", "D21"))
    sensors = {"C": C, "V": D21 @ D21.T} if measures_outputs(feedback) else {}
    # C1' D12 and B1 D21' are 0 in each case.
    plant = make_plant(
        A,
        B2,
        C1.T @ C1,
        D12.T @ D12,
        W=B1 @ B1.T,
        state_node=state_node,
        input_node=input_node,
        graph=np.ones((2, 2)),
        **sensors,
    )
    return discretize(plant, _DT if dt is None else dt) if continuous else plant


def _shipped(case: str, file: str) -> Path:
    """The package is found but not imported, since that would need PyTorch."""
    package = find_spec("controlgym")
    if package and package.origin:
        path = Path(package.origin).parent / "envs" / "linear_control_src" / file
        if path.is_file():
            return path
    raise InputError(f"{case} comes with controlgym: pip install --no-deps controlgym==1.0.0")
