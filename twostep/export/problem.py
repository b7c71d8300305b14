"""A problem as a `.mat` or `.npz` file, for those who design in another language."""

import logging
import math
import os
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import scipy.sparse as sp

from twostep import checks, limits
from twostep.checks import Sparse
from twostep.errors import InputError
from twostep.export.matlab import write_mat
from twostep.files import as_path, export_to
from twostep.model.arguments import as_plant
from twostep.model.plant import Plant
from twostep.network.constraint import Constraint, as_constraint
from twostep.network.locality import Locality
from twostep.network.stored import constraint_arrays
from twostep.network.support import Support, first_taps, make_support
from twostep.optimum.lower_bound import lower_bound

FORMAT_VERSION = 1
SUFFIXES = (".mat", ".npz")
_log = logging.getLogger(__name__)


def save_problem(
    plant: Plant, locality: Constraint, path: str | os.PathLike[str], *, overwrite: bool = False
) -> None:
    """Write the plant, the constraint, the support and the lower bound to one file.

    `load_plant` reads the plant back. Entry (i, j) of `Mc(k)` is free if and only if

        1 <= Mc_first_tap(i, j) <= k

    and likewise for Rc, Lc and Dc. A `Support` gives `Mc_mask` instead, with the taps side by
    side. `docs/take-part.md` lists the file's variables.

    Args:
        plant, locality: the plant, and what the controller may communicate.
        path: a `.mat` file for MATLAB, Octave and Julia's MAT.jl, or a `.npz` file for NumPy and
            Julia's NPZ.jl. It ends up whole or untouched.
        overwrite: whether a file that exists may be replaced.

    Returns:
        None.

    Example:
        >>> twostep.save_problem(twostep.chain(), twostep.Locality(hops=2, speed=1), "chain.npz")
        >>> problem = dict(np.load("chain.npz"))
        >>> problem["Mc_first_tap"][0]
        array([2., 1., 1., 1., 2., 0., 0., 0., 0., 0.])
        >>> round(float(problem["lower_bound"] / problem["centralized_cost"]), 6)
        1.013721
    """
    plant, locality, file = as_plant(plant), as_constraint(locality), as_path("path", path)
    if (suffix := file.suffix.lower()) not in SUFFIXES:
        raise InputError(f"{path}: a problem is saved as {' or '.join(SUFFIXES)}")
    if not checks.flag("overwrite", overwrite) and os.path.lexists(file):
        raise InputError(f"{path} exists; overwrite=True replaces it")
    variables = {
        "format_version": float(FORMAT_VERSION),
        **_plant(plant, takes_text=suffix == ".mat"),
        **_constraint(plant, locality),
        **_bound(plant, locality),
    }
    is_full = max(plant.n, plant.m, plant.p) <= limits.FULL_MATRICES_IN_NPZ
    with export_to(path) as stream:
        if suffix == ".mat":
            write_mat(variables, stream)
        else:
            arrays = _numeric_arrays(variables, full=is_full)
            np.savez_compressed(stream, allow_pickle=False, **arrays)


def plant_variables(plant: Plant) -> dict[str, Any]:
    """The plant under the names that `load_plant` reads."""
    network = plant.network
    labels = network.labels.astype(object if network.labels.dtype.kind == "U" else float)
    variables = {"A": plant.A, "B": plant.B, "Q": plant.Q, "R": plant.R, "Ts": plant.dt or -1.0}
    variables |= {name: M for name, M in (("N", plant.N), ("W", plant.W)) if M is not None}
    variables |= {"state_node": labels[network.state_node], "graph": network.graph.astype(float)}
    if (np.diff(network.input_nodes.indptr) == 1).all():
        variables["input_node"] = labels[network.input_nodes.indices]
    elif (network.input_nodes != plant.B.T.astype(bool) @ network.state_nodes).nnz:
        variables["input_node"] = network.input_nodes.astype(float)
    if network.output_node is not None:
        variables |= {"C": plant.C, "V": plant.sensor_covariance}
        variables |= {"output_node": labels[network.output_node]}
        variables |= {name: M for name, M in (("S", plant.S), ("D", plant.D)) if M is not None}
    return variables


def _plant(plant: Plant, *, takes_text: bool) -> dict[str, Any]:
    """The plant with no matrix left to its default, so that one program fits every problem.

    NPZ.jl reads no text, and the readers of `.mat` files agree on ASCII only. Nodes whose names
    cannot be written are numbered in their order, and `load_plant` gives them their names back.
    """
    plant = replace(plant, N=plant.cross_weight, W=plant.covariance)
    if plant.output_feedback:
        plant = replace(plant, S=plant.cross_covariance, D=plant.feedthrough)
    labels = plant.network.labels
    if labels.dtype.kind != "U" or (takes_text and all(map(_is_plain, labels.tolist()))):
        return plant_variables(plant)
    numbered = replace(plant.network, labels=np.arange(1, len(labels) + 1))
    names = np.frombuffer("\n".join(labels.tolist()).encode(), np.uint8)
    return plant_variables(replace(plant, network=numbered)) | {"node_names": names}


def _is_plain(label: str) -> bool:
    """MATLAB pads text with spaces, so those at the end of a label would be lost."""
    return label.isascii() and label.isprintable() and label == label.rstrip() != ""


def _constraint(plant: Plant, locality: Constraint) -> dict[str, Any]:
    stated = constraint_arrays(locality)
    if isinstance(locality, Locality):
        stated = dict(zip(asdict(locality), map(float, stated["locality"]), strict=True))
    if isinstance(locality, Support):  # an entry that is free may be forbidden again later
        masks = make_support(plant.network, locality, locality.order).masks
        return stated | {f"{name}_mask": sp.hstack(masks[name], "csr", float) for name in masks}
    timing = locality.timing(plant.network)
    if math.isinf(timing.radius(math.inf)) and plant.n > limits.FULL_SUPPORT_IN_FILE:
        _log.warning(
            "without a limit on hops, the support of more than %d states is too large to write; "
            "it follows from the file's graph and constraint",
            limits.FULL_SUPPORT_IN_FILE,
        )
        return stated
    support = first_taps(plant.network, timing)
    return stated | {f"{name}_first_tap": first for name, first in support.items()}


def _bound(plant: Plant, locality: Constraint) -> dict[str, float]:
    """NaN where the plant is large and not local, so that neither cost can be found."""
    bound = lower_bound(plant, locality)
    optimum = bound.optimum
    return {
        "centralized_cost": math.nan if optimum is None else optimum.value,
        "centralized_cost_error": math.nan if optimum is None else float(optimum.error),
        "lower_bound": math.nan if bound.cost is None else bound.cost,
        "lower_bound_proved": float(bound.proved and bound.cost is not None),
    }


def _numeric_arrays(variables: dict[str, Any], *, full: bool) -> dict[str, Any]:
    """The variables as plain arrays. Unless they are `full`, matrices are stored by entries."""
    arrays = {}
    for name, value in variables.items():
        if not sp.issparse(value):
            arrays[name] = np.asarray(value)
        elif full:
            arrays[name] = value.toarray()
        else:
            arrays |= {f"{name}_{part}": array for part, array in _entries(value).items()}
    return arrays


def _entries(matrix: Sparse) -> dict[str, Any]:
    """The parts that `load_plant` reads. NPZ.jl fails on an empty array, so none is empty."""
    entries = matrix.tocoo()
    row, column, data = (*entries.coords, entries.data) if entries.nnz else ([0], [0], [0.0])
    indices = {"row": row, "col": column, "shape": matrix.shape}
    return {part: np.array(value, np.int64) for part, value in indices.items()} | {"data": data}
