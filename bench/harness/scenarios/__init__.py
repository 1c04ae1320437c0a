"""The scenarios, in the order in which they run. Each docstring gives the method."""

from collections.abc import Callable, Iterator

from ..report import Figure
from ..session import Session
from . import audit_export, baseline, erp, growth, imports, oauth, pressure, sign_in, throughput

SCENARIOS: dict[str, Callable[[Session], Iterator[Figure]]] = {
    "one-node": throughput.one_node,
    "postgres": throughput.postgres_with_redis,
    "credentials": throughput.credential_kinds,
    "sign-in": sign_in.sign_ins,
    "storm": pressure.storm,
    "connected": pressure.connected,
    "growth": growth.ten_times_the_data,
    "erp": erp.access_rules,
    "export": audit_export.whole_log,
    "oauth": oauth.machine_clients,
    "import": imports.staff_list,
    "baseline": baseline.beside_baseline,
}
