"""A web server on loopback whose answers a subclass gives."""

import json
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from harness.process import free_port


@dataclass
class Request:
    path: str
    headers: Message
    body: bytes
    params: dict
    """Of the query and the form."""


@dataclass
class Answer:
    status: int = 200
    content: object = None
    headers: dict = field(default_factory=dict)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        params = dict(parse_qsl(url.query) + parse_qsl(body.decode()))
        request = Request(url.path, self.headers, body, params)
        self.server.site.requests.append(request)
        answer = self.server.site.answer(request)
        content = json.dumps(answer.content).encode()
        with suppress(ConnectionError):  # The caller may have given up.
            self.send_response(answer.status)
            for name, value in {"Content-Length": len(content), **answer.headers}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(content)

    do_POST = do_GET

    def log_message(self, *_):
        pass


class _Server(ThreadingHTTPServer):
    request_queue_size = 128


class Site:
    """Listens while used as a context manager, and keeps every request."""

    def __init__(self, tls=None):
        self.port, self.requests, self.tls = free_port(), [], tls
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.port}"

    def answer(self, _request):
        return Answer()

    def __enter__(self):
        self.server = _Server(("127.0.0.1", self.port), _Handler)
        self.server.site = self
        if self.tls:
            self.server.socket = self.tls.wrap_socket(self.server.socket, server_side=True)
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()
