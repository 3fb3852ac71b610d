"""Random problems with steep starts and awkward units: is a success true, and how many are solved?

Every problem goes to one of five methods and its SciPy counterpart, in turn, and to one of our
other methods. SciPy runs at its defaults, and again tuned: with its own stopping tests switched
off, and central differences. An answer of SciPy's counts if it is right, whatever its status.
"""

import argparse
import warnings
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import scipy.optimize

import course_lib as cl
from course_lib.solvers.catalogue import Family, names
from tests.solvers.known_answers import draw

PEERS = {
    "bfgs": "BFGS",
    "l-bfgs": "L-BFGS-B",
    "polak-ribiere-plus": "CG",
    "newton": "Newton-CG",
    "trust-region": "trust-exact",
}
OTHERS = [name for name in names(Family.GENERAL) if name not in PEERS]
WITH_HESSIAN = {"Newton-CG", "trust-exact"}  # which cannot run without derivatives
STEPS = 1000
TUNED = {"L-BFGS-B": {"maxfun": 10**6}, "trust-exact": {"max_trust_radius": 1e300}}


def ours(problem, method, derivatives):
    given = (problem.jac, problem.hess) if derivatives else ()
    trace = cl.minimize(problem.fun, problem.x0, method, *given, max_iter=STEPS, record=False)
    right = problem.is_solved_by(trace.x)
    return Counter(runs=1, solved=trace.success and right, right=right, false=trace.success > right)


def theirs(problem, method, derivatives, tuned):
    """Whether the answer is right, and whether a success was claimed."""
    jac = problem.jac if derivatives else "3-point" if tuned else None
    options = {"maxiter": STEPS} | (TUNED.get(method, {}) if tuned else {})
    try:
        result = scipy.optimize.minimize(
            problem.fun, problem.x0, method=method, jac=jac, tol=1e-300 if tuned else None,
            hess=problem.hess if method in WITH_HESSIAN else None, options=options,
        )  # fmt: skip
    except (ValueError, ArithmeticError, UnboundLocalError):  # on overflow inside its solvers
        return False, False
    return problem.is_solved_by(result.x), bool(result.success)


def run(seed):
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    problem, (method, peer) = draw(seed), list(PEERS.items())[seed % len(PEERS)]
    counts = {}
    for derivatives in (True, False):
        counts["the others", derivatives] = ours(problem, OTHERS[seed % len(OTHERS)], derivatives)
        counts[method, derivatives] = count = ours(problem, method, derivatives)
        if derivatives or peer not in WITH_HESSIAN:
            right, success = theirs(problem, peer, derivatives, tuned=False)
            tuned = theirs(problem, peer, derivatives, tuned=True)[0]
            count.update(peer_runs=1, peer_right=right, peer_false=success > right, tuned=tuned)
    return counts


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="units", description=__doc__)
    parser.add_argument("--problems", type=int, default=1000)
    parser.add_argument("--first", type=int, default=100_000, help="seed; tests use small ones")
    given = parser.parse_args(arguments)
    seeds, totals = range(given.first, given.first + given.problems), defaultdict(Counter)
    with ProcessPoolExecutor(2) as pool:
        for seed, counts in zip(seeds, pool.map(run, seeds, chunksize=10), strict=True):
            for key, count in counts.items():
                totals[key].update(count)
                if count["false"]:
                    print(f"False success: seed {seed}, {key}", flush=True)
    rows, missed = [], False
    for method in [*PEERS, "the others"]:
        for derivatives in (True, False):
            c = totals[method, derivatives]
            short = c["false"] > 0 or c["solved"] < c["peer_right"]
            missed |= short
            peers = [
                c[key] if c["peer_runs"] else "" for key in ("peer_right", "peer_false", "tuned")
            ]
            rows.append([method, "given" if derivatives else "none", c["runs"], c["solved"],
                         c["right"], c["false"], *peers, "MISSED" if short else "met"])  # fmt: skip
    headings = ["method", "derivatives", "runs", "solved", "right", "false", "SciPy right",
                "SciPy false", "tuned right", "target"]  # fmt: skip
    print(cl.table(headings, rows, caption="Solved means a success with a right answer."))
    return int(missed)
