import io
import tarfile
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import french
import pytest

README = "License: {licence}\nIncludes text: {text}\nContributors: The authors of these tests\n"


def packed(files, folder="UD_French-GSD-r2.18"):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        for name, content in files.items():
            data = content if isinstance(content, bytes) else content.encode()
            member = tarfile.TarInfo(f"{folder}/{name}")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


class Mirror(ThreadingHTTPServer):
    """Answers as GitHub does: with a redirect, and then without a length."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.archives, self.faults, self.requests = {}, [], []

    def add(
        self, more=(), *, treebank="French-GSD", tag="r2.18", licence="CC BY-SA 4.0", text="yes"
    ):
        """Serve the French fixture as a treebank, with `more` files and without any of None."""
        files = {
            "README.md": README.format(licence=licence, text=text),
            "fr_gsd-ud-train-a.conllu": french.conllu(french.TEXTS[:3]),
            "fr_gsd-ud-train-b.conllu": french.conllu(french.TEXTS[3:6]),
            "fr_gsd-ud-dev.conllu": french.conllu(french.TEXTS[6:]),
            "fr_gsd-ud-test.conllu": french.conllu(["Il chante|.", "Noé va au marché|."]),
            "not-to-release/fr_gsd-ud-train.conllu": french.conllu(["Noé chante|."]),
        } | dict(more)
        kept = {name: content for name, content in files.items() if content is not None}
        data = packed(kept, f"UD_{treebank}-{tag}")
        self.archives[f"/UD_{treebank}/archive/refs/tags/{tag}.tar.gz"] = data
        return data


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if not self.path.startswith("/moved"):
            self.server.requests.append(self.path)
            self.send_response(302)
            self.send_header("Location", f"/moved{self.path}")
            self.end_headers()
            return
        data = self.server.archives.get(self.path.removeprefix("/moved"))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if data is None or fault == "busy":
            self.send_error(503 if data else 404)
            return
        self.send_response(200)
        if fault == "short":
            self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        data = {"damaged": data[:99] + bytes(9) + data[108:], "page": b"<html>"}.get(fault, data)
        self.wfile.write(data[: len(data) // 2] if fault in ("short", "cut", "stalled") else data)
        if fault == "stalled":
            self.wfile.flush()
            time.sleep(20)

    def log_message(self, *_):
        pass


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HMMTAG_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def mirror(home, monkeypatch):
    server = Mirror()
    monkeypatch.setenv("HMMTAG_MIRROR", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()
