"""nginx, Caddy and Traefik as processes that listen on loopback and call nobody else."""

import os
import re
from string import Template

import httpx

from harness.installation import REPOSITORY
from harness.process import Server, program
from harness.waiting import PATIENCE

EXAMPLES = REPOSITORY / "docs/examples"


class Proxy(Server):
    """`example` names the shipped files. `plain` stands in for the last of them: it is the least
    that the proxy's own manual suggests, and asks `$gate`."""

    example: tuple[str, ...]
    plain: str

    def __init__(self, folder, files, ports):
        """`ports` maps each port in the files to the one to use. Nothing else is changed."""
        folder.mkdir()
        for name, text in files.items():
            moved = re.sub(r"(?<=:)\d{4}\b", lambda port: str(ports[int(port[0])]), text)
            (folder / name).write_text(moved)
        home = {"HOME": str(folder)}
        super().__init__(self.prepare(folder), ports[8000], folder / "log", cwd=folder, env=home)

    def prepare(self, folder):
        """Writes what else the program needs, and returns its command."""
        raise NotImplementedError

    @classmethod
    def example_files(cls):
        paths = [EXAMPLES / name for name in cls.example]
        return {path.name: path.read_text() for path in paths}

    @classmethod
    def plain_files(cls, gate):
        files = cls.example_files()
        text = Template(cls.plain).substitute(gate=f"/t/acme/api/v1/access/{gate}")
        return files | {list(files)[-1]: text}


class Nginx(Proxy):
    example = ("nginx.conf",)
    # Unlike the other two, it forwards neither the method nor the page's address.
    plain = """
        server {
            listen 127.0.0.1:8000;
            location / {
                auth_request /_auth;
                proxy_pass http://127.0.0.1:3000;
            }
            location = /_auth {
                internal;
                proxy_pass http://127.0.0.1:8080$gate;
                proxy_pass_request_body off;
                proxy_set_header Content-Length "";
            }
        }
    """
    main = """
        daemon off;
        master_process off;
        pid nginx.pid;
        events {}
        http {
            access_log off;
            client_body_temp_path .;
            proxy_temp_path .;
            fastcgi_temp_path .;
            uwsgi_temp_path .;
            scgi_temp_path .;
            include nginx.conf;
        }
    """

    def prepare(self, folder):
        (folder / "main.conf").write_text(self.main)
        return [program("nginx"), "-p", folder, "-c", folder / "main.conf", "-e", "stderr"]


class Caddy(Proxy):
    example = ("Caddyfile",)
    plain = """
        :8000 {
            bind 127.0.0.1
            forward_auth 127.0.0.1:8080 {
                uri $gate
            }
            reverse_proxy 127.0.0.1:3000
        }
    """
    main = """
        {
            admin off
            auto_https off
            persist_config off
        }
        import Caddyfile
    """

    def prepare(self, folder):
        (folder / "main.conf").write_text(self.main)
        return [os.environ["TEST_CADDY"], "run", "--adapter=caddyfile", "--config=main.conf"]


class Traefik(Proxy):
    example = ("traefik/traefik.yml", "traefik/routes.yml")
    plain = """
        http:
          routers:
            erp: {rule: PathPrefix(`/`), middlewares: [gate], service: erp}
          middlewares:
            gate: {forwardAuth: {address: "http://127.0.0.1:8080$gate"}}
          services:
            erp: {loadBalancer: {servers: [{url: "http://127.0.0.1:3000"}]}}
    """

    def prepare(self, folder):
        # Traefik reads no flags beside a file.
        settings = (folder / "traefik.yml").read_text()
        assert "checkNewVersion: false" in settings
        assert "sendAnonymousUsage: false" in settings
        return [os.environ["TEST_TRAEFIK"], "--configFile=traefik.yml"]

    def is_ready(self):
        """It listens before it has loaded its routes."""
        if not super().is_ready():
            return False
        answer = httpx.get(f"http://127.0.0.1:{self.port}/", trust_env=False, timeout=PATIENCE)
        return answer.text != "404 page not found\n"
