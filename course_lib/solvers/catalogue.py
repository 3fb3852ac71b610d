"""The methods by name, and the checks on the options that they are given."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from course_lib import methods
from course_lib.core.inputs import positive, unknown, whole
from course_lib.core.linear_programme import LinearProgramme
from course_lib.core.numerics.factorisations import require_room
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic, as_symmetric
from course_lib.core.step import Method
from course_lib.core.sum_of_squares import SumOfSquares
from course_lib.solvers.driver import is_ours

MINIMIZERS: dict[str, Method] = {
    "gradient-descent": methods.gradient_descent,
    "barzilai-borwein": methods.barzilai_borwein,
    "scaled-descent": methods.scaled_descent,
    "newton": methods.newton,
    "modified-newton": methods.modified_newton,
    "trust-region": methods.trust_region,
    "pure-newton": methods.pure_newton,
    "damped-newton": methods.damped_newton,
    "fletcher-reeves": partial(methods.nonlinear_cg, formula=methods.fletcher_reeves),
    "polak-ribiere": partial(methods.nonlinear_cg, formula=methods.polak_ribiere),
    "polak-ribiere-plus": partial(methods.nonlinear_cg, formula=methods.polak_ribiere_plus),
    "hestenes-stiefel": partial(methods.nonlinear_cg, formula=methods.hestenes_stiefel),
    "sr1": partial(methods.quasi_newton, update=methods.sr1_update),
    "dfp": partial(methods.quasi_newton, update=methods.dfp_update),
    "bfgs": partial(methods.quasi_newton, update=methods.bfgs_update),
    "l-bfgs": methods.l_bfgs,
    "heavy-ball": methods.heavy_ball,
    "nesterov": methods.nesterov,
}
FOR_QUADRATICS: dict[str, Method] = {
    "cg": methods.conjugate_gradients,
    "preconditioned-cg": methods.preconditioned_cg,
    "reorthogonalised-cg": methods.reorthogonalised_cg,
    "conjugate-directions": methods.conjugate_directions,
    "steepest-descent": methods.steepest_descent,
    "tuned-momentum": methods.tuned_momentum,
    "coordinate-descent": methods.coordinate_descent,
}
FOR_RESIDUALS: dict[str, Method] = {
    "gauss-newton": methods.gauss_newton,
    "lm": methods.levenberg_marquardt,
    "incremental-gradient": methods.incremental_gradient,
    "recursive-least-squares": methods.recursive_least_squares,
    "kalman": methods.kalman_filter,
    "extended-kalman": methods.extended_kalman_filter,
}
FOR_PROGRAMMES: dict[str, Method] = {
    "long-step": methods.long_step,
    "short-step": methods.short_step,
}
NAMED = MINIMIZERS | FOR_QUADRATICS | FOR_RESIDUALS
WITH_MATRIX = {"sr1", "dfp", "bfgs"}
WITH_HESSIAN = {"scaled-descent", "trust-region"} | {n for n in MINIMIZERS if "newton" in n}
OPTIONS: dict[str, Callable[[Any], Any]] = {
    "memory": lambda value: whole(value, "memory", least=1),
    "period": lambda value: whole(value, "period", least=1),
    "radius": lambda value: positive(value, "radius"),
    "damping": lambda value: positive(value, "damping"),
    "scaled": lambda value: _switch(value, "scaled"),
    "momentum": lambda value: positive(value, "momentum", or_zero=True),
}


def look_up(method: str | Method) -> tuple[str, Method]:
    """The method's name and its generator function."""
    if callable(method):
        names = (name for name, function in NAMED.items() if _core(function) is _core(method))
        return next(names, getattr(_core(method), "__name__", "your method")), method
    name = str(method).strip().lower().replace("è", "e").replace("+", "-plus")
    name = name.translate(str.maketrans("_ –", "---"))
    if name in FOR_PROGRAMMES:
        raise ValueError(f"{name} is for linear programmes: use cl.linear_programme(c, A, b).")
    if name not in NAMED:
        raise ValueError(unknown("method", name, NAMED))
    return name, NAMED[name]


def prepare(method: str | Method, f: Objective, options: Mapping[str, Any]) -> tuple[str, Method]:
    """The method's name, and the method with its checked options filled in."""
    name, function = look_up(method)
    options = dict(options)
    if name in FOR_QUADRATICS and not isinstance(f, Quadratic):
        raise ValueError(
            f"{name} is for quadratics: use cl.solve(A, b) or a cl.problems.Quadratic. For other "
            "functions, use 'polak-ribiere' (SciPy's CG) or 'gradient-descent'."
        )
    if _core(function) in FOR_PROGRAMMES.values() and not isinstance(f, LinearProgramme):
        raise ValueError(f"{name} is for linear programmes: use cl.linear_programme(c, A, b).")
    if name in FOR_RESIDUALS and not isinstance(f, SumOfSquares):
        raise ValueError(f"{name} needs residuals: use cl.least_squares(residuals, x0).")
    if isinstance(f, Quadratic) and options.get("M") is not None:
        options["M"] = _preconditioner(options["M"], f)
        if function is methods.conjugate_gradients:
            name, function = look_up("preconditioned-cg")
    _check_names(name, function, options)
    if options and is_ours(function):
        parameters = inspect.signature(function).parameters
        for key in OPTIONS.keys() & options.keys():
            if options[key] is not parameters[key].default:
                options[key] = OPTIONS[key](options[key])
    return name, partial(function, **options)


def check_size(name: str, f: Objective, n: int) -> None:
    """Refuse a problem that is too large for a method before any derivative is differenced."""
    if name in WITH_MATRIX:
        require_room(n, "use method='l-bfgs'")
    elif name in WITH_HESSIAN and f.hess is None:
        require_room(n, "give a sparse `hess`, or use method='l-bfgs'")


def _core(method: Method) -> Any:
    """What tells a method from others: its β formula or its update, or else its generator."""
    if not isinstance(method, partial):
        return method
    return _core(method.keywords.get("formula") or method.keywords.get("update") or method.func)


def _switch(value: Any, what: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{what} must be True or False, but it is {value!r}.")
    return bool(value)


def _preconditioner(M: Any, f: Quadratic) -> Any:
    M = as_symmetric(M, "M", "A preconditioner must be symmetric and positive definite.")
    if M.shape != f.A.shape:
        raise ValueError(f"M must have A's shape {f.A.shape}, but it has shape {M.shape}.")
    return M


def _check_names(name: str, method: Method, options: Mapping[str, Any]) -> None:
    signature = inspect.signature(method)
    try:
        signature.bind(None, None, **options)
    except TypeError as error:
        known = [*list(signature.parameters)[2:], "tol", "max_iter", "record"]
        for option in options.keys() - set(known):
            raise ValueError(unknown(f"{name} option", option, known)) from None
        raise ValueError(f"Cannot call {name}(f, x): {error}.") from None
