"""A gain, a closed loop or a controller that was designed elsewhere."""

import logging
import math
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import scipy.sparse as sp

from twostep import checks
from twostep.checks import Sparse
from twostep.errors import InputError
from twostep.files import as_path
from twostep.model.controller import Controller
from twostep.model.controller_file import DESIGN_NAMES, is_npz_controller, read_npz, stored_design
from twostep.model.plant import Plant
from twostep.model.state_space import MATRICES, AnyController, StateSpaceController, with_time_base
from twostep.model.taps import ClosedLoop
from twostep.plants.formats.contents import Contents
from twostep.plants.formats.files import SINGLE_MATRIX, open_contents, read_variables
from twostep.plants.formats.matlab.mat import open_mat
from twostep.plants.formats.matlab.octave import is_octave_text
from twostep.plants.formats.reader import MODELS, Request, Values, inside
from twostep.plants.formats.text import unpacked_suffix
from twostep.plants.formats.values import scalar
from twostep.plants.tap_arrays import FIRST, LAST, Shape, ShapeMismatch, blocks, one_tap, split_taps

_MAPS = ("Phi_x", "Phi_u")
_TAPS, _TIME = ("Rc", "Mc", "Lc", "Dc"), "solve_time_s"
_SAMPLE_TIMES = ("Ts", "dt")  # the first that a file has counts, as for a plant
_NEEDS = (
    "a controller needs Rc and Mc, and for output feedback Lc and Dc; or Ak, Bk, Ck and Dk; or a "
    "gain K"
)
_SAME_PLANT = 1e-6  # of the largest entry; it allows for a copy of A or B in single precision
_Made = TypeVar("_Made")
_log = logging.getLogger(__name__)


def load_controller(path: str | os.PathLike[str]) -> AnyController:
    """Read a saved controller.

    Args:
        path: a file from `save_controller` or `save_mat`, such as a job's `controller.npz`.

    Returns:
        The `Controller`, whose `Rc` and `Mc`, and for output feedback `Lc` and `Dc`, hold sparse
        taps with tap 1 at index 0; or the `StateSpaceController`, if one was saved.
    """
    if not _is_mat(file := as_path("path", path)):
        return read_npz(path)
    with inside(path), ExitStack() as opened:
        request = Request((*_TAPS, *MATRICES, "Ts", *DESIGN_NAMES))
        contents = Contents(open_mat(file, request, opened), request)
        if not contents.find("Rc") and contents.find("Dk"):
            values = contents.take((*MATRICES, "Ts", *DESIGN_NAMES), ("Dk",), _NEEDS)
        else:
            values = contents.take(
                (*_TAPS, *DESIGN_NAMES), _TAPS[:2], "a controller needs Rc and Mc"
            )
        taps = {name: values[name] for name in _TAPS if name in values}
        is_ours = all(isinstance(each, list) for each in taps.values())
        if not is_ours or np.size(values.get("locality", [0] * 3)) != 3:
            raise InputError("not a twostep controller file; `from_file` reads taps in other forms")
        if not taps:
            matrices = {name: values.get(name, []) for name in MATRICES}
            return _sampled(StateSpaceController(design=stored_design(values), **matrices), values)
        return Controller(design=stored_design(values), **taps)


def _is_mat(file: Path) -> bool:
    """By its first bytes, since a file called .mat may be a .npz file."""
    with suppress(OSError), file.open("rb") as stream:
        return stream.read(6) == b"MATLAB"
    return False


def load_gain(path: str | os.PathLike[str]) -> Sparse:
    """Read the gain of `u = K x`. MATLAB's and python-control's `dlqr` return -K.

    Args:
        path: anything that `load_plant` reads, with the variable `K`, or a single .csv, .mtx or
            .npy file of any name.

    Returns:
        K, sparse and (m, n).

    Example:
        >>> np.savetxt("gain.csv", [[-0.5, 0.25]], delimiter=",")
        >>> twostep.load_gain("gain.csv").toarray()
        array([[-0.5 ,  0.25]])
    """
    found = read_variables(path, ["K"], "it is the gain of u = K x")
    with inside(path):
        return checks.matrix("K", found["K"])


def load_closed_loop(path: str | os.PathLike[str]) -> ClosedLoop:
    """Read the closed loop `x = Phi_x w`, `u = Phi_u w`, with its taps from `Phi_x(1) = I` on.

    Args:
        path: anything that `load_plant` reads, with the variables `Phi_x` and `Phi_u`. Each is a
            list or cell array of taps, a 3-D array with the taps along its first or last axis, or
            one matrix with the taps stacked or side by side.

    Returns:
        The closed loop, whose taps are sparse: (n, n) in `Phi_x` and (m, n) in `Phi_u`.

    Example:
        >>> np.savez("loop.npz", Phi_x=[np.eye(2), np.zeros((2, 2))], Phi_u=[[-1, 0], [0, 0]])
        >>> [tap.toarray() for tap in twostep.load_closed_loop("loop.npz").Phi_u]
        [array([[-1.,  0.]]), array([[0., 0.]])]
    """
    found = read_variables(path, _MAPS, "a closed loop needs Phi_x and Phi_u")
    return of_taps(ClosedLoop, {name: found[name] for name in _MAPS}, path)


def of_taps(make: Callable[..., _Made], found: Values, path: str | os.PathLike[str]) -> _Made:
    """`make`, of each variable as a list of taps. Those of the first are square."""
    with inside(path):
        # That the first tap is I nearly always settles the axis. The format's custom does the rest.
        errors, (first, *others) = [], found
        for axis in (LAST, FIRST) if Path(path).suffix.lower() == ".mat" else (FIRST, LAST):
            try:
                square = _taps(first, found[first], axis, None)
                return make(square, *(_taps(name, found[name], axis, square) for name in others))
            except InputError as error:
                errors.append(error)
        raise errors[0]


def _taps(name: str, value: Any, axis: int, Phi_x: list[Any] | None) -> list[Any]:
    """Split `value` into taps: square ones, or as many and as wide as those of `Phi_x`."""
    if isinstance(value, list):
        return value
    if value.ndim == 3:
        return list(np.moveaxis(value, axis, 0))
    matrix = checks.matrix(name, value)
    rows, columns = matrix.shape
    n = checks.matrix("Phi_x(1)", Phi_x[0]).shape[1] if Phi_x else min(rows, columns)
    count = len(Phi_x) if Phi_x else max(rows, columns) // n
    if columns == n * count:
        return blocks(matrix, count, LAST)
    if columns == n and rows % count == 0 and (Phi_x or rows == n * count):
        return blocks(matrix, count, FIRST)
    raise InputError(
        f"{name} is {rows} x {columns}, which is not taps of {n} columns, stacked or side by side"
    )


def read_design(path: str | os.PathLike[str], plant: Plant) -> tuple[AnyController, float | None]:
    """The controller that a file holds for this plant, and its `solve_time_s` if it has one."""
    shapes = _tap_shapes(plant)
    values = _design_variables(path, plant, tuple(shapes))
    with inside(path):
        try:
            controller = _controller(values, shapes, plant)
        except ShapeMismatch as error:
            sizes = f"{plant.n} states and {plant.m} inputs"
            sizes += f", and measures {plant.p} outputs" if "Lc" in shapes else ""
            raise InputError(f"{error}; the problem has {sizes}, so is this its file?") from None
        if _TIME not in values:
            return controller, None
        return controller, checks.number(_TIME, float(scalar(_TIME, values[_TIME])))


def _controller(values: Values, shapes: dict[str, Shape], plant: Plant) -> AnyController:
    if "Dk" in values:
        return _state_space(values, plant)
    return _static(values["K"], shapes) if "K" in values else _dynamic(values, shapes)


def _tap_shapes(plant: Plant) -> dict[str, Shape]:
    """Those of a controller for this plant. The last takes the measurement to the input."""
    n, m, p = plant.n, plant.m, plant.p
    shapes = {"Rc": (n, n), "Mc": (m, n)}
    return shapes | {"Lc": (n, p), "Dc": (m, p)} if plant.output_feedback else shapes


def _design_variables(path: str | os.PathLike[str], plant: Plant, taps: tuple[str, ...]) -> Values:
    """The file's taps, or else its realisation or its K, and its time."""
    file = as_path("path", path)
    if is_npz_controller(file):
        if isinstance(saved := read_npz(path), StateSpaceController):
            return {**saved.matrices, "Ts": np.array(saved.dt or -1)}
        return {name: list(each) for name, each in saved.taps.items()}
    with inside(path):
        is_table = unpacked_suffix(file) in SINGLE_MATRIX
        if is_table and not file.is_file():
            raise InputError("no such file")
        is_table = is_table and not is_octave_text(file)
    if is_table:
        return read_variables(path, ["K"], _NEEDS)
    with open_contents(path, Request((*_TAPS, *MATRICES, *_SAMPLE_TIMES, "K", _TIME))) as contents:
        values = _named_variables(contents, taps)
        _require_same_plant(contents, plant)
        return values


def _named_variables(contents: Contents, taps: tuple[str, ...]) -> Values:
    """Taps come first and K last, since a saved workspace may hold the gain that was the start."""
    if contents.enter("Rc"):
        names = _TAPS if contents.find("Lc") else taps  # a lone Dc may be anything
        return contents.take((*names, _TIME), taps, _NEEDS)
    if all(map(contents.enter, MATRICES[:3])):
        return _realisation_variables(contents)
    has_gain = not contents.find("Mc") and contents.enter("K")
    _refuse_model_object(contents, has_gain)
    if has_gain:
        # Alone, an Ak may well be the closed loop under K.
        if len(parts := [name for name in MATRICES if contents.find(name)]) > 1:
            _log.warning("K is read, and not %s, which are no whole realisation", ", ".join(parts))
        return contents.take(("K", _TIME), ("K",), _NEEDS)
    if any(map(contents.enter, MATRICES)):
        return _realisation_variables(contents)
    raise contents.missing("Rc", _NEEDS)


def _realisation_variables(contents: Contents) -> Values:
    """At order 0, all but Dk are empty or left out."""
    sample_time = [name for name in _SAMPLE_TIMES if contents.find(name)][:1]
    values = contents.take((*MATRICES, *sample_time, _TIME), (), _NEEDS)
    is_static = values.keys().isdisjoint(MATRICES[:3])
    for name in MATRICES[3 * is_static :]:
        if name not in values:
            raise contents.missing(name, "a realisation needs Ak, Bk, Ck and Dk, which may be 0")
    return values


def _refuse_model_object(contents: Contents, has_gain: bool) -> None:
    """The readers' own advice for such an object is how to save a plant."""
    for variable in contents.candidates("K") if has_gain else contents.all():
        if variable.object_class() in MODELS:
            raise InputError(
                f"{variable.place} is a MATLAB {variable.object_class()} object, which only MATLAB "
                f"can read; save the matrices of the controller: [Ak, Bk, Ck, Dk, Ts] = "
                f"ssdata({variable.place})"
            )


def _require_same_plant(contents: Contents, plant: Plant) -> None:
    """Many problems have the same sizes. Only a copy of A or B can tell their files apart."""
    for name, ours in (("A", plant.A), ("B", plant.B)):
        for variable in [each for each in contents.candidates(name) if each.key == name]:
            theirs = contents.read({name: variable}, {}).get(name, ours)
            with suppress(ShapeMismatch):
                error = abs(one_tap(name, theirs, ours.shape) - ours).max()
                if error <= _SAME_PLANT * abs(ours).max():
                    continue
            raise InputError(
                f"its {variable.place} is not this plant's {name}, so the controller is for "
                "another problem; to score it all the same, save it without A and B"
            )


def _static(value: Any, shapes: dict[str, Shape]) -> Controller:
    """The controller `u = K x`, or `u = K y`."""
    *_, gain = shapes
    taps = {name: [sp.csr_array(shape)] for name, shape in shapes.items()}
    taps |= {"Rc": [sp.eye_array(*shapes["Rc"])], gain: [one_tap("K", value, shapes[gain])]}
    return Controller(design=None, **taps)


def _state_space(values: Values, plant: Plant) -> StateSpaceController:
    """The realisation, in which a single row or column may be any vector."""
    Ak = values.get("Ak", np.zeros((0, 0)))
    size = _entries(Ak)
    order, m, p = math.isqrt(size), plant.m, plant.p
    if size > 1 and Ak.shape != (order, order):
        raise InputError(f"Ak must be square, got {checks.dimensions(Ak)}")
    shapes = {"Ak": (order, order), "Bk": (order, p), "Ck": (m, order), "Dk": (m, p)}
    matrices = {name: sp.csr_array(shape) for name, shape in shapes.items()}
    given = [name for name in MATRICES if name in values]
    if _entries(values["Dk"]) == 1 and not one_tap("Dk", values["Dk"], (1, 1)).nnz:
        given.remove("Dk")  # a lone 0 stands for zeros, as in MATLAB's ss
    matrices |= {name: one_tap(name, values[name], shapes[name]) for name in given}
    controller = _sampled(StateSpaceController(design=None, dt=None, **matrices), values)
    controller.require_fit(plant)
    return controller


def _entries(value: Any) -> int:
    """A cell array counts as one, and is left for `one_tap` to refuse."""
    return 1 if isinstance(value, list) else math.prod(value.shape)


def _sampled(controller: StateSpaceController, values: Values) -> StateSpaceController:
    """The controller with the sample time that the file states, if any."""
    stated = (scalar(name, values[name]) for name in _SAMPLE_TIMES if name in values)
    return with_time_base(controller, next(stated, -1))


def _dynamic(values: Values, shapes: dict[str, Shape]) -> Controller:
    if "Lc" in shapes and "Lc" not in values:
        raise ShapeMismatch("the taps read the state, and have no Lc and Dc")
    if "Lc" in values and "Lc" not in shapes:
        raise ShapeMismatch("the taps have an Lc, which is for output feedback")
    return Controller(design=None, **split_taps({name: values[name] for name in shapes}, shapes))
