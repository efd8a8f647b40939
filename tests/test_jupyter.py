"""What a notebook offers: completion, help, LaTeX and short tracebacks."""

import inspect
import subprocess
import sys

import jedi
import mpmath
import pytest
import sympy

import mcf_streams
from mcf_streams import MCF, Algorithm, experiments, functions, plots

X = MCF("e, pi")
NAMES = {name for name in dir(MCF) if name[0] != "_"}


def completed(code):
    space = {"x": X, "y": X, "MCF": MCF, "mcf_streams": mcf_streams}
    return {c.name for c in jedi.Interpreter(code, [space]).complete() if c.name[0] != "_"}


@pytest.mark.parametrize(
    "code",
    ["x", "(x + y)", "(x * y - 1)", "x.tail(3)", 'x.using("brun")', "MCF.periodic([], [1])"],
)
def test_completion_offers_every_method(code):
    assert completed(f"{code}.") == NAMES > {"period", "value", "take"}


def test_completion_offers_only_public_names():
    assert completed("mcf_streams.") == {*mcf_streams.__all__, "experiments", "functions", "plots"}
    assert {name for name in dir(X.algorithm) if name[0] != "_"} == {"name", "step", "matrix"}
    assert completed("mcf_streams.experiments.") == set(experiments.__all__)


def public_calls():
    for module in mcf_streams, functions, experiments, plots:
        for thing in filter(callable, [getattr(module, name) for name in module.__all__]):
            yield thing
            own = [name for name in vars(thing) if name[0] != "_"] * inspect.isclass(thing)
            members = [getattr(thing, name) for name in own]
            yield from [m for m in members if inspect.isfunction(m) or isinstance(m, property)]


def test_help_has_an_example_and_every_argument():
    calls = list(public_calls())
    assert Algorithm in calls and MCF.take in calls and len(calls) > 100
    for call in calls:
        text = inspect.getdoc(call)
        assert ">>>" in text, call
        if inspect.isfunction(call):
            assert [
                a for a in inspect.signature(call).parameters if a not in text + "self"
            ] == [], call


def output_of(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True)


def test_the_other_modules_are_attributes_that_load_late():
    code = """
import sys, mcf_streams as m
print([n for n in sys.modules if n.endswith(("sympy", "matplotlib", "numpy", "experiments"))])
print(m.functions.sqrt(2).take(1), m.experiments.C1[0], callable(m.plots.inputs), hasattr(m, "x"))
"""
    assert output_of(code) == "[]\n[(1,)] (2, 0, 0) True False\n"


def test_sympy_and_mpmath_take_an_mcf():
    assert sympy.latex(MCF.periodic([1], [2])) == r"[1;\ \overline{2}]"
    for digits in 15, 300:
        with mpmath.workdps(digits):
            assert mpmath.mpf(MCF("-pi")) == -mpmath.pi
            assert mpmath.sqrt(MCF("1/4")) == 0.5 and mpmath.mpf(MCF("pi - pi")) == 0
    with pytest.raises(TypeError, match="dimension 1"):
        mpmath.mpf(X)


def test_a_mistake_shows_a_few_lines():
    code = """
from IPython import InteractiveShell
InteractiveShell().run_cell('from mcf_streams import MCF\\nMCF("sqr(2)")')
"""
    lines = output_of(code).strip().splitlines()
    assert len(lines) <= 4 and 'MCF("sqr(2)")' in lines[1] and "did you mean sqrt" in lines[-1]
