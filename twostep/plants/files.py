"""Named matrices from a file."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from twostep.errors import InputError


def read_variables(path: str | os.PathLike[str], names: Collection[str]) -> dict[str, Any]:
    """Those of `names` that the file holds."""
    from scipy.io import loadmat

    try:
        found = loadmat(path) if Path(path).suffix == ".mat" else np.load(path)
        return {name: found[name] for name in names if name in found}
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
