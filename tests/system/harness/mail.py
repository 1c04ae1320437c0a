"""An SMTP server that keeps what it receives."""

import asyncio
import email
import email.policy
import re
from urllib.parse import parse_qs, urlsplit

from aiosmtpd.controller import Controller

from .process import free_port
from .waiting import eventually


class Inbox:
    """Listens while used as a context manager. Keywords go to aiosmtpd.

    `refusals` has the reply to `MAIL`, `RCPT` or `DATA`, and each message takes `delay` seconds.
    """

    def __init__(self, **options):
        self.port, self.options, self.messages = free_port(), options, []
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.refusals, self.delay, self.sessions = {}, 0, []

    async def handle_MAIL(self, _server, _session, envelope, address, _options):
        envelope.mail_from = address
        return self.refusals.get("MAIL", "250 OK")

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        envelope.rcpt_tos.append(address)
        return self.refusals.get("RCPT", "250 OK")

    async def handle_DATA(self, _server, session, envelope):
        if "DATA" in self.refusals:
            return self.refusals["DATA"]
        await asyncio.sleep(self.delay)
        self.sessions.append(session)
        self.messages.append(parse(envelope.content))
        return "250 OK"

    def wait_for(self, count=1):
        eventually(lambda: len(self.messages) >= count)
        return self.messages

    def __enter__(self):
        self.controller = Controller(
            self, "127.0.0.1", self.port, server_hostname="localhost", **self.options
        )
        self.controller.start()
        return self

    def __exit__(self, *_):
        self.controller.stop()


def parse(content):
    return email.message_from_bytes(content, policy=email.policy.default)


def recipient(message):
    return message["To"].addresses[0].addr_spec


def link_token(message):
    link = re.search(r"https?://\S+", message.get_body("plain").get_content())[0]
    return parse_qs(urlsplit(link).query)["token"][0]
