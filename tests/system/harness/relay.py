"""A TCP relay between a node and its database, which fails the way that networks do."""

import re
import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit

from .process import free_port
from .servers import at_port
from .waiting import PATIENCE

COMMIT = rb"COMMIT(?!TED)"


class Link:
    """One connection through the relay."""

    def __init__(self, client, server):
        self.client = client
        self.server = server
        self.is_silent = False
        self.has_sent_marker = False


class Relay:
    """A silent link passes nothing on, not even that one side has closed, and stays silent."""

    def __init__(self, database_url):
        self.listener = socket.create_server(("127.0.0.1", free_port()))
        self.server_port = urlsplit(database_url).port
        # In the clear, since the relay reads the statements.
        plain = "sslmode=disable" if database_url.startswith("postgres") else "ssl-mode=DISABLED"
        self.url = f"{at_port(database_url, self.listener.getsockname()[1])}?{plain}"
        self.commit_delay = 0
        self._links = []
        self._is_silent = False
        self._statement = None
        self._marker = b""
        self._delivers = False
        self._went_silent = threading.Event()
        self._silent_since = None

    def go_silent_at(self, statement, *, marker=b"", delivered=False):
        """At the first `statement` (a pattern) on a connection that has carried `marker`.

        With `delivered` the server still gets that statement, and its answer is lost.
        """
        self._marker = marker
        self._delivers = delivered
        self._statement = statement

    def go_silent(self):
        self._statement = None
        self._is_silent = True
        for link in self._links:
            link.is_silent = True
        self._silent_since = time.monotonic()
        self._went_silent.set()

    def wait_for_silence(self):
        """Returns when it began, by the monotonic clock."""
        assert self._went_silent.wait(PATIENCE), "the statement never came"
        return self._silent_since

    def pass_new_connections(self):
        self._is_silent = False

    def hand_over_to_a_successor(self):
        """The server forgets the old connections, but the node is not told."""
        for link in self._links:
            _hang_up(link.server)
        self.pass_new_connections()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self.listener.accept()
                link = Link(client, socket.socket())
                self._links.append(link)
                link.is_silent = self._is_silent
                if not link.is_silent:
                    self._connect(link)

    def _connect(self, link):
        link.server.connect(("127.0.0.1", self.server_port))
        for end in (link.client, link.server):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        _in_background(self._pump, link, link.client, link.server)
        _in_background(self._pump, link, link.server, link.client)

    def _pump(self, link, source, target):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if source is link.client and not link.is_silent:
                    self._inspect(link, data)
                if not link.is_silent:
                    target.sendall(data)
        if not link.is_silent:
            _hang_up(target)

    def _inspect(self, link, data):
        if self.commit_delay and re.search(COMMIT, data):
            time.sleep(self.commit_delay)

        if not (statement := self._statement):
            return
        link.has_sent_marker |= self._marker in data
        if link.has_sent_marker and re.search(statement, data):
            self.go_silent()
            if self._delivers:
                link.server.sendall(data)

    def __enter__(self):
        _in_background(self._accept)
        return self

    def __exit__(self, *_):
        ends = [end for link in self._links for end in (link.client, link.server)]
        for end in [self.listener, *ends]:
            _hang_up(end)
            end.close()


def _hang_up(end):
    with suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)


def _in_background(work, *arguments):
    threading.Thread(target=work, args=arguments, daemon=True).start()
