"""The nodes of a controller as a JSON or `.mat` file."""

import json
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from twostep.errors import InputError
from twostep.export.matlab import write_mat
from twostep.files import as_path, export_to
from twostep.model.nodes import Node, require_nodes

# The second is for nodes that a reader of the first would run wrongly: those that hold or clip.
_FORMAT, _LATER_FORMAT = 1, 2
_INDICES: tuple[str, ...] = ("states", "inputs", "outputs", "delta_columns", "y_columns", "entries")
_INDICES += ("state", "entry", "source", "input")


def save_nodes(nodes: Mapping[Any, Node], path: str | os.PathLike[str]) -> None:
    """Write the nodes to `path`, which ends up whole or untouched.

    The file holds `format`, and `nodes` with the fields that `docs/deployment.md` lists. Indices
    count from 0 in JSON, and from 1 in a `.mat` file, where every list is a cell array.

    Args:
        nodes: what `split` gave, or a part of it, such as the one node that a device runs.
        path: a `.json` or `.mat` file. One that exists is replaced.

    Returns:
        None.

    Example:
        >>> plant = twostep.make_plant(A=0.5, B=1)
        >>> nodes = twostep.split(plant, twostep.Controller(Rc=[1], Mc=[-0.5]))
        >>> twostep.save_nodes(nodes, "nodes.json")
    """
    require_nodes(nodes)
    suffix = as_path("path", path).suffix.lower()
    if suffix not in {".json", ".mat"}:
        raise InputError(f"{path}: nodes are saved as .json or .mat")
    is_plain = all(node.missing == "zero" and not node.saturation for node in nodes.values())
    contents = {
        "format": _FORMAT if is_plain else _LATER_FORMAT,
        "nodes": [_fields(node) for node in nodes.values()],
    }
    with export_to(path) as stream:
        if suffix == ".json":
            stream.write(json.dumps(contents, default=np.ndarray.tolist).encode())
        else:
            write_mat(_for_matlab(contents), stream)


def _fields(node: Node) -> dict[str, Any]:
    fields = {name: getattr(node, name) for name in ("label", "states", "inputs", "outputs")}
    fields |= {f"{signal}_columns": columns for signal, columns in node.columns.items()}
    fields |= {name: list(taps) for name, taps in node.taps.items()} | {"memory": node.memory}
    fields |= {"missing": node.missing, "dt": node.dt}
    for name in ("integrators", "past_inputs"):
        fields[name] = [each._asdict() for each in getattr(node, name)]
    if node.saturation:  # JSON has no infinity
        limits, largest = node.saturation.limits, np.finfo(float).max
        fields["input_limits"] = np.clip(limits, -largest, largest)
        fields["pushes"] = node.saturation.pushes.toarray()
    for role in ("needs", "sends", "relays"):
        fields[role] = [message._asdict() for message in getattr(node, role)]
    return fields


def _for_matlab(value: Any, name: str = "") -> Any:
    """Structs, cell arrays and doubles, since MATLAB's integers would round what they multiply."""
    if name in _INDICES:
        return np.array(value, dtype=float).reshape(-1, 1) + 1
    if isinstance(value, dict):
        return {key: _for_matlab(each, key) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return np.fromiter(map(_for_matlab, value), dtype=object).reshape(1, -1)
    if value is None:
        return np.zeros((0, 0))
    return float(value) if type(value) is int else value
