"""Timing a key press in the page itself, until the new picture is there."""

import time

# The clock starts with the key event, and stops at the first animation frame after the new
# picture is in the page: a loaded <img> (interact), an image copied to a canvas (ipympl), a
# painted frame that answers every request (live), or the new text of a label (the floor).
STOPWATCH = """() => {
  let started = null, finish;
  const stop = () => {
    const from = started;
    started = null;
    if (from !== null) requestAnimationFrame(() => finish(performance.now() - from));
  };
  window.arm = () => { window.lap = new Promise((resolve) => (finish = resolve)); };
  window.addEventListener("keydown", (event) => (started = event.timeStamp), true);
  const loaded = (event) => event.target.matches?.(".jp-OutputArea img") && stop();
  document.addEventListener("load", loaded, true);
  const drawImage = CanvasRenderingContext2D.prototype.drawImage;
  CanvasRenderingContext2D.prototype.drawImage = function (source, ...rest) {
    drawImage.call(this, source, ...rest);
    if (source instanceof HTMLImageElement) stop();
  };
  const frames = {subtree: true, attributeFilter: ["data-answered"]};
  const floor = document.querySelector(".floor");
  if (floor) new MutationObserver(stop).observe(floor, {childList: true, subtree: true});
  new MutationObserver(stop).observe(document.body, frames);
}"""
LAP = "Promise.race([lap, new Promise((_, no) => setTimeout(no, 30000, 'no new picture'))])"
SETTLED = """!document.querySelector('[data-busy="true"]')"""
PICTURE = """node => [...node.querySelectorAll("canvas, img")].map(e => e.src ?? e.toDataURL())"""


def press(tab, output, control, keys, *, strict=False):
    """Milliseconds for each key. If `strict`, each must change the picture."""
    control.focus()
    times = []
    for key in keys:
        before = strict and output.evaluate(PICTURE)
        tab.page.wait_for_function(SETTLED, polling=50)
        tab.page.wait_for_timeout(150 if strict else 40)
        tab.page.evaluate("arm()")
        tab.page.keyboard.down(key)
        time.sleep(0.2 if strict else 0.08)  # off the processors while the clock runs
        times.append(tab.page.evaluate(LAP))
        tab.page.keyboard.up(key)
        tab.page.wait_for_timeout(100 if strict else 0)
        if strict and output.evaluate(PICTURE) == before:
            raise RuntimeError(f"{key} did not change the picture in {tab.path}")
    return times
