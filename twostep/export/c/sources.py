"""Writing the C sources, with their Makefile and test vectors."""

import logging
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from twostep import checks, limits
from twostep.analysis.advice import off_support
from twostep.analysis.communication import communication_needs
from twostep.errors import InputError
from twostep.export.c.tables import tables
from twostep.export.c.vectors import signal_rms, vectors
from twostep.files import as_path, export_to
from twostep.model.arguments import checked
from twostep.model.controller import Controller
from twostep.model.nodes import split
from twostep.model.plant import Plant
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED

# For each type: its bytes, and the share of the largest input by which `make check` lets it err.
_PRECISIONS = {"double": (8, 1e-10), "float": (4, 1e-3)}
_PREFIX = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_LONGEST_PREFIX, _LONGEST_LABEL = 32, 60
_MARK = "Written by twostep."  # near the top of every file, so that no other is replaced
_log = logging.getLogger(__name__)


@checked
def save_c(
    plant: Plant,
    controller: Controller,
    folder: str | os.PathLike[str],
    *,
    locality: Constraint | None = None,
    prefix: str = "twostep",
    precision: str = "double",
    input_limits: ArrayLike | None = None,
    anti_windup: bool = True,
) -> list[Path]:
    """Write C99 for each node, and a Makefile that builds `replay` to run them all.

    A node's code uses no heap, no globals and no library. `make check` there compares it with
    `simulate_nodes`. `docs/deployment.md` describes the files.

    Args:
        plant, controller: the loop. The nodes keep the controller's rule for a missing value.
        folder: it is made if need be. Only files that this function wrote are replaced.
        locality: gives the routes; by default the constraint that it was designed for.
        prefix: begins every name.
        precision: `double` or `float`.
        input_limits, anti_windup: as for `simulate`.

    Returns:
        The paths of the files.

    Example:
        >>> plant, locality = twostep.chain(2, density=1), twostep.Locality(1, 1, delay=1)
        >>> files = twostep.save_c(plant, twostep.two_step_auto(plant, locality), "c", prefix="rod")
        >>> [path.name for path in files[:3]]
        ['rod_nodes.h', 'rod_node1.h', 'rod_node1.c']
    """
    if not (
        isinstance(prefix, str) and _PREFIX.fullmatch(prefix) and len(prefix) <= _LONGEST_PREFIX
    ):
        raise InputError(
            f"prefix must be up to {_LONGEST_PREFIX} ASCII letters and digits that begin with a "
            f"letter, with single underscores between; got {prefix!r}"
        )
    size, tolerance = _PRECISIONS[checks.choice("precision", precision, _PRECISIONS)]
    folder, locality = (
        as_path("folder", folder),
        locality or controller.design.locality or UNCONSTRAINED,
    )
    checks.count("the number of nodes", plant.network.size, 1, limits.C_NODES)
    nodes = split(plant, controller, locality, input_limits=input_limits, anti_windup=anti_windup)
    if not communication_needs(plant, controller, locality).on_support:
        raise InputError(off_support(plant, controller, locality))
    messages = [message for node in nodes.values() for message in node.sends]
    message_numbers = {message: number for number, message in enumerate(messages, 1)}
    node_numbers = {label: number for number, label in enumerate(nodes, 1)}
    each = [tables(node, node_numbers, message_numbers) for node in nodes.values()]
    rms, is_exact = signal_rms(plant, controller)
    if not rms:
        _log.warning("the loop is not stable, so these nodes must not run on the plant")
    most = max(
        len(messages), plant.n + plant.p, *(t.multiply_adds + t.values + t.flags for t in each)
    )
    shared = {
        "mark": _MARK,
        "p": prefix,
        "P": prefix.upper(),
        "real": precision,
        "real_bytes": size,
        "index_bytes": 2 if most < 2**15 - 1 else 4,
        "tolerance": tolerance,
        "plant": plant,
        "holds": controller.design.missing == "hold",
        "reads": "y" if plant.output_feedback else "x",
        "all": each,
        "messages": messages,
        "numbers": node_numbers,
        "rms": rms,
        "is_exact": is_exact,
    }
    render = _renderer(precision, shared)
    texts = {f"{prefix}_nodes.h": render("nodes.h")}
    for own in each:
        texts |= {
            f"{prefix}_node{own.number}.{kind}": render(f"node.{kind}", t=own) for kind in "hc"
        }
    texts |= {name: render(name) for name in ("replay.c", "Makefile")}
    lines = vectors(plant, controller, nodes, locality, message_numbers, rms)
    texts["vectors.txt"] = "\n".join([f"# {_MARK}", *lines, ""])
    return _write(texts, folder)


def _renderer(precision: str, shared: dict[str, Any]) -> Any:
    import jinja2

    def literal(value: float) -> str:
        """The fewest digits that give the value back. An infinity becomes the largest number."""
        kind = np.float32 if precision == "float" else np.float64
        largest = float(np.finfo(kind).max)
        if largest < abs(value) < np.inf:
            raise InputError(f"the number {value:.3g} overflows a float; set precision to double")
        return str(kind(np.clip(value, -largest, largest))) + "f" * (precision == "float")

    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"literal": literal, "comment": _in_a_comment}
    return lambda name, **own: environment.get_template(f"{name}.jinja").render(shared, **own)


def _in_a_comment(label: Any) -> str:
    """Only characters that can neither end a comment or a line, nor begin a trigraph."""
    return re.sub(r"[^A-Za-z0-9 _.,:()+-]", "_", str(label))[:_LONGEST_LABEL]


def _write(texts: dict[str, str], folder: Path) -> list[Path]:
    """Nothing is written unless all may be. The node files of an earlier export are removed."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        earlier = [path for path in folder.glob("*_node*.[ch]") if _is_ours(path)]
        for path in (folder / name for name in texts):
            if path.exists() and not _is_ours(path):
                raise InputError(f"{path} is not from twostep, and stays; choose another folder")
        for name, text in texts.items():
            with export_to(folder / name) as stream:
                stream.write(text.encode("ascii"))
        prefix = next(iter(texts)).removesuffix("s.h")
        for path in earlier:
            if path.name not in texts and re.fullmatch(rf"{prefix}\d+", path.stem):
                path.unlink()
    except OSError as error:
        raise InputError(f"{error.filename or folder}: {error.strerror or error}") from None
    return [folder / name for name in texts]


def _is_ours(path: Path) -> bool:
    with path.open("rb") as stream:
        return _MARK.encode() in stream.readline()
