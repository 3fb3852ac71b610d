"""A notebook in JupyterLab and its figures, in any of the windows of engines.py."""

import re
import time

from tests.browser.lab import PATIENCE, WHOLE_PAGE, difference

EXPOSED = "c.LabApp.expose_app_in_browser = True"  # as `jupyterapp`, whose commands tests can give
PANEL = "window.jupyterapp?.shell.currentWidget"


def eventually(look, wanted=bool):
    """What `look()` gives, once it is as wanted: a test, a pattern to find, or a value to equal."""
    test = wanted.search if isinstance(wanted, re.Pattern) else wanted
    deadline = time.monotonic() + PATIENCE / 2000
    while not (test(seen := look()) if callable(test) else (seen := look()) == wanted):
        assert time.monotonic() < deadline, f"{seen!r}, and not {wanted!r}"
        time.sleep(0.05)
    return seen


class Notebook:
    def __init__(self, window, server, path):
        self.window = window
        window.visit(f"{server.base}/lab/tree/{path}?{server.query}&reset")
        self.wait_for_kernel()

    def ask(self, expression):
        """The value of an expression in `panel`, JupyterLab's object for this notebook."""
        return self.window.evaluate(f"() => {{ const panel = {PANEL}; return {expression} }}")

    def wait_for_kernel(self):
        kernel = "panel?.sessionContext?.session?.kernel"
        eventually(
            lambda: self.ask(f"{kernel}?.connectionStatus + {kernel}?.status"), "connectedidle"
        )

    def command(self, name):
        self.window.evaluate("name => jupyterapp.commands.execute(name).then(() => 0)", name)

    def run(self, index):
        self.ask(f"panel.content.activeCellIndex = {index}")
        self.command("notebook:run-cell")

    def sources(self):
        return self.ask("panel.model.toJSON().cells.map(cell => [cell.cell_type, cell.source])")

    def printed(self, code):
        """The value of a Python expression in the kernel, as text."""
        return self.window.evaluate(
            f"""code => {PANEL}.sessionContext.session.kernel
                .requestExecute({{code: "", silent: true, user_expressions: {{it: code}}}}).done
                .then(reply => reply.content.user_expressions.it.data?.["text/plain"])""",
            code,
        )

    def figure(self, index):
        return Figure(self, index)


class Figure:
    def __init__(self, notebook, index):
        self.window, self._cell = notebook.window, f"{PANEL}.content.widgets[{index}].node"
        notebook.ask(f"panel.content.scrollToItem({index}, 'center').then(() => 0)")
        eventually(lambda: self.on("canvas", "node => node.width > 0"))
        self.on(".live-figure", "node => node.scrollIntoView({block: 'center'})")
        self.settle()

    def on(self, selector, function):
        """The function's value for the first match of the selector; None if there is none."""
        found = f"{self._cell}.querySelector(selector)"
        return self.window.evaluate(f"selector => {found} && ({function})({found})", selector)

    def settle(self):
        """Wait until every request has its answer, and the page is still."""
        eventually(lambda: self.on(".live-figure", "node => node.dataset.busy !== 'true'"))
        place = self.centre(".live-page")
        while time.sleep(0.15) or place != (place := self.centre(".live-page")):
            pass

    def text(self, selector=".live-readout"):
        return self.on(selector, "node => node.value ?? node.textContent")

    def says(self, wanted, selector=".live-readout"):
        pattern = re.compile(re.escape(wanted)) if isinstance(wanted, str) else wanted
        return eventually(lambda: self.text(selector), pattern)

    def box(self, selector):
        return self.on(selector, "node => node.getBoundingClientRect().toJSON()")

    def centre(self, selector):
        box = self.box(selector)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, selector):
        self.on(selector, "node => node.scrollIntoView({block: 'nearest'})")
        self.window.drag(self.centre(selector))

    def press(self, selector, *keys):
        self.on(selector, "node => node.focus()")
        self.window.press(*keys)

    def enter(self, selector, text):
        """Click a number, type another key by key, and press Enter."""
        self.on(selector, "node => node.blur()")
        self.click(selector)
        self.window.press(*text, "Enter")

    def drag(self, name, dx, dy):
        x, y = self.centre(ring(name))
        self.window.drag((x, y), *((x + dx * i / 4, y + dy * i / 4) for i in range(1, 5)))
        self.settle()

    def difference_from(self, png):
        return difference(self.on(".live-figure", WHOLE_PAGE), png)


def slider(name):
    return f'[data-control="{name}"] [type=range]'


def number(name):
    return f'[data-control="{name}"] .live-number'


def dropdown(name):
    return f'[data-control="{name}"] select'


def ring(name):
    return f'.live-handle[data-name="{name}"]'
