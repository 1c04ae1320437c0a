import ssl

import pytest
import trustme

from harness import servers
from harness.installation import Installation
from harness.mail import Inbox


@pytest.fixture
def installation(tmp_path):
    """On the embedded database, until the test or another fixture changes its settings."""
    with Installation(tmp_path) as installation:
        yield installation


@pytest.fixture
def node(installation):
    """Starts with the settings that the fixtures named before it have made."""
    return installation.serve()


@pytest.fixture
def acme(node):
    return node.add_tenant("acme")


@pytest.fixture(scope="session")
def postgres():
    with servers.running(servers.Postgres) as server:
        yield server


@pytest.fixture(scope="session")
def mariadb():
    with servers.running(servers.MariaDb) as server:
        yield server


@pytest.fixture(scope="session")
def mysql():
    if not servers.MYSQLD:
        pytest.skip("TEST_MYSQLD names no MySQL server program")
    with servers.running(servers.MySql) as server:
        yield server


@pytest.fixture(params=["sqlite", "postgres", "mariadb", "mysql"])
def database(request, installation):
    """Runs the test on each database, and gives its server if it has one."""
    if request.param == "sqlite":
        return None
    server = request.getfixturevalue(request.param)
    installation.use_database(server.new_database())
    return server


@pytest.fixture
def redis(installation):
    with servers.running(servers.Redis) as server:
        installation.settings["redis_url"] = server.url
        yield server


@pytest.fixture
def inbox(installation):
    with Inbox() as inbox:
        installation.settings["smtp_url"] = inbox.url
        yield inbox


@pytest.fixture
def tls(installation):
    """A server context whose authority the installation trusts."""
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("localhost", "127.0.0.1").configure_cert(context)
    installation.settings["SSL_CERT_FILE"] = installation.write(
        "ca.pem", authority.cert_pem.bytes()
    )
    return context


@pytest.fixture
def pair(installation, postgres, redis):
    """The tenant acme through each of two nodes on PostgreSQL with Redis."""
    installation.use_database(postgres.new_database())
    here = installation.serve().add_tenant("acme")
    return here, here.on(installation.serve(public_url=here.node.url))
