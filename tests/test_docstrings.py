"""Every public function says what it takes and what it returns, and its example runs."""

import doctest
import inspect
import re

import numpy as np
import pytest

import twostep

PUBLIC = {name: getattr(twostep, name) for name in twostep.__all__}
FUNCTIONS = {name: value for name, value in PUBLIC.items() if inspect.isfunction(value)}
WITH_EXAMPLE = [name for name, value in PUBLIC.items() if ">>>" in (inspect.getdoc(value) or "")]
MAIN = (
    "centralized certify chain design_closed_loop evaluate implement load_plant lower_bound lqr "
    "make_plant refine simulate two_step two_step_local two_step_refined virtually_local"
)


def described(function):
    """The names that begin an entry under `Args:`."""
    section = re.search(r"^Args:\n((?: {4}.*\n?)*)", inspect.getdoc(function), re.MULTILINE)
    entries = re.findall(r"^ {4}(\w[\w, ]*):", section[1] if section else "", re.MULTILINE)
    return {name for entry in entries for name in entry.split(", ")}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_arguments_and_result_are_described(name):
    function = FUNCTIONS[name]
    assert described(function) == set(inspect.signature(function).parameters)
    if function.__annotations__["return"] is not None:
        assert "\nReturns:\n" in inspect.getdoc(function)


def test_the_main_functions_have_an_example():
    assert set(MAIN.split()) <= set(WITH_EXAMPLE)


@pytest.mark.parametrize("name", WITH_EXAMPLE)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"twostep": twostep, "np": np}
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), names, name, "", 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    assert runner.run(example).failed == 0
