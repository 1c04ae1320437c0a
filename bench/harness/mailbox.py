"""An SMTP server on loopback that notes whom each mail is for, and when it came."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from socketserver import StreamRequestHandler, ThreadingTCPServer

from .client import HOST

SECONDS_PER_MAIL = 0.002
"""Mail is taken one at a time at this pace, so that a queue forms as it does at a real server."""


@dataclass(frozen=True)
class Mail:
    recipient: str
    arrived_at: float


class Mailbox(ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128

    def __init__(self) -> None:
        super().__init__((HOST, 0), _Conversation)
        self.url = f"smtp://{HOST}:{self.server_address[1]}"
        self.mails: list[Mail] = []
        self._one_at_a_time = threading.Lock()

    def take(self, recipient: str) -> None:
        with self._one_at_a_time:
            time.sleep(SECONDS_PER_MAIL)
            self.mails.append(Mail(recipient, time.monotonic()))


@contextmanager
def receiving() -> Iterator[Mailbox]:
    with Mailbox() as mailbox:
        threading.Thread(target=mailbox.serve_forever).start()
        try:
            yield mailbox
        finally:
            mailbox.shutdown()


class _Conversation(StreamRequestHandler):
    server: Mailbox
    disable_nagle_algorithm = True
    timeout = 600

    def handle(self) -> None:
        # The sender may be stopped in the middle of a mail.
        with suppress(ConnectionError, TimeoutError):
            self._converse()

    def _converse(self) -> None:
        recipient = ""
        self.wfile.write(b"220 Ready\r\n")
        for line in self.rfile:
            verb = line[:4].upper()
            if verb == b"QUIT":
                self.wfile.write(b"221 Bye\r\n")
                return
            if verb == b"RCPT":
                recipient = line.decode().partition("<")[2].partition(">")[0]
            if verb == b"DATA":
                self.wfile.write(b"354 Go on\r\n")
                if not any(text == b".\r\n" for text in self.rfile):
                    return
                self.server.take(recipient)
            self.wfile.write(b"250 OK\r\n")
