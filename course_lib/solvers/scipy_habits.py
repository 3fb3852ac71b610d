"""Reading calls that were written for SciPy. What we lack is refused, with what to write."""

from collections.abc import Callable, Mapping
from difflib import get_close_matches
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from course_lib.core.inputs import unknown
from course_lib.solvers.catalogue import MethodRecord, normalised

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# The arguments of `scipy.optimize.minimize`, from the third on.
POSITIONS = ("args", "method", "jac", "hess", "hessp", "bounds", "constraints", "tol", "callback",
             "options")  # fmt: skip
OWN_OPTIONS = ("maxiter", "gtol", "disp")  # the entries of `options` that `minimize` itself reads
# Entries of SciPy's `options` that are options of our methods under other names.
RENAMED = {"maxcor": "memory", "hess_inv0": "H0", "initial_trust_radius": "radius"}

_NO_DERIVATIVES = "for a smooth f use 'bfgs', which differences the gradient if there is no `jac`"
_NO_CONSTRAINTS = "with no constraints use 'bfgs', and with linear ones cl.linear_programme"
_TRUST_REGION = "use 'trust-region', whose `hess` may be dense, sparse or a LinearOperator"
MISSING_METHODS = {
    **dict.fromkeys(["nelder-mead", "powell"], _NO_DERIVATIVES),
    **dict.fromkeys(["slsqp", "cobyla", "cobyqa", "trust-constr"], _NO_CONSTRAINTS),
    **dict.fromkeys(["dogleg", "trust-ncg", "trust-krylov"], _TRUST_REGION),
    **dict.fromkeys(["trf", "dogbox"], "use cl.least_squares with 'lm'"),
    **dict.fromkeys(["highs", "highs-ds", "highs-ipm"], "use cl.linear_programme with 'long-step'"),
    "newton-cg": "use 'newton', which solves by CG when `hess` returns a LinearOperator",
    "tnc": "use 'l-bfgs'",
}

_BOUNDS = (
    "change variables, as in x = exp(u) for x > 0; or let f be inf outside the bounds, if the "
    "answer lies strictly inside them"
)
_OWN_STEPS = (
    "the steps of finite differences are chosen for each variable; give `jac` to avoid them"
)
_STEP_RULE = "write step=functools.partial(cl.methods.strong_wolfe, c1=…, c2=…)"
_LIMIT = "limit the steps with max_iter=…"
_NO_EQUATIONS = "the feasible set needs an interior, so use each equation to eliminate a variable"
MISSING_IN_MINIMIZE = {
    "hessp": "write hess=lambda x: LinearOperator((n, n), lambda v: hessp(x, v)), with "
    "method='newton' or 'trust-region'",
    "bounds": _BOUNDS,
    "constraints": "add a barrier or a penalty to f; for a linear f, use cl.linear_programme",
    **dict.fromkeys(
        ["ftol", "xtol", "xrtol", "fatol", "xatol"],
        "a run never stops merely because its steps are small. Leave it out, or set `gtol`",
    ),
    **dict.fromkeys(["eps", "finite_diff_rel_step", "workers"], _OWN_STEPS),
    **dict.fromkeys(["c1", "c2", "maxls"], _STEP_RULE),
    **dict.fromkeys(["maxfun", "maxfev"], _LIMIT),
    "norm": "`gtol` always limits the Euclidean norm. Leave it out",
    "return_all": "the iterates are always in trace.xs. Leave it out",
    "iprint": "write progress=True",
    "max_trust_radius": "the radius has no limit. Leave it out",
}
MISSING_IN_LEAST_SQUARES = {
    "bounds": _BOUNDS,
    **dict.fromkeys(["ftol", "xtol", "gtol"], "there is one tolerance, tol=…"),
    **dict.fromkeys(["loss", "f_scale"], "give the robust loss itself to cl.minimize"),
    "x_scale": "'lm' scales the parameters itself. Leave it out",
    "diff_step": _OWN_STEPS,
    "max_nfev": _LIMIT,
    "verbose": "write progress=True, and print trace.message",
    "kwargs": "pass the values in args=(…), or fix them with functools.partial",
    "jac_sparsity": "the Jacobian is dense. For a sparse one, give ½‖r‖² to cl.minimize",
}
MISSING_IN_SOLVE = {
    "rtol": "write tol=…",
    "atol": "write tol=atol/‖b‖",
    "maxiter": "write max_iter=…",
    "callback": "the iterates are in trace.xs, and progress=True shows a run as it goes",
}
MISSING_IN_LINEAR_PROGRAMME = {
    **dict.fromkeys(["A_eq", "b_eq"], _NO_EQUATIONS),
    "bounds": "write them as rows of A. For x ≥ 0, stack −I under A and zeros under b",
}


def in_scipys_order_too(minimize: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Our third argument is the method. If it can only be SciPy's `args`, its order holds."""

    @wraps(minimize)
    def either_order(*given: Any, **named: Any) -> Result:
        third = given[2] if len(given) > 2 else None
        if not (third is None or isinstance(third, str) or callable(third)):
            positional = dict(zip(POSITIONS, given[2:], strict=False))
            return minimize(*given[:2], **positional, **named)
        return minimize(*given, **named)

    return either_order


def refuse_missing_method(method: object) -> None:
    if isinstance(method, str) and (advice := MISSING_METHODS.get(normalised(method))):
        raise ValueError(f"SciPy's method {method!r} is not in the course's library: {advice}.")


def without_missing(
    options: Mapping[str, Any], method: MethodRecord, missing: Mapping[str, str]
) -> dict[str, Any]:
    """The options, once those that we lack are refused. One that asks for nothing is dropped."""
    kept = {}
    for name, value in options.items():
        if name not in missing or method.has_option(name):
            kept[name] = value
        elif not _asks_for_nothing(name, value):
            raise ValueError(f"There is no option {name!r}: {missing[name]}.")
    return kept


def hand_to_method(method: MethodRecord, options: dict[str, Any], /, **keywords: Any) -> list[Any]:
    """The values of the solver's own keywords; but a method that has one of them gets it instead.

    A keyword that was left out, or that the method takes, comes back as None.
    """
    for name, value in keywords.items():
        if value is not NOT_GIVEN and not method.built_in and method.has_option(name):
            options[name], keywords[name] = value, None
    return [None if value is NOT_GIVEN else value for value in keywords.values()]


def as_args(args: Any) -> tuple[Any, ...]:
    """As in SciPy, anything but a tuple is one extra argument."""
    return () if args is None else args if isinstance(args, tuple) else (args,)


def read_options(options: Any, method: MethodRecord) -> dict[str, Any]:
    """SciPy's dictionary of options, with our names for those of the method."""
    if options is None:
        return {}
    if not isinstance(options, Mapping):
        raise ValueError(f"`options` must be a dictionary, but it is {options!r:.80}.")
    renamed = {old: new for old, new in RENAMED.items() if not method.has_option(old)}
    for name in options:
        near = get_close_matches(str(name), OWN_OPTIONS, n=1, cutoff=0.8)
        if (
            near
            and name not in (*OWN_OPTIONS, *MISSING_IN_MINIMIZE)
            and not method.has_option(name)
        ):
            raise ValueError(unknown("entry of `options` called", name, OWN_OPTIONS))
    return {renamed.get(name) or name: value for name, value in options.items()}


def _asks_for_nothing(name: str, value: Any) -> bool:
    if value is None or value is False or (isinstance(value, tuple | list | dict) and not value):
        return True
    if name != "bounds":
        return False
    try:
        limits = np.array([value.lb, value.ub] if hasattr(value, "lb") else value, dtype=float)
    except (TypeError, ValueError):
        return False
    return not np.isfinite(limits).any()  # None has become NaN


class _NotGiven:
    def __repr__(self) -> str:
        return "None"


NOT_GIVEN: Any = _NotGiven()  # unlike None, which a student's method may want to be given
