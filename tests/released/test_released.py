"""A program that was written against a release keeps working."""

import json
from pathlib import Path

import pytest
from pytest import approx

import course_lib as cl
from tests.released.surface import surface

RELEASES = sorted(Path(__file__).parent.glob("*.json"))
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
# With no `first`, backtracking still starts from 1, and lengthens a step on a flat f.
SAME_MEANING = {("course_lib.methods.backtracking", "first"): [None]}
# The methods of fa3ffc8 by name, with every option that its manual gave them.
CG_OPTIONS = {"step": cl.methods.exact, "period": 5, "reset": False}
NAMED = {
    "gradient-descent": {"step": 0.2},
    "barzilai-borwein": {"memory": 5},
    "trust-region": {"radius": 2},
    "l-bfgs": {"step": cl.methods.exact, "memory": 3},
    "heavy-ball": {"step": 0.2, "momentum": 0.3},
    "nesterov": {"step": 0.2, "momentum": 0.3, "restart": 1},
    "conjugate-directions": {"vectors": [[1, 1], [0, 1]]},
    **{
        name: {"step": cl.methods.exact} for name in ("newton", "modified-newton", "scaled-descent")
    },
    **dict.fromkeys(["fletcher-reeves", "Polak–Ribière", "polak-ribiere+"], CG_OPTIONS),
    "hestenes-stiefel": CG_OPTIONS,
    **{name: {"step": cl.methods.exact, "H0": 2} for name in ("sr1", "dfp", "BFGS")},
    **{name: {"M": [[1, 0], [0, 2]]} for name in ("cg", "preconditioned-cg", "steepest-descent")},
    **{name: {} for name in ("pure-newton", "damped-newton", "reorthogonalised-cg")},
    **{name: {} for name in ("tuned-momentum", "coordinate-descent")},
}
FITTING = {
    "lm": {"damping": 2, "scaled": False},
    "gauss-newton": {"step": 1},
    "incremental-gradient": {"step": 1, "decay": 0},
    "recursive-least-squares": {"H0": 0, "forgetting": 1},
    "kalman": {"P0": 1e12, "forgetting": 1},
    "extended-kalman": {"H0": 0, "forgetting": 1, "passes": 2},
}


def breaks(name, old, new):
    """The ways in which a call that fitted the `old` parameters could fail, or change."""
    now = {parameter[0]: parameter for parameter in new}
    for place, (called, kind, *default) in enumerate(old):
        if kind.startswith("VAR"):
            if kind not in (parameter[1] for parameter in new):
                yield f"{name} no longer takes any number of {called}"
        elif called not in now or (kind in BY_POSITION and new[place][:2] != [called, kind]):
            yield f"{name} has lost or moved {called}"
        elif default and now[called][2:] != SAME_MEANING.get((name, called), default):
            yield f"{name} has a new default for {called}"
    for called, kind, *default in new:
        if not (default or kind.startswith("VAR") or called in (parameter[0] for parameter in old)):
            yield f"{name} now needs {called}"


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_released_name_and_signature_still_works(release):
    released, today = json.loads(release.read_text("utf-8")), surface()
    assert released.keys() - today.keys() == set()
    for name, old in released.items():
        if isinstance(old, list):
            assert list(breaks(name, old, today[name])) == []
        elif old is not None:
            assert today[name] == old


def test_the_comparison_notices_each_kind_of_break():
    a, b = ["a", "POSITIONAL_OR_KEYWORD"], ["b", "POSITIONAL_OR_KEYWORD", 1]
    assert not list(breaks("f", [a, b], [a, b, ["c", "KEYWORD_ONLY", 0]]))
    for new in ([a], [b, a], [a, [*b[:2], 2]], [a, b[:2]], [a, b, ["c", "KEYWORD_ONLY"]]):
        assert list(breaks("f", [a, b], new))


@pytest.mark.parametrize("method", NAMED)
def test_released_methods_keep_their_names_and_options(method):
    trace = cl.solve([[4, 1], [1, 3]], [1, 2], method, **NAMED[method])
    assert trace.x == approx([1 / 11, 7 / 11], abs=1e-6)


@pytest.mark.parametrize("method", FITTING)
def test_released_fitting_methods_keep_theirs(method):
    assert cl.least_squares(lambda x: x - 2, 0, method, **FITTING[method]).x == approx([2])
