"""A failure, as one message and an exit code."""

import traceback
from typing import Any

import typer

from windscout.cli.console import say
from windscout.cli.streams import Streams
from windscout.farm.errors import InputError, NoLegalLayoutError

MACHINE_FAILED, BAD_INPUT, NO_LEGAL_LAYOUT = 1, 2, 3

# typer does not export this class, and takes it from click or from its own copy, by version.
_UsageError = next(base for base in typer.BadParameter.__mro__ if base.__name__ == "UsageError")


def report_failure(error: Exception, streams: Streams, report: dict[str, Any] | None = None) -> int:
    """Tell the user, and give the exit code. The error's notes say what was saved."""
    message, code = _explain(error)
    message = " ".join([message, *getattr(error, "__notes__", ())])
    say(message, "Error:", "bold red", stderr=True)
    if isinstance(error, InputError):
        streams.answer_error(message, error.file, error.line, report)
    else:
        file = error.filename if isinstance(error, OSError) else None
        streams.answer_error(message, None if file is None else str(file), None, report)
    return code


def _explain(error: Exception) -> tuple[str, int]:
    if isinstance(error, InputError):
        return str(error), BAD_INPUT
    if isinstance(error, NoLegalLayoutError):
        return str(error), NO_LEGAL_LAYOUT
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Try fewer --workers.", MACHINE_FAILED
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return _sentence(place + (error.strerror or str(error))), MACHINE_FAILED
    if isinstance(error, _UsageError):
        return _usage(error), BAD_INPUT
    traceback.print_exception(error)
    return f"windscout failed with {error!r}. This is a fault in windscout; please report it.", MACHINE_FAILED


def _usage(error: Any) -> str:
    command = error.ctx.command_path if error.ctx else "windscout"
    words = error.format_message().replace("Value error, ", "")  # which some versions of typer put in
    return f"{_sentence(words)} See `{command} --help`."


def _sentence(words: str) -> str:
    return words if words.rstrip(")").endswith((".", "?")) else f"{words}."
