"""Each real proxy with its example from the docs; only the ports are changed."""

import http.client
import re
from urllib.parse import unquote

import httpx
import pytest

from gateways.proxies import Nginx, Traefik
from gateways.visitors import ELSEWHERE, PREFLIGHT, bearing, limited_to, session_of
from harness.api import ok
from harness.waiting import eventually

FORGED = {
    "X-Auth-User": "boss",
    "x-auth-tenant": "globex",
    "X-AUTH-ROLES": "tenant-admin",
    "X_Auth_User": "boss",
    "X-Auth_Roles": "tenant-admin",
    "X_Auth-Tenant": "globex",
}


def status_as_written(site, path, headers):
    """httpx would tidy the path, and join a header that is given twice."""
    connection = http.client.HTTPConnection(httpx.URL(site.url).netloc.decode())
    connection.putrequest("GET", path)
    for name, value in headers:
        connection.putheader(name, value)
    connection.endheaders()
    status = connection.getresponse().status
    connection.close()
    return status


def our_cookies(response):
    return [line for line in response.headers.get_list("Set-Cookie") if "tenantry_" in line]


def test_the_application_learns_who_calls_and_cannot_be_told_otherwise(site, erp, acme, ann):
    headers = bearing(acme.sign_in(ann)) | FORGED

    answer = site.post("/invoices/7?copy=2", content="paid", headers=headers)

    [visit] = erp.visits
    assert (visit.method, visit.path, visit.body) == ("POST", "/invoices/7?copy=2", "paid")
    assert visit.identity == {"user": ann.id, "tenant": "acme", "roles": "accountant"}
    assert answer.headers.get_list("Set-Cookie") == ["basket=7"]


def test_a_visitors_header_does_not_stand_in_for_an_empty_one(site, erp, acme, ann):
    site.get("/invoices", headers=limited_to(acme, ann, "invoices.read") | FORGED)

    assert [visit.identity for visit in erp.visits] == [{"user": ann.id, "tenant": "acme"}]


def test_a_visitor_cannot_have_our_headers_dropped(site, erp, acme, ann):
    site.get("/", headers=bearing(acme.sign_in(ann)) | {"Connection": "close, X-Auth-User"})

    assert [visit.identity["user"] for visit in erp.visits] == [ann.id]


def test_other_x_auth_headers_pass_only_nginx(proxy, site, erp, acme, ann):
    site.get("/", headers=bearing(acme.sign_in(ann)) | {"X-Auth-Email": "boss@example.com"})

    assert ("email" in erp.visits[0].identity) == (proxy is Nginx)


def test_strangers_get_401(site, erp, node):
    globex = node.add_tenant("globex")
    token_of_globex = globex.sign_in(globex.add_user("gus"))

    for headers in ({}, FORGED, bearing("1|made-up"), bearing(token_of_globex)):
        assert site.get("/", headers=headers).status_code == 401
    assert erp.visits == []


def test_nobody_passes_while_tenantry_is_away(site, erp, acme, ann):
    headers = bearing(acme.sign_in(ann))
    acme.node.stop()

    for path in ("/", "/assets/erp.js"):
        assert site.get(path, headers=headers).is_server_error
    assert erp.visits == []


def test_a_guarded_path_needs_its_permission_however_it_is_spelt(proxy, site, acme, ann):
    headers = bearing(acme.sign_in(acme.add_user("bob"))).items()

    assert status_as_written(site, "/news", headers) == 200
    for path in (
        "/invoices",
        "/invoices/7?permission=",
        "/Invoices/7",
        "//invoices",
        "/%69nvoices",
        "/./invoices",
    ):
        assert status_as_written(site, path, headers) == 403, path
    for path in ("/invoices%2F7", "/%2finvoices"):
        assert status_as_written(site, path, headers) == (400 if proxy is Traefik else 403), path


def test_dots_in_a_path_lead_past_no_gate(site, erp, acme, ann):
    """An application may resolve them or not, so neither reading may open /invoices."""
    headers = bearing(acme.sign_in(acme.add_user("bob"))).items()

    for path in ("/news/../invoices", "/assets/../invoices", "/t/acme/%2e%2e/%2e%2e/invoices"):
        assert status_as_written(site, path, headers) in (400, 403), path
    for path in ("/invoices/..", "/invoices/%2E./news", "/invoices/7/pdf%2F..%2F..%2F..?a"):
        status_as_written(site, path, headers)
    assert [visit.path for visit in erp.visits if "invoices" in visit.path] == []
    assert status_as_written(site, "/news/1..2/..a?back=/../", headers) == 200


def test_the_pages_query_neither_opens_nor_shuts_a_gate(site, erp, acme, ann):
    for_orders = limited_to(acme, ann, "orders.read")
    for_invoices = limited_to(acme, ann, "invoices.read")

    for page in ("/admin", "/invoices"):
        assert site.get(f"{page}?permission=orders.read", headers=for_orders).status_code == 403
    assert erp.visits == []

    for query in ("permission=invoices.read", "permission=other&unit=NONE", "Unit=1&dry_run=x"):
        assert site.get(f"/invoices?{query}", headers=for_invoices).status_code == 200, query


def test_a_revocation_shuts_the_gate_at_once(site, acme, ann):
    token = acme.sign_in(ann)
    assert site.get("/invoices", headers=bearing(token)).status_code == 200

    ok(acme.admin.delete(f"/api/v1/admin/users/{ann.id}/roles/accountant"))
    assert site.get("/invoices", headers=bearing(token)).status_code == 403
    acme.logout(token)
    assert site.get("/invoices", headers=bearing(token)).status_code == 401


def test_a_browser_signs_in_through_the_proxy_and_is_logged_by_its_own_address(
    site, erp, acme, ann
):
    body = {"email": ann.email, "password": ann.password, "cookie": True}
    from_elsewhere = httpx.HTTPTransport(local_address="127.0.0.2")
    headers = {"Origin": site.url, "X-Forwarded-For": "203.0.113.9"}

    with httpx.Client(base_url=site.url, transport=from_elsewhere, headers=headers) as browser:
        ok(browser.post("/t/acme/api/v1/auth/login", json=body))
        browser.post("/invoices")

    assert [visit.identity["user"] for visit in erp.visits] == [ann.id]
    assert [event["ip"] for event in acme.events("user.logged_in")] == ["127.0.0.2"]


def test_the_sign_in_pages_assets_are_open_and_the_applications_are_not(
    proxy, site, erp, acme, ann
):
    assets = re.findall(r'"(/assets/[^"]+)"', site.get("/t/acme/login").text)
    assert {site.get(asset).status_code for asset in assets} == {200}

    visitors = ({}, bearing(acme.sign_in(ann)))
    statuses = [site.get("/assets/erp.js", headers=headers).status_code for headers in visitors]
    assert statuses == ([404, 404] if proxy is Traefik else [401, 200])

    assert site.post("/assets/new", content="logo").status_code == 401
    site.post("/assets/new", content="logo", headers=visitors[1])
    assert (erp.visits[-1].method, erp.visits[-1].body) == ("POST", "logo")


def test_another_site_cannot_act_with_the_cookie(site, erp, acme, ann):
    cookie = {"Cookie": session_of(acme, ann)}
    foreign = cookie | {"Origin": ELSEWHERE}
    disguised = foreign | {"X-Forwarded-Method": "GET", "X-Original-Method": "GET"}
    without_origin = cookie | {"Sec-Fetch-Site": "cross-site"}

    for headers in (foreign, disguised, without_origin, cookie | {"Origin": "null"}):
        for method, path in (("POST", "/"), ("DELETE", "/invoices/7"), ("PUT", "/assets/logo")):
            assert site.request(method, path, headers=headers).status_code == 403, (method, headers)
    socket = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Key": "a2V5"}
    assert site.get("/live", headers=foreign | socket).status_code == 403
    assert erp.visits == []


def test_our_own_pages_act_and_other_sites_link_and_read(site, acme, ann):
    acme.configure(allowed_origins=["https://shop.example"])
    cookie = {"Cookie": session_of(acme, ann)}

    for method, headers in (
        ("POST", cookie | {"Origin": site.url}),
        ("POST", cookie | {"Origin": "https://shop.example", "Sec-Fetch-Site": "cross-site"}),
        ("GET", cookie | {"Sec-Fetch-Site": "cross-site", "Referer": ELSEWHERE}),
        # Only the forwarded method tells this from a POST.
        ("GET", cookie | {"Origin": ELSEWHERE}),
        ("POST", bearing(acme.sign_in(ann)) | {"Origin": ELSEWHERE}),
    ):
        assert site.request(method, "/invoices", headers=headers).status_code == 200, headers


def test_a_preflight_reaches_the_application_as_nobody(site, erp, acme, ann):
    credentials = bearing(acme.sign_in(ann)) | {"Cookie": session_of(acme, ann)}

    for path in ("/", "/invoices/7", "/assets/erp.woff2"):
        for extra in ({}, FORGED, credentials | {"X-Original-Method": "GET"}):
            answer = site.request("OPTIONS", path, headers=PREFLIGHT | extra)

            assert answer.status_code == 200, (path, extra)
            assert answer.headers.get_list("Access-Control-Allow-Origin") == ["*"]
            visit = erp.visits.pop()
            assert (visit.method, visit.identity, visit.cookies) == ("OPTIONS", {}, "")


def test_nothing_else_passes_for_a_preflight(site, erp):
    claim = {"X-Forwarded-Method": "OPTIONS", "X-Original-Method": "OPTIONS"}

    for method, headers in (
        ("GET", PREFLIGHT | claim),
        ("POST", PREFLIGHT | claim),
        ("OPTIONS", {"Origin": ELSEWHERE}),
        ("OPTIONS", {"Access-Control-Request-Method": "PUT"}),
    ):
        for path in ("/", "/?preflight=allow"):
            assert site.request(method, path, headers=headers).status_code == 401, (method, headers)
    assert erp.visits == []


def test_the_renewed_cookie_reaches_the_browser_beside_the_applications(site, acme, ann):
    # A cookie is renewed after a tenth of this.
    acme.configure(session={"idle_seconds": 20})
    session = session_of(acme, ann)

    def renewal():
        answer = site.get("/", headers={"Cookie": session})
        assert "basket=7" in answer.headers.get_list("Set-Cookie")
        return our_cookies(answer)

    [renewed] = eventually(renewal, seconds=15)
    assert renewed.startswith(f"{session};")
    assert {"HttpOnly", "Path=/", "SameSite=Lax"} < set(renewed.split("; "))


def test_a_dead_cookie_is_cleared(site, acme, ann):
    cookie = {"Cookie": session_of(acme, ann)}
    ok(acme.guest.post("/api/v1/auth/logout", headers=cookie))

    answer = site.get("/", headers=cookie)

    assert answer.status_code == 401
    [cleared] = our_cookies(answer)
    assert {"tenantry_session=", "Max-Age=0"} < set(cleared.split("; "))


def test_the_application_gets_its_own_cookies_and_none_of_ours(proxy, site, erp, acme, ann):
    session = session_of(acme, ann)
    trips = "; ".join(f"tenantry_trip_{number:08x}={'t' * 200}" for number in range(20))
    many = "; ".join(f"c{number}=1" for number in range(150))
    lookalikes = 'my_tenantry_session=1; tenantry_sessions=2; a="tenantry_trip=3"; b={host}$1'

    for lines, own in (
        ([session], ""),
        ([f"{session}; a=1"], "a=1"),
        ([f"a=1; {session}"], "a=1"),
        ([f"a=1;{session};b=2"], "a=1;b=2"),
        ([f"{session}; {session}; a=1; {session}"], "a=1"),
        ([f"a=1; {session}", session, "tenantry_trip=t; b=2"], "a=1; b=2"),
        ([f"tenantry_trip=t; a=1; {trips}; b=2; {session}; c=3"], "a=1; b=2; c=3"),
        ([f"{many}; {session}; {many}"], f"{many}; {many}"),
        ([f"{session}; {lookalikes}"], lookalikes),
    ):
        assert status_as_written(site, "/", [("Cookie", line) for line in lines]) == 200, lines
        assert erp.visits.pop().cookies == ("" if proxy is Traefik else own), lines


def test_none_of_our_cookies_slips_through_however_many_there_are(proxy, site, erp, acme, ann):
    own = [f"c{number}=1" for number in range(30)]
    mixed = "; ".join(f"{cookie}; tenantry_trip_{cookie}" for cookie in own)

    site.get("/", headers={"Cookie": f"{mixed}; {session_of(acme, ann)}"})

    kept = {Nginx: own[:8], Traefik: []}.get(proxy, own)
    assert [visit.cookies for visit in erp.visits] == ["; ".join(kept)]


@pytest.mark.parametrize("count", [25, 200])
def test_many_long_role_names_arrive_whole(site, erp, acme, count):
    names = [f"Старший бухгалтер по расчётам, {{host}} филиал {number}" for number in range(count)]
    for name in names:
        acme.add_role(name)
    olga = acme.add_user("olga", roles=names)

    assert site.get("/", headers=bearing(acme.sign_in(olga))).status_code == 200

    roles = erp.visits[0].identity["roles"].split(",")
    assert sorted(map(unquote, roles)) == sorted(names)
