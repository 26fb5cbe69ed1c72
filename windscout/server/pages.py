"""The page and its files. They are listed at the start, so that no request names a path on the disk."""

import base64
import hashlib
import json
from pathlib import Path

import jinja2
from markupsafe import Markup
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

_PACKAGE = Path(__file__).resolve().parents[1]
_FOLDERS = ("server/page", "report/page")  # the second holds the map's code that the report shares
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_POLICY = (
    "default-src 'none'; script-src 'self' 'sha256-{digest}'; style-src 'self'; img-src 'self' data: blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# A report's own policy names its one script. The sandbox keeps that apart from the editor.
_REPORT_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; sandbox allow-scripts allow-modals"
)


def page_routes(token: str) -> list[Route]:
    files = {
        f"/{file.relative_to(_PACKAGE).as_posix()}": file
        for folder in _FOLDERS
        for file in sorted((_PACKAGE / folder).rglob("*"))
        if file.suffix in _MEDIA_TYPES
    }
    # A module cannot send a header with its imports, and a cookie would also go to every other local port.
    imports = json.dumps({"imports": {url: f"{url}?token={token}" for url in files if url.endswith(".js")}})
    digest = base64.b64encode(hashlib.sha256(imports.encode()).digest()).decode()
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(_PACKAGE / _FOLDERS[0]), autoescape=True)

    def show_page(_: Request) -> Response:
        text = templates.get_template("index.html").render(
            import_map=Markup(f'<script type="importmap">{imports}</script>'),
            url=lambda name: f"/{name}?token={token}",
        )
        return HTMLResponse(text, headers={"Content-Security-Policy": _POLICY.format(digest=digest)})

    def send_file(request: Request) -> Response:
        file = files[request.scope["path"]]
        return Response(file.read_bytes(), media_type=_MEDIA_TYPES[file.suffix])

    return [Route("/", show_page), *(Route(url, send_file) for url in files)]


def report_response(html: bytes) -> Response:
    return HTMLResponse(html, headers={"Content-Security-Policy": _REPORT_POLICY})
