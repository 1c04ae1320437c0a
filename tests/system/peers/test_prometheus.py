import pytest
from prometheus_client.parser import text_string_to_metric_families

from harness.process import free_port


@pytest.fixture
def metrics_url(installation):
    installation.settings["metrics_listen"] = address = f"127.0.0.1:{free_port()}"
    return f"http://{address}/metrics"


def measure(node, url, name, **labels):
    families = text_string_to_metric_families(node.http.get(url).text)
    samples = [sample for family in families for sample in family.samples if sample.name == name]
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def test_metrics_count_answers_and_events(metrics_url, node, acme):
    ann = acme.add_user("ann")
    for _ in range(3):
        acme.login(ann, password="wrong")
    acme.sign_in(ann)

    assert measure(node, metrics_url, "tenantry_request_seconds_count", status="401") == 3
    assert (
        measure(node, metrics_url, "tenantry_request_seconds_bucket", status="401", le="+Inf") == 3
    )
    assert measure(node, metrics_url, "tenantry_events_total", type="login.failed") == 3
    assert measure(node, metrics_url, "tenantry_events_total", type="user.logged_in") == 1
    assert measure(node, metrics_url, "tenantry_database_queries_total") > 0


def test_metrics_show_that_redis_failed(metrics_url, redis, node, acme):
    token = acme.sign_in(acme.add_user("ann"))

    with redis.stopped():
        assert acme.accepts(token)

    assert measure(node, metrics_url, "tenantry_redis_failures_total") > 0


def test_the_public_listener_serves_no_metrics(metrics_url, node):
    assert "tenantry_request_seconds" in node.http.get(metrics_url).text
    assert "tenantry_request_seconds" not in node.guest.get("/metrics").text


def test_the_series_of_mail_and_webhooks_start_at_zero(metrics_url, node):
    lines = node.http.get(metrics_url).text.splitlines()

    for outcome in ("sent", "failed", "bounced"):
        assert f'tenantry_mail_attempts_total{{outcome="{outcome}"}} 0' in lines
    for outcome in ("delivered", "failed"):
        assert f'tenantry_webhook_attempts_total{{outcome="{outcome}"}} 0' in lines
