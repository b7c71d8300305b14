"""The variables that a plant file may hold, and their shapes."""

import math
from typing import Any

import numpy as np

from twostep.plants.formats.request import Request, Values

LABELS = ("state_node", "input_node")
ALL_LABELS = (*LABELS, "output_node")
TIMING = ("Ts", "dt", "continuous")
# One of these must be right if it is there.
BINDING = ("A", "B", "B2", "Q", "R", *LABELS, "graph", *TIMING)
# These names are as common for other things, so one that does not fit is left unused.
TENTATIVE = ("E", "N", "W", "B1", "C1", "D12", "V", "S", "D21", "D", "D22")
# These are read for output feedback only.
OUTPUTS = ("C", "C2", "V", "S", "D21", "output_node")
_MATRICES = ("A", "B", "B2", "E", "Q", "R", "N", "W", "B1", "C1", "D12")
NAMES = (*_MATRICES, *OUTPUTS, *LABELS, "graph", *TIMING)


def fits(name: str, found: Values, shape: tuple[int, int]) -> bool:
    """Whether a table of this shape could be `name`, given the values found before it."""
    rows, columns = shape
    if name in TIMING:
        return shape == (1, 1)
    if name in ("A", "graph") or not _shape(found, "A"):
        return rows == columns
    n = _shape(found, "A")[0]
    m = math.prod(_shape(found, "B")) // max(n, 1)
    if name in ("B", "B1", "B2", "Bd"):
        return rows == n or shape == (1, n)
    if name in ("E", "Ad"):
        return shape == (n, n)
    if name == "N":
        return shape == (n, m) or (m == 1 and shape == (1, n))
    if name in ("C", "C1", "C2"):
        return columns == n or shape == (n, 1)
    p = math.prod(_shape(found, "C")) // max(n, 1)
    if name in ("S", "D", "D22"):
        wanted = (n, p) if name == "S" else (p, m)
        return shape in (wanted, (1, 1)) or (wanted[1] == 1 and shape == wanted[::-1])
    if name == "D21":
        return rows == p or shape == (1, p)
    if name == "D12":
        outputs = _shape(found, "C1")[:1] or (rows,)
        return shape == (*outputs, m) or (m == 1 and shape == (1, *outputs))
    if name == "W" and shape == _shape(found, "B1")[1:] * 2:
        return True
    size = m if name in ("R", "input_node") else p if name in ("V", "output_node") else n
    vectors = {(1, size), (size, 1)}
    return shape in (vectors if name in ALL_LABELS else {*vectors, (1, 1), (size, size)})


def _shape(found: Values, name: str) -> tuple[int, ...]:
    return tuple(getattr(found.get(name), "shape", ()))


def _order(name: str, found: Values) -> tuple[str, ...]:
    """A graph whose rows and columns carry the nodes' labels has them in sorted order."""
    if name != "graph" or not isinstance(found.get("state_node"), np.ndarray):
        return ()
    arrays = [found[key] for key in ALL_LABELS if isinstance(found.get(key), np.ndarray)]
    return tuple(map(_text, np.unique(np.concatenate(arrays, axis=None)).tolist()))


def _text(label: Any) -> str:
    return str(label).removesuffix(".0") if isinstance(label, float) else str(label)


REQUEST = Request(NAMES, labels=ALL_LABELS, weights=("Q", "R", "W", "V"), fits=fits, order=_order)
