"""Serves the review to this computer's own browser, and to nothing else."""

import math
import secrets
import socket
import threading
from typing import Any
from urllib.parse import quote

from flask import Flask, Response, abort, request, send_from_directory
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from rebarscan.causes import by_cause
from rebarscan.covers import Cover
from rebarscan.errors import RebarScanError
from rebarscan.quantities import quantity_of
from rebarscan.report.bar_page import drawn_page
from rebarscan.report.index_page import index_page
from rebarscan.review.session import Outdated, Sent, Session, fingerprint
from rebarscan.review.subjects import Preview
from rebarscan.titles import read_titles

_MOST_COVERS = 12  # that get buttons of their own
_RIM_MM, _RIM_DEG = 2, 12
_LOOPBACK = "127.0.0.1"
_FILES = ("result.json", "profile.csv", "tension.csv")
_FIGURES = {
    key: quantity_of(key)
    for key in (
        "nominal_area_mm2", "mean_corrosion_percent", "peak_corrosion_percent", "mass_lost_percent", "deepest_pit_mm",
        "yield_zones_length_mm", "anchored_force_kN", "hook_force_kN", "peak_force_kN", "residual_yield_force_kN",
        "ultimate_force_kN", "elongation_percent",
    )
}  # fmt: skip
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
        status = 409 if isinstance(error, Outdated) else 422
        return Response(str(error).encode(errors="replace"), status, content_type="text/plain; charset=utf-8")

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
            return _page(session, folder, session.preview(folder))

    @app.post(f"/{token}/<folder>/analyse")
    def analyse(folder: str) -> bytes:
        sent = sent if isinstance(sent := request.get_json(), dict) else abort(400)
        with one_at_a_time:
            return _page(session, folder, session.preview(folder, sent))

    @app.post(f"/{token}/<folder>/save")
    def save(folder: str) -> dict[str, str]:
        sent = sent if isinstance(sent := request.get_json(), dict) else abort(400)
        with one_at_a_time:
            given = Sent(sent.get("corrections"), sent.get("comment", ""), sent.get("version"), sent.get("shown"))
            following, warning = session.save(folder, given)
            version = session.saved(folder).version
        page = f"../{quote(following, errors='replace')}/report.html" if following else "../index.html"
        return {"next": page, "warning": warning, "version": version}

    return app


def _patch_round(cover: Cover) -> list[float]:
    """With a rim, as the cover's foot reaches a little past it."""
    half = cover.arc_deg / 2 + _RIM_DEG
    angles = [round(cover.angle_deg + side * half) % 360 for side in (-1, 1)] if half < 179 else [0, 360]
    return [round(cover.start_mm - _RIM_MM, 1), round(cover.end_mm + _RIM_MM, 1), *angles]


def _page(session: Session, name: str, preview: Preview) -> bytes:
    result, saved, loaded = preview.result, session.saved(name), session.subject.entries[name].loaded
    state = {
        "corrections": saved.corrections,
        "version": saved.version,
        "shown": fingerprint(preview),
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
        "covers": [_patch_round(cover) for cover in result.covers[:_MOST_COVERS]]
        + [
            [round(start, 1), round(end, 1), 0, 360]
            for each in result.other_readings
            if each.cause == "cover"
            for start, end in each.stretches_mm
        ],
        "zones": [[round(zone.start_mm, 1), round(zone.end_mm, 1)] for zone in result.yield_zones],
        "figures": [[key, each.name, each.unit, each.text(preview.bar)] for key, each in _FIGURES.items()],
        "doubts": [cause.text for cause in by_cause([(name, preview.of_whole_bar or result.notices)], "doubt")],
    }
    files = [each for each in _FILES if result.capacity or each != "tension.csv"]
    place = {"files": files, "above": ("../index.html", "All bars"), "titles": read_titles(session.subject.out)}
    page = drawn_page(result, "review.html")
    return page(**place, state=state, saved=saved, loaded_by_table=loaded, of_whole_bar=preview.of_whole_bar)
