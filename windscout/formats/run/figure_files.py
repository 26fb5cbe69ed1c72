"""The file of a figure that a command draws by itself. It replaces only that command's earlier figure."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from windscout.farm.errors import InputError
from windscout.formats.run.default_folders import OWNER
from windscout.formats.run.disk import (
    free_name,
    refuse_folder,
    refuse_if_open,
    set_aside,
    write_atomically,
)
from windscout.formats.run.ledger import OF_FIGURES, Ledger, describe_owner

_FIGURES_LOCK = ".windscout-figures.lock"


def figure_path(out: Path, default_name: str) -> Path:
    """Return the file for a figure, of which the user named the file or the folder.

    Call it before the work: it refuses any file but an earlier figure of the same command.
    """
    if out.is_dir() or not out.suffix:
        out = out / default_name
    elif out.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(
            out, cause="is neither a folder nor a figure's name", remedy="End it in .png, .pdf or .svg."
        )
    command, ledger = Path(default_name).stem, Ledger.read(out.with_name(OF_FIGURES))
    is_own = not ledger.is_foreign(out.name) and ledger.commands.get(out.name) == command
    is_earlier = out.name == default_name and out.name not in ledger.digests and _may_be_unlisted(out)
    if os.path.lexists(out) and not (is_own or is_earlier):
        remedy = "Choose another name with --out, or move the file away."
        raise InputError(
            out, cause=f"{describe_owner(out)}, and the figure would overwrite it", remedy=remedy
        )
    refuse_if_open(out)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with _hold_figures(out.parent) as ledger:
            write_atomically(ledger.path, ledger.with_command(out.name, command).text())
    except OSError as error:
        refuse_folder(out.parent, error, "Choose another with --out.")
    return out


def save_figure(path: Path, data: bytes) -> Path:
    """Write a figure to a path that `figure_path` gave, or beside it if that is in use. Return where."""
    with _hold_figures(path.parent) as ledger:
        try:
            if ledger.is_foreign(path.name):
                set_aside(path)
            write_atomically(ledger.path, ledger.with_files({path.name: data}).text())
            write_atomically(path, data)
        except PermissionError:
            path = free_name(path, "new")
            write_atomically(path, data)
    return path


@contextmanager
def _hold_figures(folder: Path) -> Iterator[Ledger]:
    """Give the ledger of a folder's figures, which no other command changes meanwhile."""
    with FileLock(folder / _FIGURES_LOCK):
        try:
            yield Ledger.read(folder / OF_FIGURES)
        finally:
            with suppress(OSError):
                (folder / _FIGURES_LOCK).unlink()


def _may_be_unlisted(figure: Path) -> bool:
    """Return whether a figure may be of release 0.1, which listed none. `save_figure` keeps it aside."""
    is_output_folder = any(figure.with_name(name).exists() for name in (OWNER, "result.json"))
    return is_output_folder and figure.is_file() and b"Software\0Matplotlib" in figure.read_bytes()
