"""The Kubernetes manifest against the schema, and on a plain process. Runs no cluster."""

import re

import kubernetes_validate
import pytest
import yaml

from harness.api import User
from harness.evidence import measure
from harness.installation import REPOSITORY, new_secret_key
from harness.process import free_port

MANIFEST = (REPOSITORY / "docs/examples/kubernetes.yaml").read_text()
DEPLOYMENT, SERVICE, BUDGET = yaml.safe_load_all(MANIFEST)
POD = DEPLOYMENT["spec"]["template"]
[CONTAINER] = POD["spec"]["containers"]
PORTS = {port["name"]: port["containerPort"] for port in CONTAINER["ports"]}
[OLDEST_VERSION] = re.findall(r"Needs Kubernetes (\S+) or later", MANIFEST)


def service_variables(service, port, port_name):
    """What Kubernetes gives every pod for each Service of its namespace."""
    name = service.upper().replace("-", "_")
    host = "10.96.0.12"
    link = f"{name}_PORT_{port}_TCP"
    return {
        f"{name}_SERVICE_HOST": host,
        f"{name}_SERVICE_PORT": port,
        f"{name}_SERVICE_PORT_{port_name.upper()}": port,
        f"{name}_PORT": f"tcp://{host}:{port}",
        link: f"tcp://{host}:{port}",
        f"{link}_PROTO": "tcp",
        f"{link}_PORT": port,
        f"{link}_ADDR": host,
    }


def container_variables(secret):
    variables = {}
    for entry in CONTAINER["env"]:
        reference = entry.get("valueFrom", {}).get("secretKeyRef")
        variables[entry["name"]] = secret[reference["key"]] if reference else entry["value"]
    return variables


def passes(node, probe):
    """As the kubelet asks: by the pod's address."""
    request = CONTAINER[probe]["httpGet"]
    assert request["port"] == "http"
    headers = {"Host": f"10.244.0.7:{PORTS['http']}", "User-Agent": "kube-probe/1.30"}
    return node.guest.get(request["path"], headers=headers).status_code == 200


@pytest.mark.parametrize("version", [OLDEST_VERSION, "1.37"])
def test_the_manifest_fits_the_schema(version):
    for resource in (DEPLOYMENT, SERVICE, BUDGET):
        kubernetes_validate.validate(resource, version, strict=True)

    misspelt = yaml.safe_load(MANIFEST.partition("---")[0].replace("startupProbe", "startProbe"))
    with pytest.raises(kubernetes_validate.ValidationError):
        kubernetes_validate.validate(misspelt, version, strict=True)


def test_the_parts_refer_to_each_other_and_to_the_image():
    labels = POD["metadata"]["labels"]
    assert DEPLOYMENT["spec"]["selector"]["matchLabels"] == labels
    assert BUDGET["spec"]["selector"]["matchLabels"] == labels
    assert SERVICE["spec"]["selector"] == labels
    assert [port["targetPort"] for port in SERVICE["spec"]["ports"]] == ["http"]
    assert POD["metadata"]["annotations"]["prometheus.io/port"] == str(PORTS["metrics"])

    dockerfile = (REPOSITORY / "Dockerfile").read_text()
    [mount] = CONTAINER["volumeMounts"]
    assert "USER {runAsUser}:{runAsGroup}\n".format(**POD["spec"]["securityContext"]) in dockerfile
    assert f"TENANTRY_DATA_DIR={mount['mountPath']}\n" in dockerfile


def test_the_container_serves_and_its_probes_follow_the_database(
    installation, postgres, redis, inbox
):
    secret = {
        "secret-key": new_secret_key(),
        "database-url": postgres.new_database(),
        "redis-url": redis.url,
        "smtp-url": inbox.url,
        "admin-password": installation.settings["admin_password"],
    }
    assert re.findall(r"--from-literal=([\w-]+)", MANIFEST) == list(secret)
    variables = container_variables(secret)
    ports = {name: free_port() for name in PORTS}
    for name, setting in {"http": "TENANTRY_LISTEN", "metrics": "TENANTRY_METRICS_LISTEN"}.items():
        assert variables[setting] == f"0.0.0.0:{PORTS[name]}"
        variables[setting] = f"127.0.0.1:{ports[name]}"
    [port] = SERVICE["spec"]["ports"]
    variables |= service_variables(SERVICE["metadata"]["name"], port["port"], port["name"])
    installation.settings = variables
    assert CONTAINER["args"] == ["serve"]

    node = installation.serve(port=ports["http"], listen=None)

    assert all(passes(node, f"{kind}Probe") for kind in ("startup", "liveness", "readiness"))
    platform = node.tenant("platform")
    admin = User(variables["ADMIN_EMAIL"], secret["admin-password"])
    assert platform.accepts(platform.sign_in(admin))
    platform.forgot_password(admin)
    [message] = inbox.wait_for()
    assert variables["TENANTRY_PUBLIC_URL"] in message.get_body("plain").get_content()
    assert measure(node, "redis_up") == 1

    with postgres.stopped():
        assert not passes(node, "readinessProbe")
        assert passes(node, "livenessProbe")
        assert node.stop() == 0
    # The pod's volume does not outlast it.
    assert not any(path.is_file() for path in installation.data_dir.rglob("*"))


def test_service_variables_are_ignored_but_a_misspelt_setting_is_not(installation):
    installation.settings |= service_variables("tenantry", 80, "http")
    installation.settings |= service_variables("tenantry-db", 5432, "postgres")
    installation.settings |= service_variables("tenantry-redis-master", 6379, "redis")

    assert installation.serve().is_ready()

    for misspelt in ("TENANTRY_PUBLIC_ULR", "TENANTRY_REDIS_HOST"):
        assert misspelt in installation.fails("migrate", **{misspelt: "example.com"})
