"""Turns a database into plain SQL, and back."""

import re
import sqlite3
import subprocess
from contextlib import closing

from harness.process import program
from harness.servers import Postgres


def dump(installation, server):
    """With no server, of the embedded database."""
    if server is None:
        return _of_sqlite(installation)
    database = installation.settings["database_url"].rpartition("/")[2]
    return (_of_postgres if isinstance(server, Postgres) else _of_mysql)(server, database)


def load(sql, installation, server):
    if server is None:
        installation.data_dir.mkdir()
        with closing(sqlite3.connect(installation.data_dir / "tenantry.db")) as connection:
            connection.executescript(sql)
    else:
        # MySQL takes one statement at a time; its dump has no line break inside a value.
        statements = [sql] if isinstance(server, Postgres) else sql.strip().split(";\n")
        installation.use_database(server.new_database(statements))


def empty_tables(sql):
    def named_after(words):
        return set(re.findall(rf"^{words} (?:public\.)?\W?(\w+)", sql, re.MULTILINE))

    return named_after("CREATE TABLE") - named_after("INSERT INTO")


def _of_sqlite(installation):
    copy = installation.folder / "backup.db"
    installation.succeeds("backup", copy)
    with closing(sqlite3.connect(copy)) as connection:
        return "".join(f"{statement}\n" for statement in connection.iterdump())


def _of_postgres(server, database):
    command = [program("pg_dump"), "--host=127.0.0.1", f"--port={server.port}", "--user=postgres"]
    command += ["--inserts", "--no-owner", "--no-privileges", "--encoding=UTF8", database]
    sql = subprocess.check_output(command, encoding="utf-8")
    # Its settings and psql commands would tie the dump to one version of PostgreSQL.
    chatter = r"^(--.*|SET .*;|SELECT pg_catalog\.set_config.*|\\(un)?restrict .*)\n"
    return re.sub(r"(?<=;\n)\n+", "", re.sub(chatter, "", sql, flags=re.MULTILINE)).lstrip()


def _of_mysql(server, database):
    """Not by mariadb-dump, whose output is meant for MariaDB's own client."""
    statements = []
    with closing(server.connect(database)) as connection, connection.cursor() as cursor:

        def rows(query):
            cursor.execute(query)
            return cursor.fetchall()

        def literal(value):
            return f"X'{value.hex()}'" if isinstance(value, bytes) else connection.escape(value)

        for (table,) in rows("SHOW TABLES"):
            statements.append(rows(f"SHOW CREATE TABLE `{table}`")[0][1])
            if stored := rows(f"SELECT * FROM `{table}`"):
                values = (f"({','.join(map(literal, row))})" for row in stored)
                statements.append(f"INSERT INTO `{table}` VALUES\n" + ",\n".join(values))
    return "".join(f"{statement};\n" for statement in statements)
