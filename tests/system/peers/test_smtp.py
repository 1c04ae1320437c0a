"""Mail, as received by aiosmtpd."""

from aiosmtpd.smtp import AuthResult

from harness.api import ok
from harness.mail import Inbox, link_token, parse, recipient
from harness.waiting import eventually, in_parallel

NEW_PASSWORD = "a fresh horse battery"


def ask_for_reset(installation, smtp_url, **settings):
    acme = installation.serve(smtp_url=smtp_url, **settings).add_tenant("acme")
    ann = acme.add_user("ann")
    acme.forgot_password(ann)
    return acme, ann


def assert_link_works(message, tenant, user):
    assert recipient(message) == user.email
    body = {"email": user.email, "token": link_token(message), "password": NEW_PASSWORD}
    ok(tenant.guest.post("/api/v1/auth/password/reset", body))
    assert tenant.accepts(tenant.sign_in(user, password=NEW_PASSWORD))


def wait_for_a_failure(tenant):
    eventually(lambda: "cannot send a mail yet" in tenant.node.log)


def test_plain(installation, inbox):
    acme, ann = ask_for_reset(installation, inbox.url, mail_from="Zoë's ERP <erp@example.com>")

    [message] = inbox.wait_for()
    assert message["From"].addresses[0].display_name == "Zoë's ERP"
    assert message["Subject"] == "Reset your Acme password"
    assert link_token(message) in message.get_body("html").get_content()
    assert_link_works(message, acme, ann)


def test_starttls_with_a_password(installation, tls):
    def authenticate(_server, _session, _envelope, _mechanism, given):
        return AuthResult(success=(given.login, given.password) == (b"erp", b"p@ss/word"))

    login = {"authenticator": authenticate, "auth_required": True}
    with Inbox(tls_context=tls, require_starttls=True, **login) as inbox:
        url = f"smtp://erp:p%40ss%2Fword@localhost:{inbox.port}?tls=required"
        acme, ann = ask_for_reset(installation, url)
        assert_link_works(inbox.wait_for()[0], acme, ann)


def test_implicit_tls(installation, tls):
    with Inbox(ssl_context=tls) as inbox:
        acme, ann = ask_for_reset(installation, f"smtps://localhost:{inbox.port}")
        assert_link_works(inbox.wait_for()[0], acme, ann)


def test_a_server_with_an_untrusted_certificate_gets_nothing(installation, tls):
    with Inbox(ssl_context=tls) as inbox:
        acme, _ = ask_for_reset(installation, f"smtps://localhost:{inbox.port}", SSL_CERT_FILE=None)
        wait_for_a_failure(acme)
        assert inbox.messages == []


def test_required_tls_does_not_fall_back_to_plain(installation, inbox):
    acme, _ = ask_for_reset(installation, f"{inbox.url}?tls=required")

    wait_for_a_failure(acme)
    assert inbox.messages == []


def test_mail_waits_for_smtp_even_across_a_restart(installation):
    inbox = Inbox()
    acme, ann = ask_for_reset(installation, inbox.url)
    wait_for_a_failure(acme)
    acme.node.stop()
    stored = b"".join(file.read_bytes() for file in installation.data_dir.iterdir())

    with inbox:
        acme.node.start()
        [message] = inbox.wait_for()
        assert_link_works(message, acme, ann)
    assert link_token(message).encode() not in stored


def test_without_smtp_mail_goes_to_a_file_that_the_log_names(installation):
    acme, ann = ask_for_reset(installation, None)

    [file] = eventually(lambda: list(installation.data_dir.glob("mail/*.eml")))
    eventually(lambda: file.name in acme.node.log)
    assert_link_works(parse(file.read_bytes()), acme, ann)


def test_two_nodes_send_each_mail_once(inbox, pair):
    addresses = [f"user{number:02}@example.com" for number in range(40)]

    def invite(number):
        body = {"name": "Someone", "email": addresses[number]}
        ok(pair[number % 2].admin.post("/api/v1/admin/users", body))

    in_parallel(invite, range(len(addresses)))
    eventually(lambda: set(map(recipient, inbox.messages)) == set(addresses))
    for side in pair:
        side.node.stop()

    assert sorted(map(recipient, inbox.messages)) == addresses
