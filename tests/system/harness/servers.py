"""Databases and Redis of the tests' own, so that a test may break them."""

import os
import re
import secrets
import shutil
import signal
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pymysql
import pytest
import redis

from .process import Server, free_port, program

# The database servers refuse to run as root.
UNPRIVILEGED = {"user": "nobody"} if os.geteuid() == 0 else {}
# Not looked for on the PATH, where `mysqld` may be MariaDB.
MYSQLD = os.environ.get("TEST_MYSQLD")


def program_or_skip(name):
    try:
        return program(name)
    except AssertionError:
        pytest.skip(f"{name} is not installed")


@contextmanager
def running(kind, *arguments, **options):
    # pytest's own temporary folders are closed to other users.
    with tempfile.TemporaryDirectory(prefix="tenantry-test-") as folder:
        if UNPRIVILEGED:
            shutil.chown(folder, **UNPRIVILEGED)
        with kind(Path(folder), *arguments, **options) as server:
            yield server


def database_name(url):
    return urlsplit(url).path.removeprefix("/")


def at_port(url, port):
    """The same database through a relay or a pooler."""
    return url.replace(f":{urlsplit(url).port}/", f":{port}/")


class DatabaseServer(Server):
    def __init__(self, folder, port, initialise, command):
        subprocess.run(initialise, cwd=folder, check=True, stdout=subprocess.PIPE, **UNPRIVILEGED)
        super().__init__(command, port, folder / "log", cwd=folder, **UNPRIVILEGED)

    def is_ready(self):
        try:
            self.execute(["SELECT 1"])
        except (psycopg.OperationalError, pymysql.OperationalError):
            return False
        return True

    def execute(self, statements, database=None):
        with closing(self.connect(database)) as connection, connection.cursor() as cursor:
            for statement in statements:
                cursor.execute(statement)

    def rows(self, query, database=None):
        with closing(self.connect(database)) as connection, connection.cursor() as cursor:
            cursor.execute(query)
            return list(cursor.fetchall())

    @contextmanager
    def offering_tls(self, certificate):
        """Restarts the server with a certificate from trustme, and afterwards without."""
        pem = self.log_file.with_name("server.pem")
        certificate.private_key_and_cert_chain_pem.write_to_path(pem)
        pem.chmod(0o600)
        if UNPRIVILEGED:
            shutil.chown(pem, **UNPRIVILEGED)

        plain = self.command
        self.command = [*plain, *self.tls_arguments(pem)]
        try:
            yield self.restart()
        finally:
            self.command = plain
            self.restart()

    def new_database(self, statements=()):
        """Returns the URL of a new database in which `statements` have run."""
        name = f"test_{secrets.token_hex(6)}"
        self.execute([f"CREATE DATABASE {name}"])
        self.execute(statements, name)
        return f"{self.scheme_and_user}@127.0.0.1:{self.port}/{name}"


class Postgres(DatabaseServer):
    scheme_and_user = "postgres://postgres"
    stop_signal = signal.SIGINT  # SIGTERM would wait for the clients to leave.

    def __init__(self, folder):
        port = free_port()
        initialise = [program("initdb"), "-D", "data", "-U", "postgres", "-A", "trust"]
        initialise += ["--encoding=UTF8", "--no-locale", "--no-sync"]
        command = [program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(port)]
        super().__init__(folder, port, initialise, [*command, "-k", "", "-c", "fsync=off"])

    def connect(self, database):
        return psycopg.connect(
            host="127.0.0.1", port=self.port, user="postgres", dbname=database, autocommit=True
        )

    def tls_arguments(self, pem):
        return ["--ssl=on", f"--ssl_cert_file={pem}", f"--ssl_key_file={pem}"]

    def url_without_ddl_rights(self, url):
        """For a new user who may only read and write the rows of the tables that exist."""
        name = database_name(url)
        grant = f"GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO {name}"
        revoke = "REVOKE CREATE ON SCHEMA public FROM PUBLIC"
        self.execute([f"CREATE USER {name}", grant, revoke], name)
        return url.replace("postgres@", f"{name}@")

    def set_read_only(self, is_on):
        setting = f"ALTER SYSTEM SET default_transaction_read_only = {is_on}"
        self.execute([setting, "SELECT pg_reload_conf()"])

    def schema(self, database):
        columns = "SELECT table_name, column_name FROM information_schema.columns"
        indexes = "SELECT tablename, indexdef FROM pg_indexes"
        found = self.rows(f"{columns} WHERE table_schema = 'public'", database)
        found += self.rows(f"{indexes} WHERE schemaname = 'public'", database)
        return sorted(found)


class MySqlFamily(DatabaseServer):
    scheme_and_user = "mysql://root"

    def connect(self, database):
        return pymysql.connect(
            host="127.0.0.1", port=self.port, user="root", database=database, autocommit=True
        )

    def tls_arguments(self, pem):
        return [f"--ssl-cert={pem}", f"--ssl-key={pem}"]

    def url_without_ddl_rights(self, url):
        """For a new user who may only read and write rows."""
        name = database_name(url)
        user = f"{name}@'127.0.0.1'"
        grant = f"GRANT SELECT, INSERT, UPDATE, DELETE ON {name}.* TO {user}"
        self.execute([f"CREATE USER {user}", grant])
        return url.replace("root@", f"{name}@")

    def set_read_only(self, is_on):
        """Binds everyone but root."""
        self.execute([f"SET GLOBAL read_only = {is_on}"])

    def schema(self, database):
        tables = self.rows("SHOW TABLES", database)
        return [self.rows(f"SHOW CREATE TABLE {table}", database) for [table] in tables]


class MariaDb(MySqlFamily):
    def __init__(self, folder):
        port = free_port()
        common = ["--no-defaults", f"--datadir={folder}/data", "--innodb-log-file-size=8M"]
        initialise = [program("mariadb-install-db"), *common]
        initialise += ["--auth-root-authentication-method=normal", "--skip-test-db"]
        command = [program("mariadbd"), *common, "--bind-address=127.0.0.1", f"--port={port}"]
        command += [f"--socket={folder}/socket", "--character-set-server=utf8mb4"]
        super().__init__(folder, port, initialise, command)


class MySql(MySqlFamily):
    def __init__(self, folder):
        port = free_port()
        common = [MYSQLD, "--no-defaults", f"--datadir={folder}/data", "--skip-log-bin"]
        common += ["--innodb-redo-log-capacity=8M", "--performance-schema=OFF"]
        command = [*common, "--bind-address=127.0.0.1", f"--port={port}", "--mysqlx=OFF"]
        command += [f"--socket={folder}/socket"]
        super().__init__(folder, port, [*common, "--initialize-insecure"], command)


class PgBouncer(Server):
    """With the defaults that it is installed with, but for `settings`."""

    def __init__(self, folder, postgres, **settings):
        port = free_port()
        settings |= {"listen_addr": "127.0.0.1", "listen_port": port, "unix_socket_dir": ""}
        settings |= {"auth_type": "trust", "auth_file": "users.txt"}
        lines = ["[databases]", f"* = host=127.0.0.1 port={postgres.port}", "[pgbouncer]"]
        lines += [f"{name} = {value}" for name, value in settings.items()]
        (folder / "pgbouncer.ini").write_text("\n".join(lines))
        (folder / "users.txt").write_text('"postgres" ""\n')

        command = [self.program(), "pgbouncer.ini"]
        super().__init__(command, port, folder / "log", cwd=folder, **UNPRIVILEGED)

    @staticmethod
    def program():
        return os.environ.get("TEST_PGBOUNCER") or program_or_skip("pgbouncer")

    @classmethod
    def tracks_prepared_statements(cls):
        banner = subprocess.check_output([cls.program(), "--version"], text=True)
        major, minor = re.match(r"PgBouncer (\d+)\.(\d+)", banner).groups()
        return (int(major), int(minor)) >= (1, 21)

    def stop(self):
        # What SIGTERM means depends on the version.
        self.kill()


class Redis(Server):
    """Writes a snapshot only when told to SAVE, and loads it at the next start.

    Given a trustme authority, it speaks only TLS.
    """

    def __init__(self, folder, *arguments, password=None, authority=None):
        port = free_port()
        self.password = password
        self.address = f"127.0.0.1:{port}"
        self.url = f"rediss://{self.address}" if authority else f"redis://{self.address}"
        self._trust = {}

        command = [program("redis-server"), *arguments, "--bind", "127.0.0.1", "--save", ""]
        if password:
            command += ["--requirepass", password]
        if authority:
            command += ["--port", "0", "--tls-port", str(port), *self._use_tls(folder, authority)]
        else:
            command += ["--port", str(port)]
        super().__init__(command, port, folder / "log", cwd=folder)

    def _use_tls(self, folder, authority):
        pem, trusted = folder / "server.pem", folder / "authority.pem"
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(pem)
        authority.cert_pem.write_to_path(trusted)
        self._trust = {"ssl_ca_certs": str(trusted)}

        arguments = ["--tls-cert-file", pem, "--tls-key-file", pem, "--tls-ca-cert-file", trusted]
        arguments += ["--tls-auth-clients", "no", "--tls-replication", "yes"]
        return [*arguments, "--tls-cluster", "yes"]

    def execute(self, *command):
        options = {"password": self.password, "protocol": 2, **self._trust}
        with redis.Redis.from_url(self.url, **options) as client:
            return client.execute_command(*command)

    def lookups(self):
        """How often a key has been read."""
        stats = self.execute("INFO", "stats")
        return stats["keyspace_hits"] + stats["keyspace_misses"]
