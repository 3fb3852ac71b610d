"""The formulas for β that a figure is given, each with a name and a look of its own."""

import inspect
from collections.abc import Sequence
from typing import Any

from course_lib import plots
from course_lib.demos.common import listed
from course_lib.methods.nonlinear_cg import Formula
from course_lib.solvers.catalogue import look_up

Formulas = Sequence[Formula] | Formula

VARIANTS = ("fletcher-reeves", "polak-ribiere", "polak-ribiere-plus", "hestenes-stiefel")


def styled(formulas: Formulas) -> list[tuple[Formula, dict[str, Any]]]:
    """Each formula, with the look of the method that bears its name."""
    given: list[Any] = (
        [formulas] if callable(formulas) or isinstance(formulas, str) else [*formulas]
    )
    for formula in given:
        if not callable(formula) or inspect.isgeneratorfunction(formula):
            raise ValueError(
                "This figure sets the steps itself, so it takes formulas (g, g_new, d) ↦ β, such "
                f"as cl.methods.polak_ribiere, and not the method {formula!r}."
            )
    found = []
    for formula, named in zip(given, listed(given), strict=True):
        name = look_up(named).name
        known = name.replace("_", "-")
        found.append((formula, plots.method_style(known if known in VARIANTS else name)))
    return found
