"""The library's messages speak Python, and the harness can rewrite all their advice."""

import ast
import dataclasses
import inspect
import re
import shlex
from pathlib import Path

import pytest

import twostep
from twostep.harness.config.advice import SPAN, translate
from twostep.harness.config.plan import make_plan

PACKAGE = Path(twostep.__file__).parent
GROUP = "plant|constraint|method|solver|stress"
CONFIG_KEY = re.compile(rf"(?<![\w.])(({GROUP})\.(?!(mat|npz|json)\b)\w+|({GROUP})=\w+)")
VALUE = "Ellipsis"  # stands for what an f-string fills in
PUBLIC = {name: getattr(twostep, name) for name in twostep.__all__}
SIGNATURES = {
    name: inspect.signature(value)
    for name, value in PUBLIC.items()
    if inspect.isfunction(value) or dataclasses.is_dataclass(value)
}
ARGUMENTS = {name for signature in SIGNATURES.values() for name in signature.parameters}
FILE_VARIABLES = {"input_node"}  # an argument of make_plant, and so named in a plant's file


def strings(source):
    """Every string but the docstrings."""
    tree = ast.parse(source)
    parts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            parts.update(node.values)
            yield "".join(e.value if isinstance(e, ast.Constant) else VALUE for e in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node not in parts:
            yield node.value


STRINGS = [
    (str(path.relative_to(PACKAGE)), text)
    for path in sorted(PACKAGE.rglob("*.py"))
    if path.relative_to(PACKAGE).parts[0] != "harness"
    for text in strings(path.read_bytes())
]
SPANS = {span: file for file, text in STRINGS for span in SPAN.findall(text) if span != VALUE}


def config_keys(text):
    return [found[0] for found in CONFIG_KEY.findall(SPAN.sub("", text))]


def is_python(span):
    """Whether it names only public functions and their arguments, and its calls fit."""
    try:
        outer = ast.parse(f"f({span})", mode="eval").body
        for call in [node for node in ast.walk(outer) if isinstance(node, ast.Call)][1:]:
            keywords = {each.arg: None for each in call.keywords}
            SIGNATURES[ast.unparse(call.func)].bind_partial(*call.args, **keywords)
    except (SyntaxError, KeyError, TypeError):
        return False
    nodes = list(ast.walk(outer))
    names = {getattr(node, key, "f") for node in nodes for key in ("id", "attr", "arg")}
    return names <= {"f", VALUE, *ARGUMENTS, *PUBLIC}


def test_no_string_of_the_library_holds_a_config_key():
    assert len(STRINGS) > 1000
    assert [(file, key) for file, text in STRINGS for key in config_keys(text)] == []


def test_python_accepts_every_span():
    assert "two_step_auto" in SPANS
    assert {span: file for span, file in SPANS.items() if not is_python(span)} == {}


@pytest.mark.slow
def test_the_harness_accepts_every_span():
    """Each key is in the config of some option, and each value is in Hydra's grammar."""
    jobs = [
        job
        for group in ("method", "plant", "stress", "solver")
        for job in make_plan([f"{group}=glob(*)"], complete=False).jobs
    ]
    jobs += make_plan(
        ["method=from_file,choose_links,rms_limited", "constraint=links,latency"], complete=False
    ).jobs
    refused = {}
    for span in SPANS.keys() - FILE_VARIABLES:
        if (job := next((job for job in jobs if fits(span, job)), None)) is None:
            refused[span] = SPANS[span]
        elif "=" in (overrides := translate(f"`{span}`", job)):
            make_plan([*job.overrides, *shlex.split(overrides)], complete=False)
    assert refused == {}


def fits(span, job):
    advice = translate(f"`{span}`", job)
    return "`" not in advice and "that takes it" not in advice


@pytest.mark.parametrize("text", ["set plant.dt", "use method=two_step", "+plant.names.A=Ad"])
def test_a_config_key_would_be_found(text):
    assert config_keys(text)


@pytest.mark.parametrize("span", ["dask worker", "method.order", "Solver(nme=1)", "oder=3"])
def test_wrong_python_would_be_found(span):
    assert not is_python(span)
