"""Standard output, which under --json holds one object and nothing else."""

import io
import json
import os
import sys
from collections.abc import Mapping
from contextlib import ExitStack, redirect_stdout, suppress
from typing import Any, Self

_OUT, _ERR = 1, 2


class Streams:
    """Under --json, sends all that libraries print, from Python or from C, to standard error."""

    def __init__(self, as_json: bool) -> None:
        self.as_json = as_json
        self._answered = False
        self._undo = ExitStack()

    def __enter__(self) -> Self:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # a name must not fail on a narrow code page
        if self.as_json:
            sys.stdout.flush()
            self._out = os.dup(_OUT)
            self._undo.callback(os.close, self._out)
            os.dup2(_ERR, _OUT)
            self._undo.callback(os.dup2, self._out, _OUT)
            self._undo.callback(sys.stdout.flush)
            self._undo.enter_context(redirect_stdout(sys.stderr))
        return self

    def __exit__(self, *_: object) -> None:
        self._undo.close()

    def answer(self, report: Mapping[str, Any], indent: int | None = 2) -> None:
        """Write the JSON object, if one was asked for and none was written yet."""
        if not self.as_json or self._answered:
            return
        text = json.dumps(
            {"format": 1, "warnings": [], **report}, indent=indent, allow_nan=False, default=os.fspath
        )
        self._answered = True
        with suppress(BrokenPipeError), open(self._out, "wb", closefd=False) as out:
            out.write(text.encode() + b"\n")

    def answer_error(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        report: Mapping[str, Any] | None = None,
    ) -> None:
        self.answer({**(report or {}), "error": {"file": file, "line": line, "message": message}})
