"""One record for each method: its family, what it needs, and its options with their checks."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial
from typing import Any

from course_lib import methods
from course_lib.core.inputs import positive, switch, unknown, whole
from course_lib.core.linear_programme import LinearProgramme
from course_lib.core.numerics.factorisations import require_room
from course_lib.core.objective import Objective
from course_lib.core.quadratic import Quadratic, as_symmetric
from course_lib.core.step import Method
from course_lib.core.sum_of_squares import SumOfSquares

Check = Callable[[Any, str], Any]  # given an option's value and name, returns the value to use


class Family(Enum):
    """The kind of objective that a method needs, and what to say if it is given another."""

    GENERAL = Objective, ""
    QUADRATIC = (
        Quadratic,
        "is for quadratics: use cl.solve(A, b) or a cl.problems.Quadratic. For other functions, "
        "use 'polak-ribiere-plus' (SciPy's CG) or 'gradient-descent'.",
    )
    RESIDUALS = SumOfSquares, "needs residuals: use cl.least_squares(residuals, x0)."
    PROGRAMME = LinearProgramme, "is for linear programmes: use cl.linear_programme(c, A, b)."


class Needs(Enum):
    """The largest thing that a method works with."""

    VECTORS = auto()
    MATRIX = auto()  # a dense n×n matrix of its own
    HESSIAN = auto()


@dataclass(frozen=True)
class MethodRecord:
    """What the solvers and the figures need to know about a method.

    checks: for the options that the method does not check itself.
    aliases: SciPy's names for it.
    preconditioned: the method that takes over when this one is given `M`.
    elsewhere: the method that its name means on a function outside its family.
    needs_search: its `step` should stay a line search, even where a figure has a slider for α.
    built_in: its loop is the library's, so its steps can be trusted and need no copying.
    """

    name: str
    function: Method
    family: Family = Family.GENERAL
    needs: Needs = Needs.VECTORS
    checks: Mapping[str, Check] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    preconditioned: str | None = None
    elsewhere: str | None = None
    needs_search: bool = False
    built_in: bool = True

    def has_option(self, option: str) -> bool:
        """Whether the method can be called with this keyword."""
        parameters = list(inspect.signature(self.function).parameters.values())[2:]
        return any(p.name == option or p.kind is p.VAR_KEYWORD for p in parameters)

    def chosen_options(self) -> str:
        """The options that the caller set, as in "memory=3, step=exact"."""
        fixed = getattr(METHODS[self.name].function, "keywords", {}) if self.name in METHODS else {}
        given = getattr(self.function, "keywords", {})
        return ", ".join(f"{k}={_briefly(v)}" for k, v in given.items() if k not in fixed)

    def require_room(self, f: Objective, n: int) -> None:
        """Refuse a problem that is too large for the method, before anything is evaluated."""
        if self.needs is Needs.MATRIX:
            require_room(n, "use method='l-bfgs'")
        elif self.needs is Needs.HESSIAN and f.hess is None:
            require_room(n, "give a sparse `hess`, or use method='l-bfgs'")


def _briefly(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.4g}"
    if isinstance(value, int | str | None):
        return str(value)
    return getattr(getattr(value, "func", value), "__name__", "…")


def _above_one(value: Any, what: str) -> float:
    if positive(value, what) <= 1:
        raise ValueError(f"{what} must be above 1, but it is {value}.")
    return float(value)


_count: Check = partial(whole, least=1)
_not_negative: Check = partial(positive, or_zero=True)
_searching = partial(MethodRecord, needs_search=True)
_quadratic = partial(MethodRecord, family=Family.QUADRATIC)
_fitting = partial(MethodRecord, family=Family.RESIDUALS)
_path_following = partial(MethodRecord, family=Family.PROGRAMME)


def _nonlinear_cg(name: str, formula: Callable[..., float]) -> MethodRecord:
    function = partial(methods.nonlinear_cg, formula=formula)
    return _searching(name, function, checks={"period": _count, "reset": switch})


def _quasi_newton(name: str, update: Callable[..., Any]) -> MethodRecord:
    return _searching(name, partial(methods.quasi_newton, update=update), needs=Needs.MATRIX)


_RECORDS = [
    MethodRecord("gradient-descent", methods.gradient_descent),
    MethodRecord("barzilai-borwein", methods.barzilai_borwein, checks={"memory": _count}),
    _searching("scaled-descent", methods.scaled_descent, needs=Needs.HESSIAN),
    _searching("newton", methods.newton, needs=Needs.HESSIAN),
    _searching("modified-newton", methods.modified_newton, needs=Needs.HESSIAN),
    MethodRecord("trust-region", methods.trust_region, needs=Needs.HESSIAN,
                 checks={"radius": positive}, aliases=("trust-exact",)),
    MethodRecord("pure-newton", methods.pure_newton, needs=Needs.HESSIAN),
    MethodRecord("damped-newton", methods.damped_newton, needs=Needs.HESSIAN),
    _nonlinear_cg("fletcher-reeves", methods.fletcher_reeves),
    _nonlinear_cg("polak-ribiere", methods.polak_ribiere),
    _nonlinear_cg("polak-ribiere-plus", methods.polak_ribiere_plus),
    _nonlinear_cg("hestenes-stiefel", methods.hestenes_stiefel),
    _quasi_newton("sr1", methods.sr1_update),
    _quasi_newton("dfp", methods.dfp_update),
    _quasi_newton("bfgs", methods.bfgs_update),
    _searching("l-bfgs", methods.l_bfgs, checks={"memory": _count}, aliases=("l-bfgs-b",)),
    MethodRecord("heavy-ball", methods.heavy_ball, checks={"momentum": _not_negative}),
    MethodRecord("nesterov", methods.nesterov,
                 checks={"momentum": _not_negative, "restart": switch}),
    _quadratic("cg", methods.conjugate_gradients, preconditioned="preconditioned-cg",
               elsewhere="polak-ribiere-plus"),
    _quadratic("preconditioned-cg", methods.preconditioned_cg),
    _quadratic("reorthogonalised-cg", methods.reorthogonalised_cg),
    _quadratic("conjugate-directions", methods.conjugate_directions),
    _quadratic("steepest-descent", methods.steepest_descent),
    _quadratic("tuned-momentum", methods.tuned_momentum),
    _quadratic("coordinate-descent", methods.coordinate_descent),
    _fitting("gauss-newton", methods.gauss_newton),
    _fitting("lm", methods.levenberg_marquardt, checks={"damping": positive, "scaled": switch}),
    _fitting("incremental-gradient", methods.incremental_gradient),
    _fitting("recursive-least-squares", methods.recursive_least_squares),
    _fitting("kalman", methods.kalman_filter),
    _fitting("extended-kalman", methods.extended_kalman_filter),
    _path_following("long-step", methods.long_step, checks={"theta": _above_one, "search": switch}),
    _path_following("short-step", methods.short_step, checks={"pace": positive}),
]  # fmt: skip
METHODS = {record.name: record for record in _RECORDS}
_BY_NAME = METHODS | {alias: record for record in _RECORDS for alias in record.aliases}


def names(*families: Family) -> list[str]:
    """The names of the methods in these families."""
    return [name for name, record in METHODS.items() if record.family in families]


def normalised(name: object) -> str:
    """A method's name as the catalogue spells it."""
    lower = str(name).strip().lower().replace("è", "e").replace("+", "-plus")
    return lower.translate(str.maketrans("_ –", "---"))


class Renamed(partial[Any]):
    """A method under another name, which tells it from a namesake in the same figure."""

    name: str


def look_up(method: str | Method) -> MethodRecord:
    """The record of a named method, or of a generator function, which may be a student's."""
    if not callable(method):
        if (name := normalised(method)) not in _BY_NAME:
            raise ValueError(unknown("method", name, METHODS))
        return _BY_NAME[name]
    loop, mark = getattr(method, "func", method), _distinguishing_part(method)
    kin = [
        record for record in _RECORDS if getattr(record.function, "func", record.function) is loop
    ]
    known = [record.name for record in kin if _distinguishing_part(record.function) is mark]
    name = known[0] if known else getattr(mark, "__name__", "your method")
    name = method.name if isinstance(method, Renamed) else name
    if kin:  # one of our loops, perhaps with a student's formula or update
        return replace(kin[0], name=name, function=method, elsewhere=None)
    return MethodRecord(name, method, built_in=False)


def prepare(method: str | Method, f: Objective, options: Mapping[str, Any]) -> MethodRecord:
    """The method's record, whose function has the checked options filled in."""
    record, options = for_objective(method, f), dict(options)
    if isinstance(f, Quadratic) and options.get("M") is not None:
        options["M"] = _preconditioner(options["M"], f)
        record = METHODS[record.preconditioned] if record.preconditioned else record
    _check_names(record, options)
    given = getattr(record.function, "keywords", {}) | options
    for key in record.checks.keys() & given.keys():
        loop = getattr(record.function, "func", record.function)
        if given[key] is not inspect.signature(loop).parameters[key].default:
            options[key] = record.checks[key](given[key], key)
    return replace(record, function=partial(record.function, **options))


def for_objective(method: str | Method, f: Objective) -> MethodRecord:
    """The method's record, unless f is not of the kind that it needs."""
    record = look_up(method)
    kind, refusal = record.family.value
    if isinstance(f, kind):
        return record
    if record.elsewhere:
        return METHODS[record.elsewhere]
    raise ValueError(f"{record.name} {refusal}")


def _distinguishing_part(method: Method) -> Any:
    """What tells a method from others: its β formula or its update, or else its generator."""
    if not isinstance(method, partial):
        return method
    fixed = method.keywords
    return _distinguishing_part(fixed.get("formula") or fixed.get("update") or method.func)


def _preconditioner(M: Any, f: Quadratic) -> Any:
    M = as_symmetric(M, "M", "A preconditioner must be symmetric and positive definite.")
    if M.shape != f.A.shape:
        raise ValueError(f"M must have A's shape {f.A.shape}, but it has shape {M.shape}.")
    return M


def _check_names(record: MethodRecord, options: Mapping[str, Any]) -> None:
    signature = inspect.signature(record.function)
    try:
        signature.bind(None, None, **options)
    except TypeError as error:
        known = [*list(signature.parameters)[2:], "tol", "max_iter", "record", "progress"]
        for option in options.keys() - set(known):
            raise ValueError(unknown(f"{record.name} option", option, known)) from None
        raise ValueError(f"Cannot call {record.name}(f, x): {error}.") from None
