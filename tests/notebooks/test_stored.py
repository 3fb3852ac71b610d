"""What a reader gets from the files as they are stored, before anything is run."""

import re
from pathlib import Path

import nbformat
import pytest

from course_lib.stored import MARK, TIMED, WIDGET_VIEW

ROOT = Path(__file__).parents[2]
LECTURES = sorted((ROOT / "lectures").glob("*.ipynb"))
SOLUTIONS = sorted((ROOT / "solutions").glob("*.ipynb"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def prose(path):
    if path.suffix == ".md":
        return path.read_text("utf-8")
    cells = nbformat.read(path, as_version=4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


def place(path):
    return f"{path.parent.name}/{path.name}"


@pytest.mark.parametrize("path", LECTURES + SOLUTIONS, ids=place)
class TestNotebook:
    def test_it_is_small_valid_and_holds_no_widgets(self, path):
        notebook = nbformat.read(path, as_version=4)
        nbformat.validate(notebook)
        assert path.stat().st_size < 1_500_000
        assert "widgets" not in notebook.metadata
        assert WIDGET_VIEW not in path.read_text("utf-8")

    def test_nbval_compares_every_cell_but_the_timed_ones_of_lecture_12(self, path):
        for cell in nbformat.read(path, as_version=4).cells:
            if cell.cell_type == "code":
                assert cell.execution_count is not None
                assert "nbval" not in cell.source.lower()
                assert cell.metadata.get("tags", []) in ([], [TIMED] * (path.name[:2] == "12"))
                assert all(
                    o.output_type != "error" and o.get("name") != "stderr" for o in cell.outputs
                )

    def test_the_code_that_it_quotes_fits_a_window_of_1280_pixels(self, path):
        cells = nbformat.read(path, as_version=4).cells
        quoted = [o for c in cells if "cl.source(" in c.source for o in c.get("outputs", [])]
        lines = "\n".join(o.get("data", {}).get("text/plain", "") for o in quoted).splitlines()
        assert [line for line in lines if len(line) > 89] == []

    def test_each_figure_has_a_description_and_numbers(self, path):
        cells = nbformat.read(path, as_version=4).cells
        outputs = [output for cell in cells for output in cell.get("outputs", [])]
        pictures = [i for i, output in enumerate(outputs) if "image/png" in output.get("data", {})]
        assert pictures
        for i in pictures:
            assert len(outputs[i].metadata["image/png"]["alt"]) > 20
            if MARK in outputs[i].metadata:
                assert outputs[i + 1].metadata[MARK]
                assert re.search(r"\d", outputs[i + 1].data["text/plain"])
            else:  # a still plot has its results in the second sentence of its own text
                assert re.search(r"\. .*\d", outputs[i].data["text/plain"])

    def test_no_displayed_formula_spans_the_lines_of_a_quotation(self, path):
        """JupyterLab would typeset the next line's ">" as part of the formula."""
        quoted = [line for line in prose(path).splitlines() if line.startswith(">")]
        assert [line for line in quoted if line.count("$$") % 2] == []


@pytest.mark.parametrize("path", LECTURES + SOLUTIONS + PAGES, ids=place)
def test_links_within_the_course_lead_somewhere(path):
    text = re.sub(r"```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$]*\$", "", prose(path), flags=re.DOTALL)
    for file, section in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = path.parent / (file or path.name)
        assert target.exists(), file
        if section:  # JupyterLab makes a heading's anchor by putting hyphens for its spaces
            headings = re.findall(r"^#+ (.*)", prose(target), flags=re.MULTILINE)
            assert section.lower() in [heading.replace(" ", "-").lower() for heading in headings]
