"""The web server of a session, which answers only its own page on the loopback address."""

import logging
import signal
import socket
import webbrowser
from collections.abc import Callable
from threading import Lock, Thread
from typing import Any

from flask import Flask, Response, abort, jsonify, request
from werkzeug.serving import BaseWSGIServer, make_server

from spacy_hmmtag.hosts.web.corpus_file import Conflict
from spacy_hmmtag.hosts.web.draft import SentenceDraft
from spacy_hmmtag.hosts.web.session import Session, View

ADDRESS = "127.0.0.1"
MAX_REQUEST_BYTES = 2**24
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def make_app(session: Session, save_model: Callable[[], str], lock: Lock) -> Flask:
    """Return the application. `save_model` returns the path, and `lock` guards the session."""
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES

    @app.before_request
    def refuse_other_sites() -> None:
        is_own_host = request.host.partition(":")[0] in (ADDRESS, "localhost")
        if not is_own_host or request.origin not in (None, f"http://{request.host}"):
            abort(403, "This page answers only at the address that `hmmtag correct` printed.")

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response

    @app.get("/")
    def page() -> Response:
        return app.send_static_file("index.html")

    def catch_up() -> None:
        with lock:
            session.catch_up()

    def answer(action: str, data: dict[str, Any]) -> View:
        session.refresh()
        if action == "open":
            return session.open(data.get("number"))
        if action == "undo":
            return session.undo(data["change"])
        if action == "save":
            return {"saved": save_model()}
        block = session.file.find(data["number"], data["original"])
        draft = SentenceDraft.from_json(data["draft"])
        if action == "accept":
            return session.accept(block, draft)
        return session.edit(block, draft, action, data.get("word", 0), data.get("offset", 0))

    @app.post(
        "/<any(open, suggest, split_word, join_words, split_sentence, join_sentences, accept, "
        "undo, save):action>"
    )
    def act(action: str) -> Response:
        data = request.get_json()  # which another site's form cannot send
        with lock:
            try:
                response = jsonify(answer(action, data))
            except (ValueError, OSError) as error:
                response = jsonify(error=str(error))
                response.status_code = 409 if isinstance(error, Conflict) else 400
        response.call_on_close(catch_up)
        return response

    return app


def serve(
    session: Session,
    save_model: Callable[[], str],
    port: int,
    say: Callable[[str], None],
    *,
    opens_browser: bool,
) -> None:
    """Serve the page until Ctrl-C or SIGTERM. After that no request reaches the session."""
    server = _server_for(make_app(session, save_model, lock := Lock()), port)
    address = f"http://{ADDRESS}:{server.port}/"
    say(f"Editing {session.file.path} at {address}  Press Ctrl-C to stop.")
    if opens_browser:
        Thread(target=webbrowser.open, args=[address], daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    server.serve_forever()
    lock.acquire()  # once a sentence that is being written is finished


def _server_for(app: Flask, port: int) -> BaseWSGIServer:
    """Return a server that listens on this port, or with 0 on a free one."""
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    try:
        listener = socket.create_server((ADDRESS, port))
    except OSError as error:
        raise OSError(
            f"Cannot listen on port {port}. Choose another, or leave --port out."
        ) from error
    with listener:
        return make_server(ADDRESS, port, app, threaded=True, fd=listener.fileno())
