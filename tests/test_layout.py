"""Imports point one way, as docs/architecture.md says."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "twostep"
LAYERS = ["model", "plants", "export", "analysis", "solvers", "synthesis", "harness"]


def imports(layer):
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_a_layer_imports_nothing_from_below_it(layer):
    below = [f"twostep.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :]]
    forbidden = (*below, "hydra.", "omegaconf.", "mlflow.", "pandas.")
    found = list(imports(layer))
    assert found
    assert [name for name in found if f"{name}.".startswith(forbidden)] == []
