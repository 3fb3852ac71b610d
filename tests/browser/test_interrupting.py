"""Jupyter's stop button, pressed on a run that would never end."""

from playwright.sync_api import expect

from tests.browser.lab import Tab

FIGURE = """
from pathlib import Path
import course_lib as cl
from course_lib import live

def circling(f, x):
    Path("running").touch()
    while True:
        yield cl.Step(x, f(x), f.gradient(x))
        x = -x

def solve(a):
    f = cl.problems.Quadratic([[1.0]])
    return cl.minimize(f, a, circling if a == 3 else "bfgs", max_iter=10**12, record=False)

fig = live.Figure("A run", controls={"a": live.Slider(1, 3, 1, step=1)})
fig.layer(lambda a: f"from {a:g} to {solve(a).x[0]:g}")
fig
"""


def test_the_kernel_and_the_figure_survive_wherever_the_run_was_started(browser, server):
    cells = [FIGURE, "solve(3)", "fig.set(a=3)", "print(solve(2).success)"]
    sign = server.folder / "running"
    with Tab(browser, server, server.write("endless.ipynb", *cells)) as tab:
        tab.run(0)

        def interrupt_once_running():
            for _ in range(600):
                if not sign.exists():
                    tab.page.wait_for_timeout(100)
            sign.unlink()
            tab.menu("Kernel", "kernelmenu:interrupt")

        def still_works():
            assert tab.run(3).strip() == "True"
            figure = tab.figure(0)
            figure.reset()
            expect(figure.readout).to_have_text("from 1 to 0")
            figure.slider("a").press("ArrowRight")
            expect(figure.readout).to_have_text("from 2 to 0")
            expect(figure.error).to_have_text("")

        for index in (1, 2):
            tab.cell(index).locator(".cm-content").press("Control+Enter")
            interrupt_once_running()
            expect(tab.cell(index)).to_contain_text("KeyboardInterrupt")
            still_works()

        tab.figure(0).slider("a").press("End")
        interrupt_once_running()
        still_works()
