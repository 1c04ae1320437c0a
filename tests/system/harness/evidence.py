"""What a node shows of itself: its metrics, its warnings and its audit log."""

from prometheus_client.parser import text_string_to_metric_families

from .process import free_port


def with_metrics():
    """The setting for a node that `measure` will ask."""
    return {"metrics_listen": f"127.0.0.1:{free_port()}"}


def samples(node):
    port = node.options["env"]["TENANTRY_METRICS_LISTEN"].rpartition(":")[2]
    text = node.http.get(f"http://127.0.0.1:{port}/metrics").text
    return [sample for family in text_string_to_metric_families(text) for sample in family.samples]


def measure(node, name, **labels):
    """The sum of the series `tenantry_<name>` with these labels, or None if there is none."""
    named = [sample for sample in samples(node) if sample.name == f"tenantry_{name}"]
    values = [sample.value for sample in named if labels.items() <= sample.labels.items()]
    return sum(values) if values else None


def warnings(node):
    return [line for line in node.log.splitlines() if " WARN " in line]


def log_verifies(installation, tenant):
    export = installation.write("audit.jsonl", tenant.export_audit())
    return installation.succeeds("audit", "verify", export).startswith("Verified")


def answers_from_redis(tenant, token, masters):
    """Whether checks cost a read in one of `masters` each, and next to no database queries."""
    checks = 40
    node = tenant.node
    if measure(node, "redis_up") != 1:
        return False

    queries = measure(node, "database_queries_total")
    lookups = sum(master.lookups() for master in masters)
    for _ in range(checks):
        assert tenant.accepts(token)
    queries = measure(node, "database_queries_total") - queries
    lookups = sum(master.lookups() for master in masters) - lookups

    # The node's background work queries too.
    return lookups >= checks and queries < checks / 2
