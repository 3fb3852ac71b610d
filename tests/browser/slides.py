"""The slides of `optcourse present`, in a browser."""

from tests.browser.lab import PATIENCE, LiveFigure

BOXES = ".stage-question, .stage-formula, .live-controls, .live-words, .live-toolbar"
SMALLEST = 14  # pixels of type, on a screen 720 high
SCROLLS = """() => {
  const page = document.documentElement;
  return page.scrollHeight > innerHeight || page.scrollWidth > innerWidth;
}"""
MEASURE = """boxes => boxes.map(box => ({
  name: box.className.match(/(stage|live)-[a-z]+/)[0],
  size: parseFloat(getComputedStyle(box).fontSize),
  spills: box.scrollHeight > box.clientHeight + 1 || box.scrollWidth > box.clientWidth + 1,
}))"""


def watch(page, base):
    """A list that collects errors, failed requests, and requests for anything beyond `base`."""
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
    page.route(
        lambda url: not url.startswith(base),
        lambda route: (faults.append(route.request.url), route.abort()),
    )
    return faults


class Slides:
    def __init__(self, browser, server, width=1280, height=720):
        self.context = browser.new_context(viewport={"width": width, "height": height})
        self.page = page = self.context.new_page()
        page.set_default_timeout(PATIENCE)
        self.faults = watch(page, server.base)
        page.goto(server.address)
        self.current = page.locator(".stage-current")
        self.current.wait_for()
        self.count = page.locator(".stage-slide").count()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.context.close()

    def figure(self):
        return LiveFigure(self.page, self.current.locator(".live-figure"))

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def shortcomings(self):
        """What keeps the slide on show from being read at the back of a room."""
        if not self.current.locator(".live-figure").count():
            return [self.current.inner_text()]
        self.current.locator(".stage-formula mjx-container").wait_for()
        found = [self.figure().error.inner_text()]
        found += self.current.locator("mjx-merror").all_inner_texts()
        for name, box in self.boxes().items():
            found.append(f"{name} spills" * box["spills"])
            found.append(f"{name} has type of {box['size']:.0f} px" * (box["size"] < SMALLEST))
        room = self.current.locator(".live-panels").bounding_box()
        shown = [
            panel.bounding_box() for panel in self.current.locator(".live-panel:visible").all()
        ]
        taller = any(box["y"] + box["height"] > room["y"] + room["height"] + 1 for box in shown)
        found += ["the picture spills" * taller, "the page scrolls" * self.page.evaluate(SCROLLS)]
        return list(filter(None, found))

    def boxes(self):
        """For each text on the slide: the size of its type in pixels, and whether it spills."""
        return {box.pop("name"): box for box in self.current.locator(BOXES).evaluate_all(MEASURE)}
