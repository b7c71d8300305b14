"""Imports point one way, as docs/architecture.md says."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "twostep"
LAYERS = [
    "linalg",
    "network",
    "model",
    "local",
    "adi",
    "plants",
    "optimum",
    "analysis",
    "descent",
    "solvers",
    "synthesis",
    "export",
    "harness",
]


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


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


def test_the_tests_are_laid_out_as_the_source_is():
    def folders(root, pattern):
        return {path.parent.relative_to(root) for path in root.rglob(pattern)}

    tested = folders(Path(__file__).parent, "test_*.py")
    assert tested - folders(PACKAGE, "__init__.py") == {Path("release")}


@pytest.mark.parametrize("layer", ["optimum", "analysis", "descent", "solvers"])
def test_the_numerical_layers_read_no_files(layer):
    assert [name for name in imports(layer) if name.startswith("twostep.plants")] == []


def test_shared_steps_know_no_method():
    ours = {name for name in imports("synthesis/steps") if name.startswith("twostep.synthesis")}
    assert {name.split(".")[2] for name in ours} == {"steps"}


def test_a_module_loads_without_those_below_it():
    code = "import sys, twostep.linalg.blocks; sys.exit('twostep.api' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
