import errno
import os
import subprocess
import sys

import pytest

from windscout.farm.errors import InputError
from windscout.formats.run.disk import write_atomically
from windscout.formats.run.outputs import RunFolder

FIRST = {"layout.csv": "first layout", "result.json": "first result", "wakes.png": b"first figure"}


def visible(folder):
    return {file.name: file.read_text() for file in folder.iterdir() if not file.name.startswith(".")}


def fill_disk(monkeypatch, after_files):
    room = iter(range(after_files))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fsync)


@pytest.fixture
def earlier(tmp_path):
    with RunFolder(tmp_path / "out", []) as folder:
        folder.publish(FIRST)
    return folder.path


def test_a_file_is_written_as_utf8_with_the_usual_permissions(tmp_path):
    write_atomically(tmp_path / "new", "Ærø\n")
    (tmp_path / "usual").touch()
    assert (tmp_path / "new").read_bytes() == b"\xc3\x86r\xc3\xb8\n"
    assert (tmp_path / "new").stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    (tmp_path / "file").write_text("old")
    fill_disk(monkeypatch, 0)
    with pytest.raises(OSError, match=r"No space.*file"):
        write_atomically(tmp_path / "file", "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_new_run_displaces_all_of_the_earlier_one_and_nothing_else(earlier):
    (earlier / "notes.txt").write_text("mine")
    with RunFolder(earlier, []) as folder:
        assert folder.holds_earlier_run
        folder.publish({"layout.csv": "second"})
        folder.add("history.csv", "steps")
        assert not folder.holds_earlier_run
    assert visible(earlier) == {"layout.csv": "second", "history.csv": "steps", "notes.txt": "mine"}
    with RunFolder(earlier, []) as folder:
        folder.add("checkpoint.json", "third")
    assert visible(earlier) == {"checkpoint.json": "third", "notes.txt": "mine"}


@pytest.mark.parametrize("after_files", [0, 1, 2])
def test_a_full_disk_leaves_the_earlier_run_whole(earlier, monkeypatch, after_files):
    before = {file.name: file.read_bytes() for file in earlier.iterdir()}
    with RunFolder(earlier, []) as folder:
        fill_disk(monkeypatch, after_files)
        with pytest.raises(OSError, match="No space"):
            folder.publish({"layout.csv": "second", "result.json": "second"})
        assert folder.holds_earlier_run
    assert {file.name: file.read_bytes() for file in earlier.iterdir()} == before


@pytest.mark.parametrize("link", [None, os.link, os.symlink])
def test_an_input_is_never_an_output(earlier, tmp_path, link):
    source = earlier / "layout.csv"
    if link:
        link(source, source := tmp_path / "start.csv")
    with pytest.raises(InputError, match=r"layout\.csv: is an input"), RunFolder(earlier, [source]):
        pass
    assert source.read_text() == "first layout"


@pytest.mark.parametrize(
    ("name", "why"), [("history.csv", "not written by"), ("layout.csv", "changed after")]
)
def test_a_file_that_the_user_wrote_or_edited_is_not_replaced(earlier, name, why):
    (earlier / name).write_text("mine")
    with pytest.raises(InputError, match=why), RunFolder(earlier, []):
        pass
    assert visible(earlier)[name] == "mine"


def test_a_file_saved_during_the_search_is_kept_beside_the_result(earlier):
    with RunFolder(earlier, []) as folder:
        (earlier / "layout.csv").write_text("mine")
        folder.publish({"layout.csv": "second"})
    assert visible(earlier) == {"layout.csv": "second", "layout.kept-1.csv": "mine"}


def test_a_second_run_is_refused_until_the_first_ends(tmp_path):
    with RunFolder(tmp_path / "out", []) as first:
        for _ in range(2):
            with pytest.raises(InputError, match="another run"), RunFolder(first.path, []):
                pass
        first.publish(FIRST)
    with RunFolder(first.path, []) as second:
        assert second.holds_earlier_run


def test_a_killed_run_leaves_no_lock(earlier):
    code = (
        "import os, sys; from windscout.formats.run.outputs import RunFolder\n"
        "with RunFolder(sys.argv[1], []): os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", code, earlier], check=False).returncode == 9
    with RunFolder(earlier, []) as folder:
        assert folder.holds_earlier_run


def test_only_folders_made_for_nothing_are_removed(tmp_path):
    (tmp_path / "mine").mkdir()
    for path in (tmp_path / "mine", tmp_path / "mine" / "out" / "eight"):
        with RunFolder(path, []) as folder:
            assert path.is_dir()
            assert not folder.holds_earlier_run
    assert list(tmp_path.rglob("*")) == [tmp_path / "mine"]


@pytest.mark.parametrize("path", ["file", "file/out"])
def test_a_folder_that_cannot_be_made_is_refused_on_entry(tmp_path, path):
    (tmp_path / "file").write_text("mine")
    with (
        pytest.raises(InputError, match="cannot be used as the output folder"),
        RunFolder(tmp_path / path, []),
    ):
        pass
    assert visible(tmp_path) == {"file": "mine"}
