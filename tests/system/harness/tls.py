"""A node that speaks TLS, with certificates that the test makes."""

import socket
import ssl

import httpx
import trustme

from .waiting import PATIENCE


class TlsListener:
    """The files of a certificate and its key, and a client that trusts their authority."""

    def __init__(self, installation):
        self.installation = installation
        self.authority = trustme.CA()
        self.cert_file = installation.folder / "tls.crt"
        self.key_file = installation.folder / "tls.key"
        self.settings = {"tls_cert_file": self.cert_file, "tls_key_file": self.key_file}
        self.context = ssl.create_default_context()
        self.authority.configure_trust(self.context)
        self.renew()

    def issue(self):
        return self.authority.issue_cert("127.0.0.1")

    def renew(self):
        """Writes a new pair, and returns its certificate as `presented` does."""
        pair = self.issue()
        [certificate] = pair.cert_chain_pems
        certificate.write_to_path(self.cert_file)
        pair.private_key_pem.write_to_path(self.key_file)
        return ssl.PEM_cert_to_DER_cert(certificate.bytes().decode())

    def serve(self, **settings):
        node = self.installation.node(**self.settings, **settings)
        plain = node.http
        node.http = httpx.Client(
            verify=self.context,
            timeout=PATIENCE,
            trust_env=False,
            cookies=plain.cookies.jar,
            headers=plain.headers,
        )
        plain.close()
        node.url = node.url.replace("http:", "https:")
        for api in (node.guest, node.admin):
            api.http = node.http
            api.url = node.url
        return node.start()

    def connect(self, node):
        connection = socket.create_connection(("127.0.0.1", node.port), PATIENCE)
        return self.context.wrap_socket(connection, server_hostname="127.0.0.1")

    def presented(self, node):
        with self.connect(node) as connection:
            return connection.getpeercert(binary_form=True)
