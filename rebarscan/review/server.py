"""Serves the review to this computer's own browser, and to nothing else."""

import math
import secrets
import socket
import threading
from pathlib import Path
from typing import Any
from urllib.parse import quote

from flask import Flask, Response, abort, request, send_from_directory
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from rebarscan.analysis import Result
from rebarscan.errors import RebarScanError
from rebarscan.reading.trim_file import corrections_in
from rebarscan.report.bar_page import drawn_page
from rebarscan.report.index_page import index_page
from rebarscan.report.summary import summary_row
from rebarscan.review.session import Session
from rebarscan.settings import Settings
from rebarscan.titles import read_titles

_LOOPBACK = "127.0.0.1"
_FILES = ("result.json", "profile.csv", "tension.csv")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline'; connect-src 'self'; frame-ancestors 'none'; form-action 'none'; base-uri 'none'",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Silent(WSGIRequestHandler):
    def log(self, *_: Any) -> None:
        """A log of requests would repeat the token."""


def serve(session: Session, port: int = 0) -> tuple[BaseWSGIServer, str]:
    """A server that is ready to run, and its address."""
    token = secrets.token_urlsafe(24)
    try:
        with socket.create_server((_LOOPBACK, port)) as listening:
            port = listening.getsockname()[1]
            app = _app(session, token, port)
            server = make_server(_LOOPBACK, port, app, threaded=True, request_handler=_Silent, fd=listening.fileno())
    except OSError as error:
        raise RebarScanError(f"port {port} cannot be opened: {error.strerror}; leave out --port") from None
    return server, f"http://{_LOOPBACK}:{port}/{token}/index.html"


def _app(session: Session, token: str, port: int) -> Flask:
    app, one_at_a_time = Flask(__name__, static_folder=None), threading.Lock()
    app.config["MAX_CONTENT_LENGTH"] = 1_000_000
    hosts = [f"{name}:{port}".removesuffix(":80") for name in (_LOOPBACK, "localhost")]  # browsers leave out that port

    @app.before_request
    def admit() -> None:
        """Another site can reach this port through the browser, but not with our host, origin and token."""
        host, origin = (request.headers.get(name, "").removesuffix(":80") for name in ("Host", "Origin"))
        own = host in hosts and origin in ("", f"http://{host}")
        if not (own and secrets.compare_digest(request.path.split("/")[1].encode(), token.encode())):
            abort(403)
        if (folder := (request.view_args or {}).get("folder")) is not None and folder not in session:
            abort(404)

    @app.after_request
    def guard(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.errorhandler(RebarScanError)
    def refuse(error: RebarScanError) -> Response:
        return Response(str(error).encode(errors="replace"), 422, content_type="text/plain; charset=utf-8")

    @app.get(f"/{token}/")
    @app.get(f"/{token}/index.html")
    def index() -> bytes:
        return index_page(session.subject.out, session.bars(), session.subject.refusals, reviewing=True)

    @app.get(f"/{token}/<folder>/<name>")
    def file(folder: str, name: str) -> Response | bytes:
        if name != "report.html":
            return (
                send_from_directory(session.subject.out.absolute() / session.subject.entries[folder].folder, name)
                if name in _FILES
                else abort(404)
            )
        with one_at_a_time:
            saved = session.saved(folder)
            return _page(
                session.analysed(folder, saved.settings), saved.settings, saved.review.comment, session.subject.out
            )

    @app.post(f"/{token}/<folder>/analyse")
    def analyse(folder: str) -> bytes:
        settings = session.corrected(folder, request.get_json())
        with one_at_a_time:
            return _page(session.analysed(folder, settings), settings, None, session.subject.out)

    @app.post(f"/{token}/<folder>/save")
    def save(folder: str) -> dict[str, str]:
        sent = sent if isinstance(sent := request.get_json(), dict) else abort(400)
        with one_at_a_time:
            following = session.save(
                folder, session.corrected(folder, sent.get("corrections")), sent.get("comment", "")
            )
        return {"next": f"../{quote(following, errors='replace')}/report.html" if following else "../index.html"}

    return app


def _page(result: Result, settings: Settings, comment: str | None, out: Path) -> bytes:
    state = {
        "corrections": corrections_in(settings),
        "undecided": [
            [round(start, 1), round(end, 1)]
            for each in result.other_readings
            if each.cause == "yield"
            for start, end in each.stretches_mm
        ],
        "sizes": [
            round(math.sqrt(4 * area / math.pi), 2)
            for each in result.other_readings
            if each.cause == "loss_all_over"
            for area in (each.nominal_area_mm2, result.nominal.area_mm2)
        ],
        "zones": [[round(zone.start_mm, 1), round(zone.end_mm, 1)] for zone in result.yield_zones],
        "figures": summary_row(result.to_dict(), ""),
    }
    files = [name for name in _FILES if result.capacity or name != "tension.csv"]
    page = drawn_page(result, "review.html")
    return page(files=files, above=("../index.html", "All bars"), state=state, comment=comment, titles=read_titles(out))
