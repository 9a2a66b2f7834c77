import json
import os
import re
from pathlib import Path

import nbformat
import pytest
from notebook_cells import NAMES, path_of, tagged

import mcbook as mc
from mcbook.course._cli import main
from mcbook.course._copies import opened
from mcbook.course._files import CourseError, notebooks_folder
from mcbook.course._record import RECORD

OLD = {"a.ipynb": b"a1", "b.ipynb": b"b1"}
NEW = {"a.ipynb": b"a2", "b.ipynb": b"b2"}


def deliver(files, folder):
    with opened(folder) as copy:
        copy.deliver(files)
    return copy.report()


@pytest.fixture
def folder(tmp_path):
    path = tmp_path / "mes cours" / "été 2"
    deliver(OLD, path)
    return path


def files(folder):
    return {p.name: p.read_bytes() for p in folder.iterdir() if p.name != RECORD}


def test_untouched_chapters_are_updated_and_changed_ones_kept(folder):
    (folder / "b.ipynb").write_bytes(b"mine")
    assert "up to date" in deliver(OLD, folder)[0]
    assert "The new version is b.new.ipynb" in deliver(NEW, folder)[1]
    assert files(folder) == {"a.ipynb": b"a2", "b.ipynb": b"mine", "b.new.ipynb": b"b2"}


def test_the_copy_beside_is_itself_updated_kept_or_left_deleted(folder):
    (folder / "b.ipynb").write_bytes(b"mine")
    deliver(NEW, folder)
    deliver({"b.ipynb": b"b3"}, folder)
    assert (folder / "b.new.ipynb").read_bytes() == b"b3"
    (folder / "b.new.ipynb").write_bytes(b"mine too")
    deliver({"b.ipynb": b"b4"}, folder)
    assert (folder / "b.new.ipynb").read_bytes() == b"mine too"
    (folder / "b.new2.ipynb").unlink()
    deliver({"b.ipynb": b"b4"}, folder)
    assert not (folder / "b.new2.ipynb").exists()


def test_a_deleted_chapter_comes_back_and_a_withdrawn_one_stays(folder):
    (folder / "a.ipynb").unlink()
    deliver({"a.ipynb": b"a1"}, folder)
    assert files(folder) == OLD


@pytest.mark.parametrize("record", [b"", b"[]", b'{"format": 1}', b"\xff\xfe\x00"])
def test_with_a_broken_record_nothing_is_overwritten(folder, record):
    (folder / RECORD).write_bytes(record)
    deliver(NEW, folder)
    assert files(folder).items() >= OLD.items()


def test_a_record_of_format_1_is_understood(tmp_path):
    (tmp_path / "a.ipynb").write_bytes(b"")
    empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855"
    record = {"format": 1, "written": {"a.ipynb": empty}, "offered": {"a.ipynb": empty}}
    (tmp_path / RECORD).write_text(json.dumps(record))
    assert "Updated a.ipynb." in deliver(NEW, tmp_path)


def test_a_record_from_the_future_is_left_alone(folder):
    (folder / RECORD).write_text('{"format": 2}')
    with pytest.raises(CourseError, match="newer mcbook"):
        deliver(NEW, folder)
    assert files(folder) == OLD


@pytest.mark.parametrize("writes", range(3))
def test_an_interrupted_update_leaves_whole_files_and_is_finished_next_time(
    folder, monkeypatch, writes
):
    def power_cut(_, left=iter(range(writes))):  # noqa: B008
        if next(left, None) is None:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", power_cut)
        patch.setattr(Path, "unlink", lambda *_, **__: None)  # a killed process tidies nothing
        with pytest.raises(KeyboardInterrupt):
            deliver(NEW, folder)
    assert all(files(folder)[name] in (OLD[name], NEW[name]) for name in OLD)
    deliver(NEW, folder)
    assert files(folder) == NEW


def test_an_unwritable_folder_is_explained(folder, monkeypatch, capsys):
    assert main(["init", str(folder / "a.ipynb" / "inside a file")]) == 1

    def denied(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "replace", denied)  # chmod would not stop root
    assert main(["init", str(folder)]) == 1
    assert capsys.readouterr().err.count("Could not write") == 2
    assert files(folder) == OLD


def test_init_copies_every_chapter_but_never_onto_the_originals(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    assert files(tmp_path) == {f"{name}.ipynb": path_of(name).read_bytes() for name in NAMES}
    assert main(["init", str(notebooks_folder())]) == 1


def test_handouts_keep_hints_and_no_solution(tmp_path):
    assert main(["export", str(tmp_path), "--no-solutions"]) == 0
    for name in NAMES:
        handout = nbformat.read(tmp_path / f"{name}.ipynb", 4)
        nbformat.validate(handout)
        text = "\n".join(cell.source for cell in handout.cells)
        assert "<summary>Solution" not in text
        assert text.count("<summary>Hint") == len(tagged(name, "exercise")) > 0
        for cell in tagged(name, "solution"):
            assert re.search(r"```python\n(.*?)```", cell.source, re.S)[1].strip() not in text


def test_one_handout_by_number_keeps_solutions_and_no_dead_link(tmp_path):
    assert main(["export", str(tmp_path), "10"]) == 0
    (text,) = files(tmp_path).values()
    assert b"<summary>Solution" in text
    assert b".ipynb)" not in text


def test_an_unknown_chapter_lists_the_known(tmp_path, capsys):
    assert main(["export", str(tmp_path), "99"]) == 1
    assert "10_tail_probabilities" in capsys.readouterr().err


@pytest.mark.parametrize(("flag", "shown"), [("--help", "present"), ("--version", mc.__version__)])
def test_help_and_version(flag, shown, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([flag])
    assert shown in capsys.readouterr().out
