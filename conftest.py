"""Which notebooks the tests run, and on what kernels."""

from contextlib import ExitStack

import nbval.kernel
from jupyter_client.manager import KernelManager

from course_lib.cli.kernels import private_channels

QUICK = ["lectures/04_self_concordance.ipynb", "tests/test_project.py", "tests/released"]
QUICK += [f"tests/{name}" for name in ("core", "methods", "solvers", "problems", "theory", "plots")]


def pytest_addoption(parser):
    parser.addoption("--every-lecture", action="store_true", help="open them all in the browser")
    parser.addoption("--quick", action="store_true", help="only the library's tests and lecture 04")


def pytest_ignore_collect(collection_path, config):
    """nbval runs the blank sheets, but not a student's own work in exercises/."""
    if config.getoption("quick") and collection_path.is_file():
        chosen = (config.rootpath / name for name in QUICK)
        return None if any(collection_path.is_relative_to(path) for path in chosen) else True
    if collection_path.parent.name != "exercises" or collection_path.suffix != ".ipynb":
        return None
    from tests.notebooks.sheets import worked_in

    ours = (collection_path.parents[1] / "solutions" / collection_path.name).exists()
    return True if not ours or worked_in(collection_path) else None


def pytest_configure(config):
    """Keep nbval's kernels off the ports that other workers compete for. It has no such option."""
    stack = ExitStack()
    config.add_cleanup(stack.close)
    channels = stack.enter_context(private_channels())

    class Manager(KernelManager):
        def __init__(self, **settings):
            super().__init__(**settings, **channels)

        def start_kernel(self, *, stderr, **options):
            stderr.close()  # nbval's null device, which would hide why a kernel died
            super().start_kernel(**options)

    nbval.kernel.KernelManager = Manager
