"""Weighing the evidence at a point where a minimisation might end."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from course_lib.core.inputs import ROUNDING, Vector
from course_lib.core.numerics.noise import noise_in
from course_lib.core.numerics.norms import norm
from course_lib.core.status import Status
from course_lib.core.step import Step
from course_lib.solvers.counting import CountedObjective
from course_lib.solvers.evidence.no_minimum import Plunge, keeps_falling, main_part, plunge
from course_lib.solvers.evidence.plateau import NEARBY, idle_variables, is_lower_far_off
from course_lib.solvers.evidence.quadratic_model import (
    FEW_VARIABLES,
    MOST_AXES,
    ModelLine,
    along_axes,
    by_conjugate_gradients,
    by_differences,
    newton_gain,
)
from course_lib.solvers.evidence.scales import SETTLED_POINT, SETTLED_VALUE, Gain, Scales
from course_lib.solvers.evidence.survey import MOST_CG_STEPS, Survey, survey

# Noise in f excuses a gain that cannot be found, if it is below this or f is settled in spite of
# it. Where it leaves x undetermined, it must also be this small a part of what the run has gained.
TOLERABLE_NOISE = 1e-6
AT_THE_EDGE = 1e-13  # of the way there: a minimum so close to an edge is made by rounding
ONE_SIDED = 1e-6  # "noise" that is this much smaller on one side of x is really a jump
FIRST_CG_STEPS = 10  # which are usually enough to show that a run is not over
TAIL_VIEW = 2  # a tail is looked at from this many times the distance at which f first rises
STILL_MOVING = 1e-3  # a last step longer than this fraction of the whole way suggests a runaway

FALLS_FAR_OUT = (
    "f keeps falling as x grows, with no minimiser in sight. Add a penalty on ‖x‖, or try another "
    "start. (A logistic loss does this when the classes can be separated.)"
)
LEVEL = "f is constant around x, so nothing shows which way is down. Try another start."
KINK = (
    "f has no gradient there, for its slope jumps. A smooth method can neither go on, nor tell "
    "whether it is a minimiser."
)
EDGE = (
    "x is at the edge of f's domain, and f falls towards the outside. These methods need a "
    "minimiser inside the domain: add a barrier, or change variables."
)
JUMP = (
    "f jumps there. To keep a run out of some region, return inf in place of a large number; and "
    "if the answer lies on that region's edge, add a barrier or change variables."
)
RANDOM = (
    "f gives different values at the same x. These methods need a repeatable f: if it draws random "
    "numbers, make its generator afresh in each call, from a fixed seed."
)
HIDDEN = (
    "x may be far off: rounding or noise in f hides changes of {:.1g}. Compute f in double "
    "precision, with tight tolerances in any solver that it calls, and with no large constant term."
)
UNCONFIRMED = (
    "with so many variables, a search around x cannot show that it is a minimiser. Start again "
    "from trace.x, with the variables scaled alike."
)
IDLE = "x[{}] has no effect on f there. If it should have, this is a plateau: try another start."
IDLE_BUT_LOWER = (
    "x[{}] has no effect on f there, although a quite different value of it would lower f. Try "
    "another start."
)
SADDLE = "f curves downwards along some line, so this is a saddle point or a maximum."
UNDETERMINED = "Along some line f stays constant, so it does not determine x."


class Finding(NamedTuple):
    """A status, with `words` to end a sentence and a further `remark`, either of which may be "".

    PRECISION means "not converged", and the words say what is left to gain. That is `excess` times
    what would be next to nothing.
    """

    status: Status
    words: str = ""
    remark: str = ""
    excess: float = 1.0
    confirms_measure: bool = False  # a success for which the small measure can stand as the test


class Examiner:
    """Follows one run. If it does not `decide`, as when a `tol` is given, it only explains."""

    def __init__(self, f: CountedObjective, first: Step, decides: bool) -> None:
        self._f, self._first, self._decides = f, first, decides
        self._scales = Scales(first)

    def follow(self, step: Step) -> None:
        if self._decides:
            self._scales.follow(step)

    def by_model(self, step: Step, *, gradient_is_sure: bool) -> Finding:
        """For a step with a small gradient. It usually costs one gradient for each variable."""
        f, scales, sizes = self._f, self._scales, self._scales.sizes
        for lines in self._models(step):
            gain = newton_gain(lines, step.x.size)
            if not (negligible := scales.is_negligible(gain, small_gradient=True)):
                break
        if negligible and self._is_saddle(step, lines):
            words = "the gradient vanishes, as far as differences show."
            return Finding(Status.CONVERGED, words, SADDLE, confirms_measure=gradient_is_sure)
        if negligible and gradient_is_sure and any(line.curvature for line in lines):
            flat = any(
                abs(line.curvature) * NEARBY**2 <= ROUNDING * abs(step.fun) for line in lines
            )
            success = Finding(Status.CONVERGED, confirms_measure=True)
            return self._unless_idle(step, success) if flat else success
        if keeps_falling(f, step, [main_part(gain.move, sizes), *self._outwards(step)]):
            return Finding(Status.NO_MINIMUM, FALLS_FAR_OUT)
        # A long move for no gain may be only noise, along a line on which f is constant.
        if negligible or gain.amount <= scales.negligible_amount:
            return self._by_survey(step, small_gradient=True)
        excess = gain.amount / (scales.negligible_amount or gain.amount)
        return Finding(Status.PRECISION, _what_is_left(gain, sizes), excess=excess)

    def at_stall(self, step: Step) -> Finding:
        """For a step from which the method cannot go on, whatever its gradient."""
        if not self._decides:
            return Finding(Status.PRECISION)
        finding = self._by_survey(step, small_gradient=False)
        if finding.status is not Status.CONVERGED:
            return finding
        # Rounding errors in the data can put a bottom to a plunge.
        found = plunge(self._f, step.x, self._first.x)
        if found and found.left < AT_THE_EDGE:
            return Finding(Status.NO_MINIMUM, _falls_at(found))
        return finding

    def no_minimum(self, step: Step) -> str | None:
        """The explanation of a failure, if it is that there is nothing to find."""
        if found := plunge(self._f, step.x, self._first.x):
            return _falls_at(found)
        return FALLS_FAR_OUT if keeps_falling(self._f, step, self._outwards(step)) else None

    def warning(self, step: Step, previous: Step) -> str | None:
        """A sentence for a step that passes the caller's own test while it runs away."""
        moving = norm(step.x - previous.x) > STILL_MOVING * norm(step.x - self._first.x)
        if moving and keeps_falling(self._f, step, self._outwards(step)):
            return f"But {FALLS_FAR_OUT}"
        return None

    def _models(self, step: Step) -> Iterator[list[ModelLine]]:
        """A cheap model, and then a better one that at most doubles the cost of the run."""
        f, sizes, n = self._f, self._scales.sizes, step.x.size
        hessian, spent = f.hessian_in_use(step.x), f.calls["jac"]
        product = by_differences(f, step) if hessian is None else hessian.__matmul__
        if n > FEW_VARIABLES:
            lines, complete = by_conjugate_gradients(step, sizes, product, FIRST_CG_STEPS)
            yield lines
        if n <= FEW_VARIABLES or (n <= MOST_AXES and (n <= spent or hessian is not None)):
            yield along_axes(step, sizes, product).lines
        elif not complete and (more := min(spent // 2, MOST_CG_STEPS)) > 2 * FIRST_CG_STEPS:
            yield by_conjugate_gradients(step, sizes, product, more).lines

    def _by_survey(self, step: Step, *, small_gradient: bool) -> Finding:
        f, scales = self._f, self._scales
        noise = noise_in(f, step.x, step.fun, scales.sizes)
        noisy = noise > max(TOLERABLE_NOISE, SETTLED_VALUE * abs(step.fun))
        if noisy and f.is_random(step.x):
            return Finding(Status.NOISE, RANDOM)
        if noisy and any(
            noise_in(f, step.x, step.fun, scales.sizes, side) < ONE_SIDED * noise
            for side in (1, -1)
        ):
            return Finding(Status.NO_GRADIENT, JUMP)
        found = survey(f, step, scales.sizes, noise)
        if found.kinked:
            return Finding(Status.NO_GRADIENT, KINK)
        if found.at_edge:
            return Finding(Status.LINE_SEARCH, EDGE)
        # A penalty that has reached 0 is level too, and rightly so.
        if found.level and not noisy and (found.gain.amount or (step.fun and not scales.fall)):
            return Finding(Status.PLATEAU, LEVEL)
        if found.gain.amount and not scales.is_negligible(
            found.gain, small_gradient=small_gradient
        ):
            remark = RANDOM if f.is_random(step.x) else ""
            return Finding(Status.PRECISION, _what_is_left(found.gain, scales.sizes), remark)
        pinned_down = not found.undetermined and all(map(scales.is_short, found.rises))
        if noisy or not (pinned_down or noise <= TOLERABLE_NOISE * scales.fall):
            return Finding(Status.PRECISION, HIDDEN.format(noise))
        if not (found.complete or small_gradient):
            return Finding(Status.PRECISION, UNCONFIRMED)
        if self._is_far_down_a_tail(step, found):
            return Finding(Status.NO_MINIMUM, FALLS_FAR_OUT)
        most = max(noise, 2 * found.gain.amount)
        words = f"a search around x cannot lower f by more than {most:.1g}."
        remark = UNDETERMINED if found.undetermined else ""
        return self._unless_idle(step, Finding(Status.CONVERGED, words, remark))

    def _unless_idle(self, step: Step, success: Finding) -> Finding:
        """The success, with a warning or withdrawn if some variable has no effect at x."""
        if step.x.size > FEW_VARIABLES or not (idle := idle_variables(self._f, step)):
            return success
        for i in idle:
            if is_lower_far_off(self._f, step, i):
                return Finding(Status.PLATEAU, IDLE_BUT_LOWER.format(i))
        return success._replace(remark=IDLE.format(idle[0]))

    def _is_far_down_a_tail(self, step: Step, found: Survey) -> bool:
        """Where rounding has levelled f out, the tail can still be seen from further back."""
        backs = [TAIL_VIEW * move for move in found.open_ends]
        if found.level:
            backs.append(self._first.x - step.x)
        f = self._f
        points = (step.x + back for back in backs)
        views = (Step(x, f(x), f.gradient(x)) for x in points if np.isfinite(f(x)))
        return any(keeps_falling(f, view, [step.x - view.x]) for view in views)

    def _is_saddle(self, step: Step, lines: list[ModelLine]) -> bool:
        lower = step.fun - ROUNDING * abs(step.fun)
        return any(
            all(self._f(step.x + t * line.p) < lower for t in (SETTLED_POINT, -SETTLED_POINT))
            for line in lines
            if line.curvature < 0
        )

    def _outwards(self, step: Step) -> list[Vector]:
        """On from the start, and on from the origin."""
        return [step.x - self._first.x, step.x] if self._first.x.any() else [step.x]


def _falls_at(found: Plunge) -> str:
    return (
        f"f falls without bound as x[{found.variable}] approaches {found.edge:.4g}, at the edge of "
        "its domain, so it has no minimiser. (A likelihood does this when the fit is exact.)"
    )


def _what_is_left(gain: Gain, sizes: Vector) -> str:
    advice = "Start again from trace.x, with another method or with the variables scaled alike."
    if not np.isfinite(gain.amount):
        return f"f still slopes, with no sign of a minimum nearby. {advice}"
    i = np.abs(gain.move / sizes).argmax()
    return (
        f"f can still fall by about {gain.amount:.2g}, if x[{i}] changes by about "
        f"{gain.move[i]:.2g}. {advice}"
    )
