"""Every control of a lecture, timed beside the floor: the round trip of a trivial widget."""

from statistics import median
from typing import NamedTuple

import nbformat

from tests.benchmarks.stopwatch import STOPWATCH, press
from tests.browser.lab import Tab, figure_cells

MEDIAN_TARGET, WORST_TARGET, LEAST_RATE = 1.5, 3, 25
PRESSES, DRAG_MILLISECONDS = 5, 900
FLOOR = """import ipywidgets
slider, label = ipywidgets.IntSlider(), ipywidgets.Label("0").add_class("floor")
slider.observe(lambda change: setattr(label, "value", str(change.new)), "value")
ipywidgets.VBox([slider, label])"""
CONTROLS = ".live-control [type=range], .live-kind-choice select, .live-handle"
ABOUT = """node => ({
  name: node.dataset.name ?? node.parentNode.dataset.control,
  kind: node.dataset.name ? "ring" : node.parentNode.className.split("-").at(-1),
  behind: node.selectedIndex ?? node.valueAsNumber ?? 0,
  ahead: node.dataset.name ? 99
    : node.options ? node.length - 1 - node.selectedIndex : node.max - node.valueAsNumber,
})"""
# Moves a control in every animation frame, as a hand does, and counts the pictures that come.
DRAG = """async (node, milliseconds) => {
  const figure = node.closest(".live-figure"), key = (type, key) =>
    node.dispatchEvent(new KeyboardEvent(type, {key, bubbles: true}));
  const [first, began] = [Number(figure.dataset.frames), performance.now()];
  const ways = ["ArrowRight", "ArrowUp", "ArrowLeft", "ArrowDown"];
  for (let frame = 0, way = 1; performance.now() < began + milliseconds; frame++) {
    key("keydown", ways[Math.floor(frame / 5) % 4]);
    if (node.type === "range") {
      if (node.value === (way > 0 ? node.max : "0")) way = -way;
      node.stepUp(way);
      node.dispatchEvent(new Event("input"));
    }
    await new Promise(requestAnimationFrame);
  }
  const rate = (figure.dataset.frames - first) / (performance.now() - began);
  key("keyup", "ArrowRight");
  return 1000 * rate;
}"""


class Timing(NamedTuple):
    """`rate` is in pictures a second, and is None for a dropdown."""

    where: str
    kind: str
    milliseconds: float
    floor: float
    rate: float | None

    @property
    def ratio(self):
        return self.milliseconds / self.floor


def time_lecture(browser, server, path):
    cells = nbformat.read(path, as_version=4).cells
    code = [i for i, cell in enumerate(cells) if cell.cell_type == "code"]
    copy = server.write(f"{path.stem}.ipynb", FLOOR, *(cells[i].source for i in code))
    found, floors = [], []
    with Tab(browser, server, copy) as tab:
        tab.run_all()
        tab.cell(0).locator(".floor").wait_for()
        tab.page.evaluate(STOPWATCH)
        for index in figure_cells(path):
            floor = tab.cell(0)  # in turns with the figures, so that a slow spell hits both alike
            tab.page.wait_for_timeout(300)
            floors += press(tab, floor, floor.locator(".noUi-handle"), ["ArrowRight"] * 5)[1:]
            figure = tab.figure(1 + code.index(index))
            for control in figure.root.locator(CONTROLS).all():
                if timed := time_control(tab, figure, control):
                    found.append((f"{path.name[:2]}, cell {index}: {timed[0]}", *timed[1:]))
    return [Timing(where, kind, ms, median(floors), rate) for where, kind, ms, rate in found]


def time_control(tab, figure, control):
    """Each press goes to a value that has not been visited, so that no cache flatters it."""
    figure.reset()
    figure.settle()
    about = control.evaluate(ABOUT)
    keys = ["ArrowDown", "ArrowUp"] if about["kind"] == "choice" else ["ArrowRight", "ArrowLeft"]
    room, key = max(zip([about["ahead"], about["behind"]], keys, strict=True))
    if not room:
        return None
    laps = press(tab, figure.root, control, [key] * min(room, PRESSES))
    rate = None if about["kind"] == "choice" else control.evaluate(DRAG, DRAG_MILLISECONDS)
    return about["name"], about["kind"], median(laps), rate


def report(title, timings):
    """Print a line for these controls, and return whether they miss a target."""
    moved = [timing for timing in timings if timing.rate is not None]
    middle, rates = median(timing.ratio for timing in timings), [t.rate for t in moved]
    over = [timing for timing in timings if timing.ratio > WORST_TARGET]
    slow = [timing for timing in moved if timing.rate < LEAST_RATE]
    print(
        f"{title}: {len(timings)} controls; floor {median(t.floor for t in timings):.0f} ms; "
        f"median {median(t.milliseconds for t in timings):.0f} ms, {middle:.2f} floors; "
        f"without dropdowns, median {median(t.ratio for t in moved):.2f} and worst "
        f"{max(t.ratio for t in moved):.2f}; dragged, median {median(rates):.0f} and least "
        f"{min(rates):.0f} pictures a second",
        flush=True,
    )
    for timing in dict.fromkeys([*over, *slow]):
        rate = f", {timing.rate:.0f} a second" if timing.rate else ""
        print(f"  {timing.where} ({timing.kind}): {timing.ratio:.1f} floors{rate}", flush=True)
    return middle > MEDIAN_TARGET or bool(slow) or any(t.kind != "choice" for t in over)
