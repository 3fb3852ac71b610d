import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageSequence

from course_lib import live
from course_lib.demos.common import possible
from tests.live.browser_stand_in import Browser


def bar(**keywords):
    """A red bar that is as long as `a`, or as the step if there is a run."""
    controls = {"a": live.Slider(1, 9, 2), "run": live.Slider(0, 1000, 0), "step": live.Player()}
    fig = live.Figure("A bar", controls=controls, **keywords)
    fig.axes[0].set(xlim=(0, 10), ylim=(0, 1))
    fig.layer(lambda a, run, step: fig.axes[0].axvspan(0, step.of(run) or a, color="#ff0000"))
    return fig


def red(image):
    return (np.asarray(image.convert("RGB")) == (255, 0, 0)).all(axis=2).sum()


def test_a_preset_starts_from_the_starting_values_and_is_marked_while_it_holds():
    fig = bar(presets={"Long": {"a": 8}})
    browser = Browser(view := fig._view())
    fig.set(run=3)
    browser.ask("preset", value="Long")
    assert (fig.values, browser.state["preset"]) == ({"a": 8, "run": 0, "step": None}, "Long")
    fig.set(a=7)
    assert browser.state["preset"] == ""
    view.close()


def test_a_preset_leaves_typed_text_alone():
    controls = {"a": live.Slider(1, 9, 2), "text": live.Text("ours")}
    fig = live.Figure("Words", controls=controls, presets={"Long": {"a": 8}})
    fig.set(text="mine")
    fig.preset("Long")
    assert fig.values == {"a": 8, "text": "mine"}


def test_a_saved_picture_carries_the_typed_formula_the_settings_and_the_readout(tmp_path):
    controls = {"a": live.Slider(1, 9, 2), "text": live.Text(r"$\nonsense{x}$ + 1", label="f(x)")}
    fig = live.Figure("Words", controls=controls)
    fig.layer(lambda a: f"twice is {2 * a}")
    picture = fig.picture()
    for kind in ("svg", "png"):
        fig.save(tmp_path / f"words.{kind}")
    drawing = (tmp_path / "words.svg").read_text("utf-8")  # which has each text in a comment
    assert r"a: 2; f(x): $\nonsense{x}$ + 1" in drawing and "twice is 4" in drawing
    caption = np.asarray(Image.open(tmp_path / "words.png").convert("L"))[3 * 380 :]
    assert caption.min() < 64 and caption[-3:].min() == 255  # there, and not cut off
    assert fig.picture() == picture


def test_a_wrong_preset_is_named():
    with pytest.raises(ValueError, match="preset 'Long': Cannot set a: 80 is not"):
        bar(presets={"Long": {"a": 80}})
    with pytest.raises(ValueError, match="Long"):
        bar(presets={"Long": {"a": 8}}).preset("long one")


def test_a_lectures_figure_drops_the_presets_that_a_students_options_rule_out():
    presets = {"Ours": {"method": "BFGS"}, "Theirs": {"method": "mine"}}
    assert list(possible(presets, {"method": live.Choice(["mine"])})) == ["Theirs"]


def test_the_present_state_is_saved_in_each_format(tmp_path):
    fig = bar()
    for a in (2, 8):
        fig.set(a=a)
        for kind in ("png", "svg", "PDF"):
            fig.save(tmp_path / f"{a}.{kind}")
    assert red(Image.open(tmp_path / "8.png")) / red(
        Image.open(tmp_path / "2.png")
    ) == pytest.approx(4, rel=0.03)
    widths = []
    for a in (2, 8):
        paths = ElementTree.parse(tmp_path / f"{a}.svg").iterfind(".//{*}path")
        (outline,) = (path.get("d") for path in paths if "#ff0000" in path.get("style", ""))
        widths.append(np.ptp([float(x) for x in re.findall(r"[ML] ([\d.]+)", outline)]))
    assert widths[1] == pytest.approx(4 * widths[0])
    assert (tmp_path / "8.PDF").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("run", "over", "lengths"),
    [(4, None, [2, 1, 2, 3, 4]), (0, None, range(1, 10)), (0, "a", range(1, 10))],
    ids=["the run", "no run, so the first slider", "a named slider"],
)
def test_an_animation_goes_from_end_to_end_and_leaves_the_figure_as_it_was(
    tmp_path, run, over, lengths
):
    fig = bar()
    fig.set(run=run)
    before = fig.picture()
    fig.save(tmp_path / "bar.gif", over=over)
    areas = np.array(
        [red(frame) for frame in ImageSequence.Iterator(Image.open(tmp_path / "bar.gif"))]
    )
    assert areas / areas[-1] == pytest.approx(np.divide(lengths, lengths[-1]), abs=0.02)
    assert fig.picture() == before


def test_a_long_run_or_slider_is_sampled_to_both_its_ends():
    controls = {"k": live.Player(), "e": live.Slider(1e-6, 1, log=True, step=0.01)}
    for name, ends in [("k", (0, 5000)), ("e", (1e-6, 1))]:
        _, places = live.export.itinerary(controls, {"k": 5000}, name)
        assert len(places) == live.export.MOST_FRAMES
        assert (np.diff(places) > 0).all()
        assert (places[0], places[-1]) == pytest.approx(ends)


def test_saving_names_what_is_wrong_and_overwrites_only_when_told(tmp_path):
    fig, path = bar(), tmp_path / "mine.png"
    path.write_bytes(b"mine")
    with pytest.raises(FileExistsError, match="overwrite=True"):
        fig.save(path)
    with pytest.raises(ValueError, match=r"\.png, \.svg"):
        fig.save(tmp_path / "a.bmp")
    with pytest.raises(ValueError, match="slider or player"):
        fig.save(tmp_path / "a.gif", over="b")
    with pytest.raises(ValueError, match="needs a slider"):
        live.Figure("Still").save(tmp_path / "a.gif")
    assert [(p, p.read_bytes()) for p in tmp_path.iterdir()] == [(path, b"mine")]
    fig.save(path, overwrite=True)
    assert Image.open(path).format == "PNG"
