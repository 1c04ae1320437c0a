"""`tenantry doctor` finds each fault, goes on after it, and changes nothing."""

import re
import socket
import sqlite3
import time
from contextlib import closing

import pytest
from aiosmtpd.smtp import AuthResult

from harness import servers
from harness.installation import Installation, new_secret_key
from harness.mail import Inbox
from harness.process import free_port
from harness.tls import TlsListener
from oauth.parties.site import Site

on_servers = pytest.mark.parametrize("database", ["postgres", "mariadb", "mysql"], indirect=True)


class Report:
    """Runs the command. Without a node, its public URL is a port where nothing listens."""

    def __init__(self, installation, node=None, **settings):
        listen = f"127.0.0.1:{node.port if node else free_port()}"
        result = installation.run("doctor", listen=listen, **settings)
        self.text = result.stdout + result.stderr
        lines = re.findall(r"^(\w+) +(\w+(?: \w+)?)  +(.*(?:\n {20}.*)?)", result.stdout, re.M)
        self.verdicts = {subject: verdict for verdict, subject, _ in lines}
        self.words = {subject: words for _, subject, words in lines}
        self.faults = [subject for subject, verdict in self.verdicts.items() if verdict == "FAULT"]
        assert "Public URL" in self.verdicts, self.text
        assert result.returncode == bool(self.faults), self.text


def take_only_sesame(_server, _session, _envelope, _mechanism, given):
    return AuthResult(success=given.password == b"sesame", handled=False)


@pytest.fixture
def relay(tls):
    with Inbox(tls_context=tls, authenticator=take_only_sesame, auth_require_tls=False) as inbox:
        inbox.url = f"smtp://erp:sesame@localhost:{inbox.port}"
        yield inbox


def test_a_sound_installation_passes_every_check(installation, database, redis, relay):
    listener = TlsListener(installation)
    trusted = installation.settings["SSL_CERT_FILE"]
    trusted.write_bytes(trusted.read_bytes() + listener.authority.cert_pem.bytes())
    installation.settings |= {"smtp_url": f"{relay.url}?tls=required", "mail_from": "a@example.com"}

    report = Report(installation, listener.serve(), **listener.settings)

    subjects = ["Database", "Redis", "Mail", "Secret key", "TLS files", "Clock", "Public URL"]
    assert report.verdicts == dict.fromkeys(subjects, "ok"), report.text
    assert relay.messages == []


def test_the_defaults_are_no_fault_but_are_warned_of(installation, node):
    report = Report(installation, node)

    assert report.faults == []
    assert (report.verdicts["Mail"], report.verdicts["Public URL"]) == ("warning", "warning")


def test_it_goes_on_after_each_fault_and_prints_no_password(installation):
    nowhere = f"erp:sesame@127.0.0.1:{free_port()}"

    report = Report(
        installation,
        database_url=f"postgres://{nowhere}/erp",
        redis_url=f"redis://{nowhere}",
        smtp_url=f"smtp://{nowhere}",
    )

    assert report.faults == ["Database", "Redis", "Mail", "Secret key", "Public URL"]
    for subject in report.faults:
        assert "TENANTRY_" in report.words[subject], "it names the setting to mend"
    assert "sesame" not in report.text


def test_servers_that_never_answer_do_not_hang_it(installation):
    with socket.create_server(("127.0.0.1", free_port())) as silent:
        address = f"127.0.0.1:{silent.getsockname()[1]}"
        report = Report(
            installation,
            database_url=f"mysql://{address}/erp",
            secret_key=new_secret_key(),
            redis_url=f"redis://{address}",
            smtp_url=f"smtp://{address}",
            public_url=f"http://{address}",
        )

    assert report.faults == ["Database", "Redis", "Mail", "Public URL"]


def test_it_makes_no_embedded_database(installation):
    report = Report(installation)

    assert "there is no database at" in report.words["Database"]
    assert not installation.data_dir.exists()


@on_servers
def test_it_does_not_migrate(installation, database):
    name = servers.database_name(installation.settings["database_url"])
    before = database.schema(name)

    report = Report(installation)

    assert "tenantry migrate" in report.words["Database"]
    assert database.schema(name) == before


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("DELETE FROM seaql_migrations WHERE version LIKE 'm0009%'", "an older release"),
        ("INSERT INTO seaql_migrations VALUES ('m9999_later', 0)", "a newer release"),
    ],
)
def test_the_schema_of_another_release_is_found_and_left(installation, statement, words):
    installation.succeeds("migrate")
    with closing(sqlite3.connect(installation.data_dir / "tenantry.db")) as connection:
        connection.executescript(statement)
        before = list(connection.iterdump())

        assert words in Report(installation).words["Database"]
        assert list(connection.iterdump()) == before


@on_servers
def test_a_read_only_database_is_found(installation, database):
    installation.succeeds("migrate")
    url = database.url_without_ddl_rights(installation.settings["database_url"])
    assert Report(installation, database_url=url).verdicts["Database"] == "ok"

    database.set_read_only(True)
    try:
        report = Report(installation, database_url=url)
    finally:
        database.set_read_only(False)

    assert "Database" in report.faults
    assert re.search("cannot write.*read.only", report.words["Database"]), report.text


def test_one_missing_right_is_found(installation, postgres):
    installation.use_database(postgres.new_database())
    installation.succeeds("migrate")
    url = postgres.url_without_ddl_rights(installation.settings["database_url"])
    name = servers.database_name(url)
    postgres.execute([f"REVOKE DELETE ON mails FROM {name}"], name)

    assert "write to the table mails" in Report(installation, database_url=url).words["Database"]


def test_a_clock_that_differs_from_the_databases_is_found(installation, mariadb):
    installation.use_database(mariadb.new_database())
    installation.succeeds("migrate")
    url = mariadb.url_without_ddl_rights(installation.settings["database_url"])

    mariadb.execute([f"SET GLOBAL init_connect = 'SET timestamp = {int(time.time()) + 650}'"])
    try:
        report = Report(installation, database_url=url)
    finally:
        mariadb.execute(["SET GLOBAL init_connect = ''"])

    assert re.search(r"is 6\d\d seconds behind the database's", report.words["Clock"]), report.text
    assert "Clock" in report.faults


def test_a_wrong_secret_key_is_found_and_not_printed(installation, node):
    key = new_secret_key()

    report = Report(installation, node, secret_key=key)

    assert report.faults == ["Secret key"]
    assert key not in report.text


def test_the_key_of_another_certificate_is_found(installation, node):
    listener = TlsListener(installation)
    listener.issue().private_key_pem.write_to_path(listener.key_file)

    report = Report(installation, node, public_url=node.url, **listener.settings)

    assert report.faults == ["TLS files"]
    assert "is not the key of" in report.words["TLS files"]


def test_a_wrong_password_for_redis_is_found(installation, node):
    with servers.running(servers.Redis, password="sesame") as server:
        report = Report(installation, node, redis_url=f"redis://:barley@{server.address}")

    assert report.faults == ["Redis"]
    assert "barley" not in report.text


def test_each_trouble_with_the_mail_server_has_its_own_words(installation, node, relay):
    untrusting = {"SSL_CERT_FILE": None}
    cases = [
        (relay.url.replace("sesame", "barley"), {}, "FAULT", "cannot log in"),
        (f"{relay.url}?tls=required", untrusting, "FAULT", "cannot set up TLS"),
        (relay.url.replace("smtp:", "smtps:"), {}, "FAULT", "cannot set up TLS"),
        (f"{relay.url}?tls=off", {}, "warning", "the password went in the clear"),
        (relay.url, {}, "warning", "its certificate is not checked"),
        (f"{relay.url}?tls=required", {}, "warning", "TENANTRY_MAIL_FROM"),
    ]
    for url, settings, verdict, words in cases:
        report = Report(installation, node, smtp_url=url, **settings)

        assert (report.verdicts["Mail"], words in report.words["Mail"]) == (verdict, True), url
        assert not re.search("sesame|barley", report.text)


def test_a_public_url_that_leads_elsewhere_is_found(installation, node, tmp_path_factory):
    with Installation(tmp_path_factory.mktemp("other")) as other, Site() as stranger:
        cases = [
            (other.serve().url, "a Tenantry with another database"),
            (stranger.url, "does not answer as Tenantry does"),
            (f"http://localhost:{node.port}", "puts another URL in its links"),
        ]
        for url, words in cases:
            report = Report(installation, node, public_url=url)

            assert report.faults == ["Public URL"]
            assert words in report.words["Public URL"]


def test_an_untrusted_certificate_at_the_public_url_is_found(installation):
    listener = TlsListener(installation)

    report = Report(installation, listener.serve(), **listener.settings)

    assert report.faults == ["Public URL"]
    assert "Serve a valid certificate" in report.words["Public URL"]
