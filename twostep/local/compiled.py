"""Numba, loaded only by work that is large enough to need it."""

import importlib
from functools import cache
from types import ModuleType

from twostep.monitor import untimed


@cache
def kernels() -> ModuleType:
    """`local.kernels`, imported on first use, which compiles it or loads it from Numba's cache."""
    with untimed():
        return importlib.import_module("twostep.local.kernels")
