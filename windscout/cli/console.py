"""Consoles on which users' text stays text."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rich.console import Console
from rich.text import Text

Report = Mapping[str, Any]  # a command's JSON object, or a part of it

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Fall silent: a reader that left is no reason to lose a search."""
        self.quiet = True
        with suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


def console(stderr: bool = False) -> Console:
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def text(words: object, style: str = "") -> Text:
    """Words without markup or the terminal's control codes."""
    return Text(_CONTROL.sub("?", str(words)), style=style)


def say(words: object = "", label: str = "", style: str = "bold", stderr: bool = False) -> None:
    """Print one message unbroken, so that its paths can be copied and searched for."""
    lead = Text(f"{label} ", style=style) if label else Text()
    console(stderr).print(Text.assemble(lead, text(words)), soft_wrap=True)
