"""Contact sheets of the lectures' figures: a row for each, with its opening state and its presets.

It also prints what can be measured of a figure's looks, and the time that Python takes for a move.
"""

import argparse
from io import BytesIO
from pathlib import Path
from statistics import median
from time import thread_time

from PIL import Image, ImageDraw

from course_lib import live
from course_lib.live import inputs
from course_lib.stage.slides import slides
from tests.browser.lab import ROOT
from tests.live.browser_stand_in import Browser
from tests.notebooks.first_sight import faults, states

CAPTION = 16


def contact_sheet(pictures, columns):
    """Captioned pictures at their size on screen, in rows."""
    rows = [pictures[i : i + columns] for i in range(0, len(pictures), columns)]
    width = max(picture.width for _, picture in pictures) + CAPTION
    heights = [max(picture.height for _, picture in row) + 2 * CAPTION for row in rows]
    sheet = Image.new("RGB", (width * min(columns, len(pictures)), sum(heights)), "#dddddd")
    for number, row in enumerate(rows):
        for column, (caption, picture) in enumerate(row):
            x, y = column * width + CAPTION // 2, sum(heights[:number]) + CAPTION // 2
            ImageDraw.Draw(sheet).text((x, y), caption, "black")
            sheet.paste(picture, (x, y + CAPTION))
    return sheet


def milliseconds(fig):
    """For each slider, ring and player: Python's time for a frame, as it moves to new values."""
    view, found = fig._view(), {}
    browser = Browser(view)
    for name, control in fig.controls.items():
        fig.reset()
        if isinstance(control, live.Point):
            x, y = fig._handles[name].pixel_of(control.value)
            way = 3 if x < fig.axes[control.panel].bbox.intervalx.mean() else -3
            moves = [{"kind": "drag", "value": [x + way * i, y]} for i in range(1, 8)]
        elif isinstance(control, live.Slider | live.Player):
            last = fig._lengths().get(name, 0)
            at = inputs.display(control, control.value, last)["notch"]
            top = last if isinstance(control, live.Player) else inputs.notches(control)
            way = 1 if at < top / 2 else -1
            notches = dict.fromkeys(min(max(at + way * i, 0), top) for i in range(1, 8))
            moves = [{"kind": "notch", "value": notch} for notch in notches]
        else:
            continue
        laps = []
        for move in moves:
            began = thread_time()
            browser.send(move | {"name": name, "held": True})
            laps.append(1000 * (thread_time() - began))
        found[name] = median(laps)
    view.close()
    return found


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="gallery", description=__doc__)
    parser.add_argument("folder", type=Path, help="where to put the sheets")
    parser.add_argument("lectures", nargs="*", metavar="NN", help="only these")
    parser.add_argument("--cells", nargs="*", type=int, help="only these cells' figures")
    arguments = parser.parse_args(arguments)
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for path in sorted(ROOT.glob("lectures/*.ipynb")):
        if arguments.lectures and path.name[:2] not in arguments.lectures:
            continue
        openings = []
        for slide in slides(path):
            if isinstance(fig := slide.shown, Exception):
                raise fig
            if arguments.cells and slide.cell not in arguments.cells:
                continue
            title, pictures = f"{path.name[:2]}-{slide.cell:02}", []
            for state in states(fig):
                picture = Image.open(BytesIO(fig.picture())).convert("RGB").reduce(2)
                pictures.append((f"{title}: {state}", picture))
                for fault in faults(fig):
                    print(f"{title} {state}: {fault}")
            contact_sheet(pictures, columns=2).save(arguments.folder / f"{title}.png")
            openings.append(pictures[0])
            times = ", ".join(f"{name} {ms:.0f}" for name, ms in milliseconds(fig).items())
            print(f"{title} ms for a move: {times}", flush=True)
        if not arguments.cells:
            contact_sheet(openings, columns=2).save(arguments.folder / f"{path.name[:2]}.png")
    return 0
