"""HTTP: the page's files and requests, for the one user who has the address."""

import hmac
import secrets
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.resources import files
from pathlib import PurePath
from typing import Any, get_type_hints

import msgspec
from flask import Flask, Response, abort, request
from werkzeug.exceptions import HTTPException
from werkzeug.serving import WSGIRequestHandler, make_server

from dep2tag.errors import Dep2tagError
from dep2tag.recursion import deep
from dep2tag.workbench.bench import Bench, Conflict

LOOPBACK = "127.0.0.1"
LARGEST_REQUEST = 1 << 20  # bytes

_ACTIONS: list[Callable[[Bench, Any], object]] = [
    Bench.status, Bench.queue, Bench.open, Bench.edit, Bench.targets, Bench.choices, Bench.reasons,
    Bench.layers, Bench.labels, Bench.changes, Bench.decide, Bench.override, Bench.convert,
]  # fmt: skip
_SHARED_WITH_SHOW = ("draw.js", "fit.js", "figures.css")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class _QuietHandler(WSGIRequestHandler):
    timeout = 30  # seconds that a silent client may hold a thread

    def log(self, type: str, message: str, *args: Any) -> None:
        """Every address holds the token, so none is logged."""


def listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise Dep2tagError(f"cannot listen on port {port}; choose another ({error})") from None


@contextmanager
def serving(bench: Bench, listener: socket.socket) -> Iterator[str]:
    """Give the page's address. The token is its path, since a cookie would go to other ports too."""
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    server = make_server(
        LOOPBACK, port, _app(bench, port, token), True, request_handler=_QuietHandler, fd=listener.fileno()
    )
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    try:
        yield f"http://{LOOPBACK}:{port}/{token}/"
    finally:
        server.shutdown()


def _app(bench: Bench, port: int, token: str) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    assets = _assets()
    actions = {action.__name__: (action, next(iter(get_type_hints(action).values()))) for action in _ACTIONS}
    app.before_request(lambda: _admit(port, token))

    @app.get("/<_token>/")
    @app.get("/<_token>/<name>")
    def asset(_token: str, name: str = "index.html") -> Response:
        if name not in assets:
            abort(404)
        return Response(assets[name], mimetype=_TYPES[PurePath(name).suffix])

    @app.post("/<_token>/api/<name>")
    def act(_token: str, name: str) -> Response:
        if name not in actions:
            abort(404)
        action, message = actions[name]
        try:
            with deep():
                return _json(action(bench, msgspec.json.decode(request.get_data(), type=message)))
        except (msgspec.DecodeError, UnicodeError) as error:
            abort(400, f"the request cannot be read: {error}")
        except Dep2tagError as error:
            abort(409 if isinstance(error, Conflict) else 422, str(error))

    @app.errorhandler(HTTPException)
    def refusal(error: HTTPException) -> Response:
        return _json({"error": error.description}, error.code or 500)

    @app.after_request
    def with_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    return app


def _admit(port: int, token: str) -> None:
    """Another site can reach loopback through the user's browser, but not under these names."""
    host = request.headers.get("Host", "")
    if host not in [name + f":{port}" * (port != 80) for name in (LOOPBACK, "localhost")]:
        abort(403, "this server answers only to its loopback address")
    if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
        abort(403, "requests from other sites are refused")
    if not hmac.compare_digest(request.path.split("/")[1].encode(), token.encode()):
        abort(403, "open the whole address that `dep2tag annotate` printed; it is new for each run")
    if (request.content_length or 0) > LARGEST_REQUEST:
        abort(413, "the request is too large")


def _assets() -> dict[str, bytes]:
    """Read once, so that no request ever names a file."""
    found = [*(files("dep2tag.workbench") / "assets").iterdir()]
    found += [files("dep2tag.view") / "assets" / name for name in _SHARED_WITH_SHOW]
    return {file.name: file.read_bytes() for file in found if PurePath(file.name).suffix in _TYPES}


def _json(content: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(content), status, mimetype="application/json")
