//! The zip for the auditor.

mod verifying;

use std::{
    collections::BTreeMap,
    io::{Cursor, read_to_string},
};

use zip::ZipArchive;

use super::*;

/// The text of each file, by its name.
type Files = BTreeMap<String, String>;

fn unzipped(download: &Reply) -> Files {
    assert_eq!(download.expect(200).header("content-type"), Some("application/zip"));
    let mut zip = ZipArchive::new(Cursor::new(&download.bytes)).unwrap();
    let count = zip.len();
    let read = |index| {
        let file = zip.by_index(index).unwrap();
        (file.name().unwrap().to_string(), read_to_string(file).unwrap())
    };

    (0..count).map(read).collect()
}

async fn evidence_since(auditor: &Client, from: &str) -> Reply {
    auditor.get(&format!("admin/reports/evidence?from={from}")).await
}

/// A week with a row for every file. Each name, reason and comment in it is `words`.
async fn eventful_week(team: &Team, words: &str) {
    let Team { app, acme, admin, ann, bob, fay, max } = team;
    let steps = json!([{"approver": "manager"}, {"approver": "user", "user_id": fay.id}]);
    team.make_requestable("approver", json!({"steps": steps})).await;
    let request = ann.ask_for(merged(approver_in("HAM", "5000"), json!({"reason": words}))).await;
    let approve = path_of("access/requests", &request.created(), "/approve");
    max.post(&approve, json!({"comment": words})).await.ok();
    fay.post(&approve, json!({"comment": "Yes; bob at noon: yes"})).await.ok();

    app.advance(DAY);
    let exception = json!({"rule": "Supplier and payment", "reason": words});
    let excepted =
        json!({"role": "treasurer", "expires_at": app.after(DAY), "exception": exception});
    team.grant(bob, excepted).await;
    let cover = json!({"expires_at": app.after(DAY), "reason": words});
    team.allow_delegation().await;
    ann.delegate_to(fay, cover).await.created();

    app.advance(DAY);
    team.prepare_for_emergencies("treasurer", &[]).await;
    let emergency = json!({"role": "treasurer", "emergency": true, "reason": words, "current_password": PASSWORD});
    let emergency = ann.ask_for(emergency).await.created();
    let payment = merged(euros("700"), json!({"permission": "payments.release", "unit": "HAM"}));
    assert_eq!(ann.reason(payment).await, "granted");
    max.decide("approve", &emergency).await.ok();

    app.advance(DAY);
    let review = team.open_review(json!({"name": words, "roles": ["approver", "buyer"]})).await;
    let item = path_of("access/review-items", &max.items_to_review().await[0], "");
    max.post(&item, json!({"decision": "keep", "comment": words})).await.ok();
    admin.call(&path_of("admin/reviews", &review, "/close")).await.ok();

    app.advance(DAY);
    let sam = app.platform().await.user_with("sam", &["super-admin"]).await;
    let widening = json!({"permissions": ["journal.read"]});
    sam.at("acme").post("admin/roles/approver/permissions", widening).await.ok();
    acme.add_user("cal", json!({"name": words, "manager_id": max.id})).await;
    // Bob's last day is entered two hours late.
    let last_day = app.after(0);
    app.advance(2 * HOUR);
    team.edit(bob, json!({"leaves_at": last_day})).await;
    app.advance(3 * DAY);
}

/// Bob is a buyer, and the period starts a day later.
async fn team_and_start() -> (Team, String) {
    let team = team().await;
    team.grant(&team.bob, json!({"role": "buyer"})).await;
    team.app.advance(DAY);
    let start = team.app.after(0);
    team.app.advance(HOUR);
    (team, start)
}

#[tokio::test]
async fn the_evidence_tells_the_period_and_who_signed_each_change_off() {
    let (team, start) = team_and_start().await;
    eventful_week(&team, "Agreed").await;

    let files = unzipped(&evidence_since(&team.admin, &start).await);

    let rows = |name: &str| csv_rows(&files[&format!("{name}.csv")]);
    assert_eq!(rows("access-at-start").each("role"), json!(["tenant-admin", "buyer"]));
    assert_eq!(
        rows("access-at-end").each("role"),
        json!(["tenant-admin", "approver", "accountant"])
    );
    let widened = json!({"role": "approver", "permission": "journal.read", "monetary": "no"});
    assert!(!rows("roles-at-start").items().contains(&widened));
    assert!(rows("roles-at-end").items().contains(&widened));

    let changes = rows("changes");
    let approved = row_with(&changes, "approval", "request");
    approved.assert_has(json!({"name": "ann", "what": "approver", "unit": "HAM", "limit": "5000"}));
    // A line for each decision, so that a comment cannot pass for another.
    let at = approved["at"].text();
    assert_eq!(
        approved["approved by"],
        format!("max at {at}: Agreed\nfay at {at}: Yes; bob at noon: yes")
    );
    for change in
        ["request policy created", "manager or unit of work changed", "governance settings changed"]
    {
        assert!(changes.each("change").items().contains(&json!(change)), "{change}");
    }
    row_with(&changes, "what", "accountant").assert_has(json!({"by": "admin", "approval": "none"}));
    row_with(&changes, "change", "role changed").assert_has(json!({
        "by": "sam (vendor)", "approval": "none", "details": "now holds journal.read",
    }));

    let records = json!({
        "joiners-and-leavers": [
            {"event": "joined", "email": "cal@example.com"},
            {"event": "left", "name": "bob", "hours to removal": "2.0"},
        ],
        "duty-conflicts": [
            {"name": "ann", "rule": "Invoice entry and its approval", "excused": "no", "to": ""},
            {"name": "bob", "rule": "Supplier and payment", "excused": "yes"},
        ],
        "duty-exceptions": [{"name": "bob", "reason": "Agreed", "granted by": "admin"}],
        "delegations": [{"owner": "ann", "deputy": "fay", "limit": "5000"}],
        "emergencies": [{"name": "ann", "role": "treasurer", "status": "approved", "uses": "1"}],
        "emergency-uses": [{"permission": "payments.release", "unit": "HAM", "amount": "700"}],
        "reviews": [{"status": "closed", "kept": "1", "not reviewed": "1"}],
        "review-items": [
            {"name": "ann", "decision": "keep", "reviewer": "max"},
            {"name": "bob", "decision": "not_reviewed"},
        ],
        "vendor-visits": [
            {"staff name": "sam", "type": "role.updated", "subject name": "approver"},
            {"staff name": "sam", "type": "permission.granted"},
        ],
    });
    for (name, expected) in records.as_object().unwrap() {
        rows(name).assert_has(expected.clone());
    }
}

#[tokio::test]
async fn names_and_reasons_stay_text_in_every_file() {
    let (team, start) = team_and_start().await;
    let Team { app, admin, ann, bob, fay, max, .. } = &team;
    for user in [admin, ann, bob, fay, max] {
        team.edit(user, json!({"name": FORMULA})).await;
    }
    admin.patch("admin/units/HAM", json!({"name": FORMULA})).await.ok();
    app.root().patch("platform/tenants/acme", json!({"name": "<script>1</script>"})).await.ok();
    eventful_week(&team, FORMULA).await;

    let files = unzipped(&evidence_since(admin, &start).await);

    let mut with_the_words = Vec::new();
    for (name, text) in files.iter().filter(|(name, _)| name.ends_with(".csv")) {
        let rows = csv_rows(text);
        let cells = rows.items().iter().flat_map(|row| row.as_object().unwrap().values());
        let cells = Vec::from_iter(cells.map(Json::text));
        assert!(!cells.iter().any(|cell| cell.starts_with('=')), "{name}: {text}");
        with_the_words.extend(cells.contains(&format!("'{FORMULA}")).then_some(name));
    }
    // All but the two files of roles and the vendor's visits.
    assert_eq!(with_the_words.len(), 11, "{with_the_words:?}");
    let summary = &files["summary.html"];
    assert!(summary.contains("&lt;script&gt;") && !summary.contains("<script"), "{summary}");
}
