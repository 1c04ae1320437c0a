"""The listener speaks TLS, and follows its certificate's files without a restart."""

import socket
from datetime import UTC, datetime

import httpx
import pytest
import trustme

from harness.evidence import warnings
from harness.tls import TlsListener
from harness.waiting import PATIENCE, eventually

HEALTH = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"


@pytest.fixture
def tls(installation):
    return TlsListener(installation)


def test_a_node_serves_https_and_only_that(installation, tls):
    node = tls.serve()

    # A client that never begins its handshake must not hold up the others.
    with socket.create_connection(("127.0.0.1", node.port), PATIENCE):
        acme = node.add_tenant("acme")
        assert acme.accepts(acme.sign_in(acme.add_user("ann")))
    discovery = acme.guest.get("/.well-known/openid-configuration").json()
    assert discovery["issuer"] == f"https://127.0.0.1:{node.port}/t/acme"
    assert installation.succeeds("health", listen=f"127.0.0.1:{node.port}", **tls.settings)
    with pytest.raises(httpx.TransportError):
        node.http.get(f"http://127.0.0.1:{node.port}/healthz")
    assert node.stop() == 0


def test_a_new_pair_is_taken_up_and_open_connections_go_on(tls):
    first = tls.renew()
    node = tls.serve()
    assert tls.presented(node) == first

    with tls.connect(node) as earlier:
        second = tls.renew()
        eventually(lambda: tls.presented(node) == second)
        earlier.sendall(HEALTH)
        assert earlier.recv(4096).startswith(b"HTTP/1.1 200")


def test_a_pair_is_followed_through_a_swapped_link_as_kubernetes_mounts_it(installation, tls):
    mount = installation.folder / "mount"

    def publish(version):
        certificate = tls.renew()
        folder = installation.folder / version
        folder.mkdir()
        for file in (tls.cert_file, tls.key_file):
            file.rename(folder / file.name)
        link = installation.folder / "next"
        link.symlink_to(folder)
        link.replace(mount)
        return certificate

    tls.settings = {name: mount / file.name for name, file in tls.settings.items()}
    publish("first")
    node = tls.serve()

    second = publish("second")

    eventually(lambda: tls.presented(node) == second)


def test_a_bad_new_pair_keeps_the_old_one_and_warns(tls):
    good = tls.renew()
    node = tls.serve()
    stray_key = tls.issue().private_key_pem.bytes()
    mistakes = [
        lambda: tls.key_file.write_bytes(stray_key),
        lambda: tls.cert_file.write_text("not a certificate"),
    ]

    for mistake in mistakes:
        earlier = len(warnings(node))
        mistake()
        eventually(lambda earlier=earlier: len(warnings(node)) > earlier)
        assert tls.presented(node) == good
        assert node.is_ready()

    mended = tls.renew()
    eventually(lambda: tls.presented(node) == mended)
    assert stray_key.decode().splitlines()[1] not in node.log


def test_half_a_pair_or_a_wrong_key_stops_the_start(installation, tls):
    def complaint(**settings):
        return installation.fails("serve", listen="127.0.0.1:0", **settings).lower()

    assert "tls_key_file" in complaint(tls_cert_file=tls.cert_file)
    assert "tls_cert_file" in complaint(tls_key_file=tls.key_file)
    tls.issue().private_key_pem.write_to_path(tls.key_file)
    assert "key" in complaint(**tls.settings)


def test_an_expired_certificate_replaces_no_good_one_and_stops_a_start(installation, tls):
    good = tls.renew()
    node = tls.serve()
    expired = trustme.CA().issue_cert("127.0.0.1", not_after=datetime(2020, 1, 1, tzinfo=UTC))

    expired.private_key_pem.write_to_path(tls.key_file)
    expired.cert_chain_pems[0].write_to_path(tls.cert_file)

    eventually(lambda: "has expired" in node.log)
    assert tls.presented(node) == good
    assert "has expired" in installation.fails("serve", listen="127.0.0.1:0", **tls.settings)
