use super::downloaded_rows;
use crate::harness::*;

#[tokio::test]
async fn an_event_says_who_did_what_to_whom_from_where() {
    let acme = acme().await;
    let (admin, ann) = (acme.admin().await, acme.user("ann").await);
    let desk = admin.via("192.0.2.7").with("user-agent", "Desk/1");
    let grant = desk.post("admin/grants", ann.grant(json!({"role": "manager"}))).await.created();
    let event = acme.last_event().await;
    let expected = json!({
        "seq": 8, "id": event["id"], "type": "role.assigned", "at": START,
        "actor": {"type": "user", "id": admin.id, "name": "admin", "email": admin.email},
        "subject": {"type": "user", "id": ann.id, "name": "ann", "email": ann.email},
        "ip": "192.0.2.7", "user_agent": "Desk/1", "data": {"role": "manager", "grant_id": grant["id"]},
    });
    assert_eq!(event, expected);
    ann.get("admin/audit").await.expect(403);
    let denial = json!({"type": "access.denied", "actor": {"id": ann.id}, "data": {"request": "GET /api/v1/admin/audit"}});
    acme.last_event().await.assert_has(denial);
}

#[tokio::test]
async fn the_log_filters_by_type_user_address_and_time_in_any_zone() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    acme.app.advance(HOUR);
    acme.guest.via("2001:db8::7").login("Nobody@example.com", "wrong").await.expect(401);
    acme.app.advance(HOUR);
    ann.call("auth/logout").await.ok();
    let cases = [
        ("type=user.logged_out", "user.logged_out"),
        ("type=user.*", "user.logged_out user.logged_in user.created"),
        (
            &format!("user_id={}", ann.id),
            "user.logged_out user.logged_in role.assigned user.created",
        ),
        ("email=nobody@EXAMPLE.com", "login.failed"),
        ("ip=2001:DB8:0::7", "login.failed"),
        ("from=2030-01-07T10:00:00Z&to=2030-01-07T11:00:00Z", "login.failed"),
        ("from=2030-01-07T02:00:00-08:00&to=2030-01-08T00:00:00%2B13:00", "login.failed"),
        ("since_seq=4", "login.failed user.logged_out"),
    ];
    for (query, types) in cases {
        assert_eq!(
            acme.events(query).await.each("type"),
            Value::from_iter(types.split(' ')),
            "{query}"
        );
    }
    acme.root.get("admin/audit?from=yesterday").await.invalid(&["from"]);
}

#[tokio::test]
async fn parallel_changes_are_numbered_without_gaps() {
    let acme = acme().await;
    let role = |number: u32| json!({"name": format!("role{number}")});
    join_all((0..20).map(|number| acme.add("roles", role(number)))).await;
    assert_eq!(acme.events("since_seq=0").await.each("seq"), Value::from_iter(1..=21));
}

#[tokio::test]
async fn activity_counts_sign_ins_and_failures_by_day() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    acme.app.advance(2 * DAY);
    ann.fail_sign_in(2).await;
    let days = json!([
        {"day": "2030-01-07T00:00:00Z", "sign_ins": 1, "failures": 0},
        {"day": "2030-01-08T00:00:00Z", "sign_ins": 0, "failures": 0},
        {"day": "2030-01-09T00:00:00Z", "sign_ins": 0, "failures": 2},
    ]);
    assert_eq!(acme.root.get("admin/audit/activity?days=3").await.ok(), days);
}

#[tokio::test]
async fn the_csv_holds_what_matches_oldest_first_and_no_formula() {
    let acme = acme().await;
    acme.user("ann").await.fail_sign_in(1).await;
    acme.guest
        .with("user-agent", "=cmd|<b>")
        .login("-nobody@example.com", "wrong")
        .await
        .expect(401);
    downloaded_rows(&acme.root.get("admin/audit?format=csv&type=login.failed").await).assert_has(
        json!([
            {"seq": "5", "at": START, "subject email": "ann@example.com"},
            {"seq": "6", "subject email": "'-nobody@example.com", "user agent": "'=cmd|<b>"},
        ]),
    );
}
