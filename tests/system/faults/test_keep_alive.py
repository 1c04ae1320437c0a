"""A node lets go of an idle connection's buffers. No byte may be lost when it does."""

import http.client
import json
import socket
import ssl
import time
from contextlib import suppress

import pytest

from harness.tls import TlsListener
from harness.waiting import PATIENCE, in_parallel

# Well past the 50 ms after which a connection counts as idle.
PAUSE = 0.2
IDLE_SECONDS = 10


def get(path):
    return f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode()


def post(path, body):
    head = f"POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    return f"{head}Content-Length: {len(body)}\r\n\r\n".encode() + body


# Each has a status of its own, which shows the order of the answers.
HEALTH = get("/healthz")
ME = get("/api/v1/auth/me")
FORGOT = post("/api/v1/auth/password/forgot", json.dumps({"email": 1}).encode())
UNREAD_BODY = post("/api/v1/auth/tokens", HEALTH)


class Client:
    def __init__(self, connection):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.connection = connection
        self.incoming = connection.makefile("rb")

    def send(self, *pieces):
        """Pauses before each piece."""
        for piece in pieces:
            time.sleep(PAUSE)
            self.connection.sendall(piece)

    def status(self):
        """Reads one answer."""
        line = self.incoming.readline()
        assert line, "the node closed the connection"
        length = int(http.client.parse_headers(self.incoming)["Content-Length"])
        assert len(self.incoming.read(length)) == length
        return int(line.split()[1])

    def wait_for_close(self):
        with suppress(ConnectionError, ssl.SSLEOFError):
            assert self.incoming.read() == b""

    def close(self):
        self.incoming.close()
        self.connection.close()


@pytest.fixture(params=["plain", "tls"])
def connect(request, installation):
    """Gives a function that opens a connection and makes one request on it."""
    tls = TlsListener(installation) if request.param == "tls" else None
    node = tls.serve() if tls else installation.serve()
    clients = []

    def connect():
        address = ("127.0.0.1", node.port)
        client = Client(tls.connect(node) if tls else socket.create_connection(address, PATIENCE))
        clients.append(client)
        client.connection.sendall(HEALTH)
        assert client.status() == 200
        return client

    yield connect
    for client in clients:
        client.close()


def test_requests_after_pauses_of_any_length(connect):
    def ask_again_and_again(pause):
        client = connect()
        for _ in range(5):
            for request, status in [(ME, 401), (FORGOT, 422)]:
                time.sleep(pause)
                client.connection.sendall(request)
                assert client.status() == status

    # Some land just as the node lets go.
    in_parallel(ask_again_and_again, [0.045, 0.048, 0.049, 0.05, 0.051, 0.052, 0.055, PAUSE])


def test_a_request_in_pieces(connect):
    client = connect()
    body = FORGOT.index(b"{")

    client.send(ME[:1], ME[1:20], ME[20:-3], ME[-3:-1], ME[-1:])
    assert client.status() == 401
    client.send(FORGOT[:body], FORGOT[body:-2], FORGOT[-2:])
    assert client.status() == 422


def test_pipelined_requests(connect):
    client = connect()

    client.send(ME + FORGOT + HEALTH + ME[:10], ME[10:] + FORGOT[:-2], FORGOT[-2:])

    assert [client.status() for _ in range(5)] == [401, 422, 200, 401, 422]


def test_large_answers_wait_for_a_client_that_reads_late(connect):
    client = connect()
    # More than the sockets' buffers hold.
    count = 40

    client.send(get("/openapi.json") * count, ME)
    time.sleep(PAUSE)

    assert [client.status() for _ in range(count + 1)] == [200] * count + [401]


def test_an_unread_body_is_never_taken_for_a_request(connect):
    client = connect()

    client.send(UNREAD_BODY, FORGOT)
    assert [client.status(), client.status()] == [401, 422]
    client.send(UNREAD_BODY.removesuffix(HEALTH), HEALTH, FORGOT)
    assert [client.status(), client.status()] == [401, 422]


def test_only_whole_requests_keep_a_connection_open(connect):
    """One test, so that the limits run out side by side."""

    def idle():
        started = time.monotonic()
        connect().wait_for_close()
        assert IDLE_SECONDS <= time.monotonic() - started < 2 * IDLE_SECONDS

    def dripping_a_header():
        client = connect()
        started = time.monotonic()
        client.send(b"GET /healthz HTTP/1.1\r\nX-Slow: ")
        with suppress(OSError):
            while time.monotonic() - started < 2 * IDLE_SECONDS:
                client.send(b"a")
        assert time.monotonic() - started < 2 * IDLE_SECONDS

    def in_use():
        client = connect()
        for _ in range(4):
            time.sleep(IDLE_SECONDS * 0.3)
            client.connection.sendall(HEALTH)
            assert client.status() == 200

    in_parallel(lambda behaviour: behaviour(), [idle, dripping_a_header, in_use])
