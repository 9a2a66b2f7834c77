import subprocess
import sys

import nbformat
import pytest

from mcbook.course._files import CourseError
from mcbook.course._twins import content, refresh, twin_of
from mcbook.course._web_pages import web_page


@pytest.fixture
def path(tmp_path):
    notebook = tmp_path / "99_toy.ipynb"
    twin_of(notebook).parent.mkdir()
    twin_of(notebook).write_text("# Toy\n\n```{code-cell} ipython3\nprint(6 * 7)\n```\n")
    refresh(notebook)
    return notebook


def edit(file, old, new):
    file.write_text(file.read_text("utf-8").replace(old, new), "utf-8")


def output(path):
    return nbformat.read(path, 4).cells[1].outputs[0].text


def test_an_edit_to_either_reaches_the_other(path):
    for file, old, new, result in [(twin_of(path), "6 *", "5 *", 35), (path, "5 *", "4 *", 28)]:
        edit(file, old, new)
        assert content(path) != content(twin_of(path))
        refresh(path)
        assert content(path) == content(twin_of(path))
        assert output(path) == f"{result}\n"


def test_edits_to_both_or_a_failing_cell_lose_nothing(path):
    edit(path, "6 *", "5 *")
    edit(twin_of(path), "6 *", "1 / 0 *")
    before = path.read_bytes(), twin_of(path).read_bytes()
    for prefer, cause in [(None, "both edited"), ("text", "ZeroDivisionError")]:
        with pytest.raises(CourseError, match=cause):
            refresh(path, prefer)
        assert (path.read_bytes(), twin_of(path).read_bytes()) == before


def test_a_pasted_image_outlives_edits_to_either_or_its_loss_is_told(path, capsys):
    image = {"my dot.png": {"image/png": "AAAA"}}
    notebook = nbformat.read(path, 4)
    notebook.cells[0].update(source="# Toy\n\n![dot](attachment:my%20dot.png)", attachments=image)
    nbformat.write(notebook, path)
    for old, new in [("", ""), ("# Toy", "# A toy")]:
        edit(twin_of(path), old, new)
        refresh(path)
        assert nbformat.read(path, 4).cells[0].attachments == image
    assert "](data:image/png;base64,AAAA)" in web_page(path, path.parent).cells[0].source
    edit(twin_of(path), "my%20dot", "other")
    with pytest.raises(CourseError, match="no pasted image named other"):
        refresh(path)
    edit(twin_of(path), "![dot](attachment:other.png)", "")
    refresh(path)
    assert "my dot.png" in capsys.readouterr().err


def test_a_slow_run_stores_no_progress_bar(path):
    slow = "import mcbook as mc\nmc.methods.replication._PATIENCE = -1\n"
    slow += "print(mc.replicate(lambda _: 1, 1))"
    edit(twin_of(path), "print(6 * 7)", slow)
    refresh(path)
    assert [o.get("text") for o in nbformat.read(path, 4).cells[1].outputs] == ["[1]\n"]


def test_nbval_as_configured_notices_a_changed_number(path, pytestconfig):
    command = [sys.executable, "-m", "pytest", "-c", str(pytestconfig.inipath), str(path)]
    assert subprocess.run(command, capture_output=True).returncode == 0
    edit(path, '"42', '"43')
    assert b"mismatch" in subprocess.run(command, capture_output=True).stdout
