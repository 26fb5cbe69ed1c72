"""The report's ES modules as one script, since a page that is a single file can import nothing.

A module imports with `import { a, b } from "./path.js";` and exports declarations, whose names are unique.
"""

import posixpath
import re
from importlib.resources import files

from markupsafe import Markup

_IMPORT = re.compile(r'^import \{[\w,\s]+\} from "(.+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export (?=(?:const|function|class) (\w+))", re.MULTILINE)


def join_modules(*paths: str) -> str:
    """Return a script that runs the modules, each once, in its own scope, and after those it imports."""
    scopes: dict[str, str] = {}

    def add(path: str) -> None:
        if path in scopes:
            return
        source = _read(path)
        for imported in _IMPORT.findall(source):
            add(posixpath.normpath(posixpath.join(posixpath.dirname(path), imported)))
        names, body = ", ".join(_EXPORT.findall(source)), _EXPORT.sub("", _IMPORT.sub("", source))
        scopes[path] = f"const {{ {names} }} = (() => {{\n{body}return {{ {names} }};\n}})();\n"

    for path in paths:
        add(path)
    return '"use strict";\n' + "".join(scopes.values())


def read_glyphs() -> dict[str, Markup]:
    """Return the markup of each symbol that the report and the editor draw."""
    found = re.findall(r'^<g id="([\w-]+)">(.*)</g>$', _read("map/glyphs.svg"), re.MULTILINE)
    return {name: Markup(markup) for name, markup in found}


def _read(path: str) -> str:
    return files("windscout.report.page").joinpath(path).read_text(encoding="utf-8")
