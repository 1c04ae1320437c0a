"""An egress proxy that reaches nothing but the test's own servers on loopback."""

import base64
import select
import socket
import socketserver
import threading
from contextlib import suppress
from urllib.parse import urlsplit

from .process import free_port

LOGIN = "Basic " + base64.b64encode(b"erp:p@ss word").decode()


class _Handler(socketserver.BaseRequestHandler):
    def handle(self):
        head = b""
        while not head.endswith(b"\r\n\r\n") and (byte := self.request.recv(1)):
            head += byte
        method, target, _ = head.decode().split(" ", 2)
        url = urlsplit(f"//{target}" if method == "CONNECT" else target)
        self.server.proxy.asked.append((method, url.port))

        if LOGIN not in head.decode():
            self.request.sendall(b"HTTP/1.1 407 Who are you\r\nContent-Length: 0\r\n\r\n")
        elif url.port not in self.server.proxy.ports:
            self.request.sendall(b"HTTP/1.1 403 Not there\r\nContent-Length: 0\r\n\r\n")
        else:
            with socket.create_connection(("127.0.0.1", url.port)) as onward:
                if method == "CONNECT":
                    self.request.sendall(b"HTTP/1.1 200 Connected\r\n\r\n")
                else:
                    onward.sendall(head)
                _relay(self.request, onward)


def _relay(one, other):
    with suppress(OSError):
        while ready := select.select([one, other], [], [], 30)[0]:
            if not (data := ready[0].recv(65536)):
                return
            (other if ready[0] is one else one).sendall(data)


class Proxy:
    """Passes on to `ports`, for a client that logs in. `asked` has each method and port."""

    def __init__(self):
        self.port, self.ports, self.asked = free_port(), set(), []
        self.url = f"http://erp:p%40ss%20word@localhost:{self.port}"

    def __enter__(self):
        self.server = socketserver.ThreadingTCPServer(("127.0.0.1", self.port), _Handler)
        self.server.proxy, self.server.daemon_threads = self, True
        threading.Thread(target=self.server.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.server.shutdown()
        self.server.server_close()
