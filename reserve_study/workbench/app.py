"""The workbench's addresses. They parse a request, call the session, and send a page."""

import mimetypes
import secrets
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from fastapi import FastAPI, HTTPException, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import FileResponse, HTMLResponse, JSONResponse, Response

from flows.codes import JobCode
from flows.workbench.new_study import data_file_name, keep_upload
from flows.workbench.runs import DRAFT, outputs_in, recorded_study
from flows.workbench.session import PageBehind, StudySession
from reserve_study.workbench.actions import PageAction, perform
from reserve_study.workbench.charts import ChartShelf
from reserve_study.workbench.gate import Gate, GateMiddleware
from reserve_study.workbench.rendering import render_page
from reserving_core.messages import Message
from schemas.findings import InputError, bad_input, finding_records
from tasks.editing.changes.model import EntryRefused
from tasks.runs.files import to_json

_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_UNTRACED: Any = dict.fromkeys(("tracing", "metrics", "logs", "auto_configure"), False)
"""An address may hold the secret, so no setting of the machine may send it to a collector."""
_INERT = {
    "content-security-policy": "sandbox allow-same-origin; default-src 'none'; style-src 'unsafe-inline'; img-src data:"
}
"""A report may come from a firm's own templates, so it can run no script, send no form and fetch nothing.

It keeps its origin, or the browser would withhold the cookie when a link to one of its volumes is followed.
"""


def workbench_app(session: StudySession, gate: Gate) -> FastAPI:
    app, charts = FastAPI(openapi_url=None, telemetry=_UNTRACED), ChartShelf()
    app.add_middleware(GateMiddleware, gate=gate)
    static = {each.name: each for each in files("templates").joinpath("workbench", "static").iterdir()}

    def answer(work: Callable[[], list[Message]], page: str) -> JSONResponse:
        """With the page as it now stands, whether or not the work was refused."""
        reply: dict[str, Any] = {"remarks": [], "errors": [], "entry": None}
        status, address = 200, urlsplit(page)
        with session.background.standing_aside():
            try:
                reply["remarks"] = [each.record() for each in _with_system_faults(work)]
            except InputError as error:
                status, reply["errors"] = 409 if isinstance(error, PageBehind) else 422, finding_records(error.findings)
                reply["entry"] = error.entry.model_dump() if isinstance(error, EntryRefused) else None
            shown = render_page(session, charts, unquote(address.path), dict(parse_qsl(address.query)))
        return _JsonReply(reply | {"html": shown.html}, status)

    @app.post("/api/action")
    def action(asked: PageAction) -> Response:
        return answer(lambda: perform(session, asked), asked.page)

    @app.get("/api/state")
    def state() -> dict[str, str]:
        now = session.state()
        return {"revision": now.revision, "progress": now.progress}

    @app.post("/api/upload")
    async def upload(request: Request, name: str) -> Response:
        def keep() -> list[Message]:
            session.state()
            session.new_study()
            keep_upload(received, own := data_file_name(name))
            session.choose_file(own, wanted=True)
            return []

        received = session.folder.path / f".upload-{secrets.token_hex(8)}"
        try:
            with received.open("xb") as target:
                async for chunk in request.stream():
                    target.write(chunk)
            return await run_in_threadpool(answer, keep, "/data")
        finally:
            received.unlink(missing_ok=True)

    @app.get("/static/{name}")
    def script(name: str) -> Response:
        if name not in static:
            raise HTTPException(404)
        return Response(static[name].read_bytes(), media_type=_STATIC_TYPES[Path(name).suffix])

    @app.get("/charts/{name}.svg")
    def chart(name: str) -> Response:
        session.background.wait_for_quiet()
        if (svg := charts.svg(name)) is None:
            raise HTTPException(404)
        return Response(svg, media_type="image/svg+xml", headers=_INERT | {"cache-control": "private, max-age=86400"})

    @app.get("/outputs/{run}/{name}")
    def output(run: str, name: str) -> Response:
        try:
            folder = session.folder.path / DRAFT if run == DRAFT else recorded_study(session.folder.path, run).folder
        except InputError:
            raise HTTPException(404) from None
        if name not in outputs_in(folder):
            raise HTTPException(404)
        # A browser's own PDF viewer does not run in a sandbox.
        headers = {"content-security-policy": "frame-ancestors 'none'"} if name.endswith(".pdf") else _INERT
        return FileResponse(folder / name, media_type=mimetypes.guess_type(name)[0], headers=headers)

    @app.get("/{path:path}")
    def page(path: str, request: Request) -> Response:
        with session.background.standing_aside():
            shown = render_page(session, charts, f"/{path}", request.query_params)
        return HTMLResponse(shown.html, 200 if shown.found else 404)

    return app


class _JsonReply(JSONResponse):
    """A message's figures may be dates, or amounts that are not known."""

    def render(self, content: Any) -> bytes:
        return to_json(content).encode()


def _with_system_faults(work: Callable[[], list[Message]]) -> list[Message]:
    try:
        return work()
    except OSError as error:
        raise bad_input(JobCode.SYSTEM_ERROR(problem=error.strerror or str(error)), str(error.filename or "")) from None
