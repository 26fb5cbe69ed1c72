"""The requests under /api, each of which is one call of the workspace or of its answers."""

import logging
from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from windscout.api.editing.conflict import ConflictError
from windscout.api.editing.workspace import Workspace
from windscout.farm.errors import InputError, NoLegalLayoutError
from windscout.server import bodies
from windscout.server.guard import Guard
from windscout.server.pages import page_routes, report_response

Body = TypeVar("Body", bound=bodies.Body)


def build_app(workspace: Workspace, token: str, port: int) -> ASGIApp:
    routes = [*page_routes(token), *_question_routes(workspace), *_workspace_routes(workspace)]
    app = Starlette(routes=routes, exception_handlers={HTTPException: _explain_unknown})
    app.router.redirect_slashes = False
    return Guard(app, token, port)


def _question_routes(workspace: Workspace) -> list[Route]:
    answers = workspace.answers
    return [
        _get("site", answers.site),
        _get("underlay/{key}", lambda key: Response(answers.underlay_png(key), media_type="image/png")),
        _post("allowed", bodies.Question, lambda body: answers.allowed(body.draft)),
        _post("quick", bodies.Question, lambda body: answers.quick(body.draft)),
        _post("exact", bodies.Question, lambda body: answers.exact(body.draft)),
        _post("routed", bodies.Question, lambda body: workspace.route(body.draft)),
        _post("heat", bodies.HeatQuestion, lambda body: answers.heat(body.draft, body.name)),
        _post("snap", bodies.SnapQuestion, lambda body: answers.snap(body.draft, body.names).model_dump()),
        _post("locate", bodies.Place, lambda body: answers.locate(body.x, body.y)),
    ]


def _workspace_routes(workspace: Workspace) -> list[Route]:
    return [
        _get("state", workspace.state),
        _post("edit", bodies.Edit, lambda body: workspace.edit(body.revision, body.draft, body.label)),
        _post("undo", bodies.Revised, lambda body: workspace.step(body.revision, -1)),
        _post("redo", bodies.Revised, lambda body: workspace.step(body.revision, +1)),
        _post("baseline", bodies.Baseline, lambda body: workspace.set_baseline(body.revision, body.variant)),
        _post(
            "optimize",
            bodies.Optimize,
            lambda body: workspace.optimize(body.revision, body.names, body.time_s),
        ),
        _post("stop", bodies.Unchecked, lambda _: workspace.stop()),
        _post("variants", bodies.Save, lambda body: workspace.save(body.revision, body.name, body.replace)),
        _post("variants/{key}/open", bodies.Revised, lambda body, key: workspace.open(body.revision, key)),
        _post("variants/{key}/report", bodies.Unchecked, lambda _, key: workspace.report(key)),
        _post("variants/{key}/delete", bodies.Unchecked, lambda _, key: workspace.delete(key)),
        _get("variants/{key}/report.html", lambda key: report_response(workspace.variants.read_report(key))),
    ]


def _get(path: str, call: Callable[..., Any]) -> Route:
    def endpoint(request: Request) -> Response:
        return _respond(lambda: call(**request.path_params))

    return Route(f"/api/{path}", endpoint)


def _post(path: str, kind: type[Body], call: Callable[..., Any]) -> Route:
    async def endpoint(request: Request) -> Response:
        text = await request.body()
        return await run_in_threadpool(_respond, lambda: call(_parse(kind, text), **request.path_params))

    return Route(f"/api/{path}", endpoint, methods=["POST"])


def _parse(kind: type[Body], text: bytes) -> Body:
    try:
        return kind.model_validate_json(text or b"{}")
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))[:100] or "The request"
        raise InputError(cause=f"{place}: {fault['msg'].removeprefix('Value error, ')}") from None


def _respond(call: Callable[[], Any]) -> Response:
    try:
        answer = call()
        return answer if isinstance(answer, Response) else JSONResponse(answer)
    except ConflictError as error:
        return JSONResponse({"error": str(error), **error.facts}, 409)
    except (InputError, NoLegalLayoutError) as error:
        return JSONResponse({"error": str(error)}, 400)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return JSONResponse({"error": f"{place}{error.strerror or error}. That was not saved."}, 507)
    except Exception:
        logging.getLogger(__name__).exception("A request failed. This is a fault in windscout.")
        return JSONResponse({"error": "This is a fault in windscout; the terminal has the details."}, 500)


def _explain_unknown(_: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return JSONResponse({"error": f"{error.detail}."}, error.status_code, error.headers)
