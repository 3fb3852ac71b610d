"""One-line mistakes in the mathematics: do the unit tests, and nbval alone, notice each?"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

ROOT = Path(__file__).resolve().parents[2]
UNIT_TESTS = ["tests/methods", "tests/theory", "tests/problems", "tests/core", "tests/solvers"]
# The file in course_lib, the right text, the mistake, and a lecture that runs it.
MISTAKES = [
    ("methods/line_search.py", "> c1 * alpha", "> -c1 * alpha", "02"),
    ("methods/line_search.py", "abs(phi.slope(alpha)) <= -c2", "-phi.slope(alpha) <= -c2", "08"),
    ("methods/gradient_descent.py", "(s @ s) / (s @ y)", "(s @ y) / (y @ y)", "02"),
    ("methods/modified_newton.py", "np.max(below**2,", "np.max(below,", "03"),
    ("methods/trust_region.py", "p @ H @ p / 2", "p @ H @ p", "03"),
    ("methods/newton.py", "sqrt(-g @ d)", "-g @ d", "04"),
    ("methods/newton.py", "d / (1 + decrement)", "d / (2 + decrement)", "04"),
    ("theory/self_concordance.py", "(lam, lam) ** 2", "(lam, lam)", "04"),
    ("methods/barrier.py", "pace / sqrt(len(f.b))", "pace / len(f.b)", "05"),
    ("theory/central_path.py", "theta - 1 - log(theta)", "theta - 1 + log(theta)", "05"),
    ("methods/conjugate_gradients.py", "beta = gg / gg_before", "beta = gg_before / gg", "06"),
    ("methods/conjugate_gradients.py", "d = -z + beta * d", "d = -g + beta * d", "07"),
    ("methods/preconditioners.py", "G[j].get(s, 0)", "G[i].get(s, 0)", "07"),
    ("theory/spectrum.py", "(1 + power**2)", "(1 + power)", "07"),
    ("methods/nonlinear_cg.py", "(g_new - g) / (g @ g)", "(g_new - g) / (g_new @ g_new)", "08"),
    ("methods/nonlinear_cg.py", "(d @ (g_new - g))", "(d @ (g - g_new))", "08"),
    ("methods/quasi_newton.py", "outer(u, u) / (u @ y)", "outer(u, u) / (u @ s)", "09"),
    ("methods/quasi_newton.py", "outer(Hy, Hy) / (y @ Hy)", "outer(Hy, Hy) / (s @ Hy)", "09"),
    ("methods/quasi_newton.py", "1 + rho * (y @ Hy)", "1 - rho * (y @ Hy)", "09"),
    ("methods/quasi_newton.py", "(s @ y) / (y @ y)", "(s @ y) / (s @ s)", "09"),
    ("methods/quasi_newton.py", "pairs[-1]", "pairs[0]", "09"),
    ("methods/momentum.py", "(t_before - 1) / t if", "(t - 1) / t if", "10"),
    ("methods/momentum.py", "g = f.gradient(y)", "g = f.gradient(x)", "10"),
    ("theory/momentum.py", "** 2, q**2", "** 2, q", "10"),
    ("methods/levenberg_marquardt.py", "s / (s**2 + damping)", "1 / (s + damping)", "11"),
    ("methods/incremental.py", "(lam + c @ P @ c)", "(1 + c @ P @ c)", "11"),
]


def copy_course(folder):
    """Cells that print the library's source are not compared: they would give the game away."""
    for name in ("course_lib", "tests", "lectures"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", folder)
    for path in folder.glob("lectures/*.ipynb"):
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            if cell.cell_type == "code" and "cl.source(" in cell.source:
                cell.metadata.tags = ["nbval-ignore-output"]
        nbformat.write(notebook, path)


def fails(folder, *paths):
    settings = {"PYTHONPATH": str(folder), "OMP_NUM_THREADS": "1", "OPTCOURSE_DATA": "absent"}
    command = [sys.executable, "-m", "pytest", "-x", "-q", *paths]
    result = subprocess.run(command, cwd=folder, env=os.environ | settings, capture_output=True)
    if result.returncode > 1:
        sys.exit(f"pytest could not run:\n{result.stdout.decode('utf-8', 'replace')}")
    return result.returncode == 1


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="mutants", description=__doc__)
    parser.add_argument("numbers", nargs="*", type=int, help="only these, counted from 0")
    numbers = parser.parse_args(arguments).numbers or range(len(MISTAKES))
    missed = 0
    with TemporaryDirectory() as name:
        copy_course(folder := Path(name))
        lectures = {path.name[:2]: path for path in folder.glob("lectures/*.ipynb")}
        if fails(folder, *UNIT_TESTS, *{lectures[MISTAKES[i][3]] for i in numbers}):
            sys.exit("The tests fail even with no mistake.")
        for i in numbers:
            file, right, wrong, lecture = MISTAKES[i]
            path = folder / "course_lib" / file
            text = path.read_text("utf-8")
            if text.count(right) != 1:
                sys.exit(f"{file} no longer holds {right!r} exactly once.")
            path.write_text(text.replace(right, wrong), "utf-8")
            caught = fails(folder, *UNIT_TESTS), fails(folder, lectures[lecture])
            path.write_text(text, "utf-8")
            unit, nbval = ("caught" if c else "MISSED" for c in caught)
            print(f"{i:2} unit tests {unit}, lecture {lecture} {nbval}: {wrong}", flush=True)
            missed += not all(caught)
    return int(missed > 0)
