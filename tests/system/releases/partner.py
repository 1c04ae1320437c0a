"""The other company's server: a stored provider's issuer, and the stored webhooks' receiver."""

import errno

from httpx import URL

from harness.waiting import eventually
from oauth.parties.providers import OpenIdStandIn
from oauth.parties.site import Answer

# An issuer can't be changed once it is stored. This is below the ports that the harness hands out.
PORT = 19_473


class Partner(OpenIdStandIn):
    """A path under /hooks accepts a delivery, unless `broken` names it."""

    def __init__(self):
        super().__init__()
        usual, self.port, self.url = self.url, PORT, f"http://127.0.0.1:{PORT}"
        self.metadata = {
            name: value.replace(usual, self.url) if isinstance(value, str) else value
            for name, value in self.metadata.items()
        }

    def answer(self, request):
        if request.path.startswith("/hooks"):
            return self.broken.get(request.path, Answer())
        return super().answer(request)

    def __enter__(self):
        """Tests that run side by side take turns at the port."""
        return eventually(self._listen)

    def _listen(self):
        try:
            return super().__enter__()
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            return None

    def round_trip(self, tenant, location, cookies, person):
        """Goes to the issuer and back. A browser would follow the public URL, not the node's."""
        self.person = person
        back = URL(tenant.node.http.get(location).headers["Location"])
        header = "; ".join(f"{name}={value}" for name, value in cookies.items())
        return tenant.node.guest.get(back.raw_path.decode(), headers={"Cookie": header})
