"""What Tenantry holds to by itself, behind a proxy that does no more than ask `/forward`."""

import pytest

from gateways.proxies import Nginx
from gateways.visitors import ELSEWHERE, PREFLIGHT, bearing, limited_to, session_of


def test_another_site_may_link_but_not_post(proxy, serve, erp, acme, ann):
    site = serve(proxy.plain_files("forward"))
    cookie = {"Cookie": session_of(acme, ann)}

    assert site.post("/pay", headers=cookie | {"Origin": ELSEWHERE}).status_code == 403
    assert erp.visits == []
    assert site.post("/pay", headers=cookie | {"Origin": site.url}).status_code == 200
    assert site.get("/pay", headers=cookie | {"Sec-Fetch-Site": "cross-site"}).status_code == 200


def test_a_limited_token_cannot_choose_its_gate(proxy, serve, erp, acme, ann):
    """Caddy passes on the page's query, since its `uri` has no `?`."""
    site = serve(proxy.plain_files("forward"))
    limited = limited_to(acme, ann, "orders.read")

    for query in ("", "permission=orders.read", "a=1&%70ermission=orders%2Eread"):
        for claim in ({}, {"X-Forwarded-Uri": "/admin"}, {"Connection": "close, X-Forwarded-Uri"}):
            assert site.get(f"/admin?{query}", headers=limited | claim).status_code == 403, query
    assert erp.visits == []
    whole = bearing(acme.sign_in(ann))
    assert site.get("/admin?permission=orders.read", headers=whole).status_code == 200


def test_a_visitor_cannot_opt_in_for_preflights(proxy, serve, erp):
    site = serve(proxy.plain_files("forward"))

    for path in ("/", "/?preflight=allow"):
        assert site.request("OPTIONS", path, headers=PREFLIGHT).status_code == 401
    assert erp.visits == []


def test_a_gate_may_opt_in_for_preflights_if_the_method_is_forwarded(proxy, serve, erp):
    files = proxy.plain_files("forward?preflight=allow")
    if proxy is Nginx:
        forwarding = "internal; proxy_set_header X-Forwarded-Method $request_method;"
        files["nginx.conf"] = files["nginx.conf"].replace("internal;", forwarding)
    site = serve(files)

    for method in ("GET", "POST"):
        claim = {"X-Forwarded-Method": "OPTIONS", "X-Original-Method": "OPTIONS"}
        assert site.request(method, "/", headers=PREFLIGHT | claim).status_code == 401
    assert site.request("OPTIONS", "/", headers=PREFLIGHT).status_code == 200
    assert [visit.method for visit in erp.visits] == ["OPTIONS"]


@pytest.mark.parametrize("gate", ["forward", "gate", "gate/invoices.read?preflight=allow"])
def test_a_preflight_sent_to_the_gate_itself_is_no_permit(acme, gate):
    answer = acme.guest.request("OPTIONS", f"/api/v1/access/{gate}", headers=PREFLIGHT)

    assert answer.status_code == 401
