"""When two jobs are the same job: equal configs, plants, input files and code."""

import hashlib
import importlib.util
import json
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from twostep import Plant
from twostep.harness.config.job import Job
from twostep.harness.config.settings import SWEEP_KEYS
from twostep.harness.records.provenance import NUMERICAL, versions

# A longer timeout, the usual reason to resume, must not void what was found within the shorter.
_IGNORED = (*SWEEP_KEYS, "timeout_s")


def fingerprint(job: Job, plant_contents: str) -> str:
    """A hash of everything that decides the job's result, given its plant's `plant_digest`."""
    config = {key: value for key, value in job.config.items() if key not in _IGNORED}
    # The plant's file counts by what was read from it: saving it again changes only its bytes.
    named = [
        Path(os.path.expanduser(value))  # noqa: PTH111 (Path's raises for an unknown ~user)
        for key, value in _texts({**config, "plant": None})
        if key != "_target_"
    ]
    modules = {value.partition(".")[0] for key, value in _texts(config) if key == "_target_"}
    parts = [
        job.method,
        _ordered(config),
        plant_contents,
        sorted(_file_digest(path) for path in named if os.path.isfile(path)),  # noqa: PTH113
        [_source_digest(module, job.import_paths) for module in sorted({"twostep", *modules})],
        _library_versions(),
    ]
    return hashlib.sha256(json.dumps(parts, default=repr).encode()).hexdigest()


def plant_digest(plant: Plant) -> str:
    """A hash of the plant's matrices and network."""
    digest = hashlib.sha256()
    network = plant.network
    matrices = [plant.A, plant.B, plant.Q, plant.R]
    if plant.N is not None or plant.W is not None:  # a plant without them keeps its digest
        matrices += [plant.cross_weight, plant.covariance]
    if plant.output_feedback:
        matrices += [plant.output_matrix, plant.sensor_covariance, plant.cross_covariance]
        matrices += [network.output_nodes]
    for matrix in (*matrices, network.state_nodes, network.input_nodes, network.graph):
        rows = sp.csr_array(matrix).sorted_indices()
        digest.update(repr(rows.shape).encode())
        for part, kind in ((rows.indptr, np.int64), (rows.indices, np.int64), (rows.data, float)):
            digest.update(np.ascontiguousarray(part, dtype=kind).data)
    return digest.hexdigest()


def _texts(node: Any, key: Any = None) -> Iterator[tuple[Any, str]]:
    """Every string in a config, with the key that it stands under."""
    if isinstance(node, dict):
        for name, value in node.items():
            yield from _texts(value, name)
    elif isinstance(node, list):
        for value in node:
            yield from _texts(value, key)
    elif isinstance(node, str):
        yield key, node


def _ordered(node: Any) -> Any:
    if isinstance(node, dict):
        return {str(key): _ordered(node[key]) for key in sorted(node, key=str)}
    return [_ordered(item) for item in node] if isinstance(node, list) else node


def _file_digest(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@cache
def _source_digest(module: str, import_paths: tuple[str, ...]) -> list[str]:
    """The source of a top-level module, or of all of a package. A version number is not enough.

    `import_paths` only keys the cache: the same name may be another module under other paths.
    """
    spec = importlib.util.find_spec(module) if module else None
    if spec is None:
        return []
    folders = spec.submodule_search_locations or ()
    files = [path for folder in folders for path in sorted(Path(folder).rglob("*.py"))]
    files = files or ([Path(spec.origin)] if spec.has_location and spec.origin else [])
    return [_file_digest(path) for path in files]


@cache
def _library_versions() -> dict[str, str]:
    return versions(NUMERICAL)
