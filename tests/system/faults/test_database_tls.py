"""A database URL that demands TLS gets it, verified as far as it asks, or stops the start."""

import re
import secrets

import pytest
import trustme

WORKS, REFUSED = "works", "refused"
MYSQL_DEMANDS = ["sslMode=REQUIRED", "useSSL=true", "requireSSL=true", "ssl=true", "tls=true"]


@pytest.fixture
def authority():
    return trustme.CA()


@pytest.fixture
def outcomes(installation, authority):
    """Gives a function that tries each (host, query) on the installation's database."""
    files = {
        "ours": installation.write("ours.pem", authority.cert_pem.bytes()),
        "other": installation.write("other.pem", trustme.CA().cert_pem.bytes()),
    }

    def outcome(host, query):
        url = installation.settings["database_url"].replace("127.0.0.1", host)
        result = installation.run("migrate", database_url=f"{url}?{query.format(**files)}")
        if result.returncode == 0:
            return WORKS
        is_about_tls = re.search("(?i)certificate|tls", result.stderr)
        return REFUSED if is_about_tls else result.stderr

    return lambda cases: {case: outcome(*case) for case in cases}


@pytest.mark.parametrize("database", ["postgres"], indirect=True)
def test_postgres_is_verified_as_psql_does(database, authority, outcomes):
    expected = {
        ("127.0.0.1", "sslmode=require"): WORKS,
        ("127.0.0.1", "sslmode=require&sslrootcert={ours}"): WORKS,
        ("127.0.0.1", "sslmode=require&sslrootcert={other}"): REFUSED,
        ("127.0.0.1", "sslmode=verify-ca&sslrootcert={other}"): REFUSED,
        ("127.0.0.1", "sslmode=verify-full&sslrootcert={ours}"): WORKS,
        ("127.0.0.1", "sslmode=verify-full"): REFUSED,
        # The certificate lacks this name.
        ("localhost", "sslmode=require&sslrootcert={ours}"): WORKS,
        ("localhost", "sslmode=verify-ca&sslrootcert={ours}"): WORKS,
        ("localhost", "sslmode=verify-full&sslrootcert={ours}"): REFUSED,
    }

    with database.offering_tls(authority.issue_cert("127.0.0.1")):
        assert outcomes(expected) == expected


@pytest.mark.parametrize("database", ["mariadb", "mysql"], indirect=True)
def test_mysql_takes_the_spellings_of_other_drivers(database, authority, outcomes):
    expected = {("127.0.0.1", demand): WORKS for demand in MYSQL_DEMANDS} | {
        ("127.0.0.1", "sslMode=VERIFY_CA&ssl-ca={ours}"): WORKS,
        ("127.0.0.1", "sslMode=VERIFY_CA&ssl-ca={other}"): REFUSED,
        ("127.0.0.1", "sslMode=VERIFY_IDENTITY&ssl-ca={ours}"): WORKS,
        ("127.0.0.1", "sslMode=VERIFY_IDENTITY"): REFUSED,
        # The certificate lacks this name.
        ("localhost", "sslMode=VERIFY_CA&ssl-ca={ours}"): WORKS,
        ("localhost", "sslMode=VERIFY_IDENTITY&ssl-ca={ours}"): REFUSED,
    }

    with database.offering_tls(authority.issue_cert("127.0.0.1")):
        database.execute(["SET GLOBAL require_secure_transport = ON"])
        assert outcomes(expected) == expected


@pytest.mark.parametrize(
    ("database", "demands"),
    [("postgres", ["sslmode=require"]), ("mariadb", MYSQL_DEMANDS)],
    indirect=["database"],
)
def test_a_demand_never_falls_back_to_clear_text(database, outcomes, demands):
    expected = {("127.0.0.1", demand): REFUSED for demand in demands}

    assert outcomes(expected) == expected


@pytest.mark.parametrize("database", ["postgres", "mariadb"], indirect=True)
def test_an_unknown_parameter_about_tls_is_named_without_its_value(installation, database):
    secret = secrets.token_hex(8)
    url = f"{installation.settings['database_url']}?sslTrustStore={secret}"

    message = installation.fails("migrate", database_url=url)

    assert "sslTrustStore" in message
    assert secret not in message


@pytest.mark.parametrize("database", ["postgres", "mariadb"], indirect=True)
def test_no_secret_in_the_url_is_logged(installation, database):
    secret = secrets.token_hex(8)
    url = installation.settings["database_url"]
    urls = [f"{url}?{name}={secret}" for name in ("sslpassword", "password", "api_key", "sslmode")]
    urls.append(url.replace("@", f"-unknown:{secret}@"))

    for url in urls:
        result = installation.run("migrate", database_url=url, log_level="debug")
        assert result.returncode in (0, 1)
        assert secret not in result.stdout + result.stderr, url
