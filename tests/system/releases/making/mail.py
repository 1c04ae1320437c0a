"""A mail that is still in the queue."""

from harness.mail import Inbox, link_token, recipient
from harness.waiting import eventually

from .common import add


class BusyInbox(Inbox):
    """Reads each mail, and then asks for it to be sent later."""

    async def handle_DATA(self, *arguments):
        await super().handle_DATA(*arguments)
        return "451 Try again later"


def queue_invitation(acme, known, inbox):
    """In a tenant that has no colour of its own."""
    user = add(acme, "users", name="Quinn", email="quinn@example.com")
    mails = eventually(lambda: [m for m in inbox.messages if recipient(m) == user["email"]])
    known["queued_mail"] = {"to": user["email"], "token": link_token(mails[0])}
