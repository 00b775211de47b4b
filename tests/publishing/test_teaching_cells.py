"""The lessons stand alone, and a student's copy runs without the solutions."""

import matplotlib.pyplot as plt
import nbformat
import pytest

from invrepro._catalogue import PAPERS, all_notebooks
from invrepro._publishing.starter import copy_starter

each_paper = pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)


def code(path, *tags):
    """Return a notebook's code cells, or those with any of the tags."""
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    return [cell for cell in cells if not tags or {*tags} & {*cell.metadata.get("tags", [])}]


def lines(cells):
    return sum(bool(line.strip()) for cell in cells for line in cell.source.splitlines())


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    copy_starter(folder, student=True)
    return folder / "notebooks"


@pytest.mark.parametrize("path", all_notebooks(), ids=lambda path: path.stem)
def test_a_students_copy_lacks_the_solutions_and_nothing_else(course, path):
    solutions = code(path, "hide-cell")
    assert all("assert" in cell.source or "check_" in cell.source for cell in solutions)
    copied = [cell for cell in code(course / path.name) if cell.source != "# Your answer"]
    assert copied == [cell for cell in code(path) if cell not in solutions]


@each_paper
def test_a_lesson_needs_no_hidden_cell_and_its_exercises_await_an_answer(course, paper, capsys):
    path, names = course / paper.notebook.name, {}
    imports = next(cell for cell in code(path) if not cell.metadata.get("tags"))
    plt.switch_backend("agg")
    for cell in [imports, *code(path, "lesson", "exercise")]:
        exec(cell.source, names)
        plt.close("all")
    said = capsys.readouterr().out
    starters = [cell for cell in code(path, "exercise") if "NotImplementedError" in cell.source]
    assert said.count("Not attempted yet.") == len(starters) >= 2
    assert "Correct." not in said


@each_paper
def test_a_chapter_shows_more_code_than_it_hides(paper):
    hidden = code(paper.notebook, "remove-input", "hide-input")
    assert lines(code(paper.notebook, "lesson")) > 100
    assert lines(code(paper.notebook)) - lines(code(paper.notebook, "hide-cell")) > 2 * lines(
        hidden
    )
    assert not any("page.compared" in cell.source for cell in code(paper.notebook))
