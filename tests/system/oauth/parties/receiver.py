"""A webhook, and the server that it delivers to."""

import threading

from standardwebhooks import Webhook as Verifier

from harness.api import ok
from harness.waiting import PATIENCE, eventually

from .site import Answer, Site

WEBHOOKS = "/api/v1/admin/webhooks"


class Receiver(Site):
    """Gives `reply` to every request, but only while `is_answering` is set."""

    def __init__(self, tls=None):
        super().__init__(tls)
        self.reply, self.is_answering = Answer(), threading.Event()
        self.is_answering.set()

    def answer(self, _request):
        reply = self.reply
        self.is_answering.wait(PATIENCE)
        return reply


class Webhook:
    def __init__(self, tenant, receiver, *events, **fields):
        body = {"url": f"{receiver.url}/hooks", "events": events, **fields}
        created = ok(tenant.admin.post(WEBHOOKS, body))
        self.admin, self.receiver, self.secret = tenant.admin, receiver, created["secret"]
        self.path = f"{WEBHOOKS}/{created['id']}"

    def verify(self, request):
        return Verifier(self.secret).verify(request.body, dict(request.headers))

    def heard(self, count):
        """Waits for that many requests, and returns all verified payloads in the log's order."""
        eventually(lambda: len(self.receiver.requests) >= count)
        payloads = map(self.verify, self.receiver.requests)
        return sorted(payloads, key=lambda payload: payload["data"]["seq"])

    def deliveries(self, **filters):
        return self.admin.every(f"{self.path}/deliveries", **filters)

    def attempted(self):
        """Waits for a delivery whose attempt is on record."""
        return eventually(lambda: [row for row in self.deliveries() if row["attempts"]])[0]

    def settled(self):
        """Waits until nothing is pending, and returns the deliveries."""
        eventually(lambda: not self.deliveries(status="pending"))
        return self.deliveries()

    def resend(self, delivery):
        return self.admin.post(f"{self.path}/deliveries/{delivery['id']}/resend")

    def change(self, **fields):
        return ok(self.admin.patch(self.path, fields))
