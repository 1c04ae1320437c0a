"""What Tenantry is measured against: the limits in `floor/` and the servers in `peers/`."""

import base64
import filecmp
import json
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from .client import HOST, Ask, Headers, bearer, get, post, require
from .processes import Command, Server, output_of, serving
from .product import PASSWORD, email, names
from .wrk import Load

SOURCES = Path(__file__).resolve().parent.parent
FIXED_BODY = '{"data":{"allowed":true}}'
JIT_SECONDS = 3
"""Node needs a longer warm-up to reach its speed."""


@dataclass(frozen=True)
class BetterAuth:
    me: Load
    check: Load
    sign_in: Load


@dataclass(frozen=True)
class OAuthLoads:
    introspection: Load
    client_credentials: Load


@dataclass(frozen=True)
class Peers:
    work_dir: Path

    def fixed_body(self) -> AbstractContextManager[Server]:
        return serving([self._floor / "floor", "{port}"])

    def hashes_per_second(self, seconds: int) -> float:
        return float(output_of([self._floor / "hashes", str(seconds)]))

    @contextmanager
    def better_auth(self) -> Iterator[BetterAuth]:
        """With one user in one organization, which is its easiest case."""
        with (
            tempfile.TemporaryDirectory(dir=self.work_dir) as folder,
            self._node("better-auth.mjs", f"{folder}/db") as server,
        ):
            api, origin = "/api/auth", {"Origin": f"http://{HOST}:{server.port}"}
            user = {"name": "User", "email": email(0), "password": PASSWORD}
            token = server.send(post(f"{api}/sign-up/email", origin, user)).json()["token"]
            signed = {**origin, **bearer(token)}
            acme = post(f"{api}/organization/create", signed, {"name": "Acme", "slug": "acme"})
            question = {
                "organizationId": server.send(acme).json()["id"],
                "permissions": {"member": ["create"]},
            }
            check = post(f"{api}/organization/has-permission", signed, question, '"success":true')
            sign_in = post(f"{api}/sign-in/email", origin, user, names(0))
            yield BetterAuth(
                _repeated(server, get(f"{api}/get-session", signed, names(0)), is_slow=True),
                _repeated(server, check, is_slow=True),
                _repeated(server, sign_in, connections=8, is_slow=True),
            )

    @contextmanager
    def cerbos(self, policies: Iterable[object]) -> Iterator[Server]:
        program = self._node_project / "node_modules/@cerbos/cerbos-linux-x64/cerbos-linux-x64"
        require(program.exists(), "npm installs Cerbos only on Linux for x86-64")
        with tempfile.TemporaryDirectory() as folder:
            for number, policy in enumerate(policies):
                Path(folder, f"{number}.json").write_text(json.dumps(policy))
            command: Command = [
                program,
                "server",
                f"--config={SOURCES / 'peers/cerbos.yaml'}",
                "--log-level=error",
                f"--set=storage.disk.directory={folder}",
                f"--set=server.httpListenAddr={HOST}:{{port}}",
                f"--set=server.grpcListenAddr=unix:{folder}/.grpc.sock",
            ]
            with serving(command, env=os.environ | {"CERBOS_NO_TELEMETRY": "1"}) as server:
                yield server

    def oidc_provider(self) -> AbstractContextManager[Server]:
        return self._node("oidc-provider.mjs")

    def _node(self, script: str, *arguments: str) -> AbstractContextManager[Server]:
        environment = os.environ | {"NODE_ENV": "production"}
        return serving(["node", script, "{port}", *arguments], self._node_project, environment)

    @cached_property
    def _floor(self) -> Path:
        build = ["cargo", "build", "--release", "--locked", "--target-dir", "target"]
        sources = ["Cargo.toml", "Cargo.lock", "src/main.rs", "src/bin/hashes.rs"]
        return self._built("floor", sources, build) / "target/release"

    @cached_property
    def _node_project(self) -> Path:
        folder = self._built("peers", ["package.json", "package-lock.json"], ["npm", "ci"])
        for script in (SOURCES / "peers").glob("*.mjs"):
            shutil.copy(script, folder)
        return folder

    def _built(self, name: str, sources: list[str], build: Command) -> Path:
        """A copy in the work directory, built again only when its sources have changed."""
        folder = self.work_dir / name
        done = folder / "built"
        unchanged, _, _ = filecmp.cmpfiles(SOURCES / name, folder, sources, shallow=False)
        if unchanged != sources or not done.exists():
            done.unlink(missing_ok=True)
            for source in sources:
                (folder / source).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(SOURCES / name / source, folder / source)
            output_of(build, folder)
            done.touch()
        return folder


def oauth_loads(
    server: Server, token_path: str, introspection_path: str, client: str, secret: str
) -> OAuthLoads:
    """The same two requests for any OAuth server."""
    headers: Headers = {
        "Content-Type": "application/x-www-form-urlencoded",
        "Authorization": "Basic " + base64.b64encode(f"{client}:{secret}".encode()).decode(),
    }
    grant = Ask("POST", token_path, headers, "grant_type=client_credentials", '"access_token":"')
    token = server.send(grant).json()["access_token"]
    server.send(Ask("POST", introspection_path, headers, "token=forged", '"active":false'))
    introspect = Ask("POST", introspection_path, headers, f"token={token}", '"active":true')
    return OAuthLoads(_repeated(server, introspect), _repeated(server, grant))


def _repeated(server: Server, ask: Ask, connections: int = 64, is_slow: bool = False) -> Load:
    return Load(server, [ask], ask.expect, connections, JIT_SECONDS, is_slow=is_slow)
