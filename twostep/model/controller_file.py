"""`controller.npz`: the taps of each kind side by side, as one CSR matrix."""

import os
import zipfile
import zlib

import numpy as np
import scipy.sparse as sp

from twostep.errors import InputError
from twostep.files import as_path, atomic_write
from twostep.model.controller import Controller

FORMAT = 1
_CSR_PARTS = ("data", "indices", "indptr")


def save_controller(controller: Controller, path: str | os.PathLike[str]) -> None:
    """Write the taps to `path`, which ends up whole or untouched.

    Args:
        controller: its taps are saved, and its `design` is not.
        path: the `.npz` file to write.
    """
    m, n = controller.Mc[0].shape
    arrays = {"format": FORMAT, "order": controller.order, "states": n, "inputs": m}
    for name, taps in (("Rc", controller.Rc), ("Mc", controller.Mc)):
        wide = sp.hstack(taps, format="csr")
        arrays |= {f"{name}_{part}": getattr(wide, part) for part in _CSR_PARTS}
    with atomic_write(path) as stream:
        np.savez(stream, allow_pickle=False, **arrays)


def load_controller(path: str | os.PathLike[str]) -> Controller:
    """Read a saved controller.

    Args:
        path: a file from `save_controller`, such as a job's `controller.npz`.

    Returns:
        The `Controller`, whose `Rc` and `Mc` hold sparse taps with tap 1 at index 0.
    """
    try:
        with as_path("path", path).open("rb") as stream, np.lib.npyio.NpzFile(stream) as file:
            if (version := int(file["format"])) > FORMAT:
                raise InputError(f"format {version} needs a newer twostep")
            order, n, m = (int(file[key]) for key in ("order", "states", "inputs"))
            taps = []
            for name, rows in (("Rc", n), ("Mc", m)):
                parts = tuple(file[f"{name}_{part}"] for part in _CSR_PARTS)
                wide = sp.csr_array(parts, shape=(rows, order * n))
                wide.check_format(full_check=True)
                taps.append([wide[:, k * n : (k + 1) * n] for k in range(order)])
        return Controller(taps[0], taps[1])
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, ValueError, TypeError, EOFError, zipfile.BadZipFile, zlib.error):
        raise InputError(f"{path}: not a twostep controller file, or damaged") from None
