import os
import threading
from contextlib import ExitStack
from dataclasses import dataclass
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from gateways.proxies import Caddy, Nginx, Traefik
from harness.api import Api
from harness.process import free_port


@dataclass
class Visit:
    method: str
    path: str
    headers: Message
    body: str

    @property
    def identity(self):
        """The X-Auth-* that say something, as a framework that reads `_` as `-` would join them."""
        found = {}
        for name, value in self.headers.items():
            before, _, key = name.lower().replace("_", "-").partition("x-auth-")
            if value and not before:
                found[key] = f"{found[key]},{value}" if key in found else value
        return found

    @property
    def cookies(self):
        return "; ".join(filter(None, self.headers.get_all("Cookie", [])))


class Erp(BaseHTTPRequestHandler):
    """Notes each request, sets a cookie of its own, and allows any origin."""

    def do_GET(self):
        body = self.rfile.read(int(self.headers["Content-Length"] or 0)).decode()
        self.server.visits.append(Visit(self.command, self.path, self.headers, body))
        self.send_response(200)
        self.send_header("Set-Cookie", "basket=7")
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()

    do_POST = do_PUT = do_DELETE = do_OPTIONS = do_GET


@pytest.fixture
def erp():
    with ThreadingHTTPServer(("127.0.0.1", 0), Erp) as server:
        server.visits = []
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield server
        server.shutdown()


@pytest.fixture(params=[Nginx, Caddy, Traefik], ids=lambda proxy: proxy.__name__.lower())
def proxy(request):
    variable = f"TEST_{request.param.__name__.upper()}"
    if request.param is not Nginx and not os.environ.get(variable):
        pytest.skip(f"{variable} names no program")
    return request.param


@pytest.fixture
def proxy_port(installation):
    port = free_port()
    installation.settings |= {
        "trusted_proxies": "127.0.0.1",
        "public_url": f"http://127.0.0.1:{port}",
    }
    return port


@pytest.fixture
def serve(proxy, installation, proxy_port, erp, acme):
    """Starts the proxy with the files given, and returns the site."""

    def start(files):
        ports = {8000: proxy_port, 8080: acme.node.port, 3000: erp.server_port}
        server = stack.enter_context(proxy(installation.folder / "proxy", files, ports))
        stack.callback(lambda: print(server.log[-3000:]))  # pytest shows it for a failed test.
        return Api(acme.node.http, f"http://127.0.0.1:{proxy_port}")

    with ExitStack() as stack:
        yield start


@pytest.fixture
def site(proxy, serve):
    return serve(proxy.example_files())


@pytest.fixture
def ann(proxy_port, acme):
    acme.add_role("accountant", "invoices.read", "orders.read")
    return acme.add_user("ann", roles=["accountant"])
