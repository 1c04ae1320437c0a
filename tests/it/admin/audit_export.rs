//! The JSON Lines export, and the check behind `tenantry audit verify`.

use futures_util::TryStreamExt;
use tenantry::{
    domain::{Code, Result},
    services::audit::{
        export::as_json_lines,
        retention,
        verify::{self, Pins},
    },
};

use crate::harness::*;

async fn export(acme: &Tenant, query: &str) -> Vec<Value> {
    let reply = acme.root.get(&format!("admin/audit?format=jsonl{query}")).await;
    reply.expect(200).text.lines().map(|line| line.parse().unwrap()).collect()
}

fn file(lines: &[Value]) -> String {
    lines.iter().map(|line| format!("{line}\n")).collect()
}

/// The last event that the file vouches for, or its fault.
fn check(file: &str, pins: &Pins) -> Result<i64, String> {
    let verified = verify::verify(file.as_bytes(), pins);
    verified.map(|signed| signed.checkpoint.seq).map_err(|fault| format!("{fault:#}"))
}

fn continuing(earlier: &[Value]) -> Pins {
    Pins { key: None, earlier: Some(verify::checkpoint_of(file(earlier).as_bytes()).unwrap()) }
}

#[track_caller]
fn assert_fault(file: &str, pins: &Pins, named: &str) {
    let outcome = check(file, pins);
    assert!(
        outcome.as_ref().is_err_and(|fault| fault.contains(named)),
        "{outcome:?} lacks {named:?}"
    );
}

#[tokio::test]
async fn verify_passes_an_export_and_names_a_changed_dropped_moved_or_cut_off_event() {
    let acme = acme().await;
    acme.user("zoë").await.fail_sign_in(2).await;
    let (lines, none) = (export(&acme, "").await, Pins::default());
    assert_eq!(check(&file(&lines), &none), Ok(7));
    let altered = |alter: &dyn Fn(&mut Vec<Value>)| {
        let mut lines = lines.clone();
        alter(&mut lines);
        file(&lines)
    };
    for seq in 1..=7 {
        for field in
            ["/type", "/ip", "/user_agent", "/subject/id", "/subject/name", "/subject/email"]
        {
            let changed =
                altered(&|lines| *lines[seq - 1].pointer_mut(field).unwrap() = "x".into());
            assert_fault(&changed, &none, &format!("event {seq} was changed"));
        }
        let backdated = altered(&|lines| lines[seq - 1]["at"] = "2020-01-01T00:00:00Z".into());
        assert_fault(&backdated, &none, &format!("event {seq} was changed"));
        let added_to = altered(&|lines| lines[seq - 1]["data"]["role"] = "x".into());
        assert_fault(&added_to, &none, &format!("event {seq} was changed"));
        assert_fault(
            &altered(&|lines| drop(lines.remove(seq - 1))),
            &none,
            &format!("event {seq} was dropped"),
        );
        assert_fault(&file(&lines[..seq]), &none, &format!("cut off after event {seq}"));
    }
    assert_fault(&altered(&|lines| lines.swap(2, 4)), &none, "event 3 was moved to line 5");
    assert_fault(
        &altered(&|lines| lines.insert(3, lines[2].clone())),
        &none,
        "event 3 was moved or repeated",
    );
    assert_fault(&file(&lines)[..file(&lines[..4]).len() - 9], &none, "line 4, after event 3");
    assert_fault(
        &altered(&|lines| lines[7]["checkpoint"]["seq"] = 6.into()),
        &none,
        "its signature is wrong",
    );
    let blanked = altered(&|lines| {
        lines[4]["ip"] = Value::Null;
        lines[4]["chain"]["seal"]["actor_salt"] = Value::Null;
    });
    assert_fault(&blanked, &none, "personal fields were blanked");
}

#[tokio::test]
async fn erasing_a_person_leaves_nothing_of_them_and_the_chain_whole() {
    let acme = erp().await;
    acme.guest
        .via("192.0.2.77")
        .login("ottilie@example.com", "before she had an account")
        .await
        .expect(401);
    let she = acme.user_with("ottilie", &["tenant-admin"]).await;
    let (admin, laptop) =
        (acme.admin().await, she.via("192.0.2.77").with("user-agent", "Ottilie's laptop"));
    laptop
        .patch("auth/me", json!({"phone": "555-ottilie", "email": "ottilie@example.org"}))
        .await
        .ok();
    laptop.post("auth/tokens", json!({"name": "Ottilie's script"})).await.created();
    laptop.post("admin/roles", json!({"name": "clerk"})).await.created();
    laptop.login(&she.email, "wrong").await.expect(401);
    acme.grant(&she, json!({"role": "viewer", "reason": "Ottilie asked"})).await;
    admin.post(&she.path("/suspend"), json!({"reason": "Ottilie left"})).await.ok();
    let before = export(&acme, "").await;

    admin.call(&she.path("/erase")).await.ok();
    let after = export(&acme, "").await;
    // The erasure's own event takes the checkpoint's line, and her two grants end.
    assert_eq!(check(&file(&after), &continuing(&before)), Ok(before.len() as i64 + 2));
    let remains = format!("{}{}", file(&after), admin.list("admin/grants").await).to_lowercase();
    assert!(!remains.contains("ottilie") && !remains.contains("192.0.2.77"), "{remains}");
    assert!(remains.contains(&she.id) && remains.contains(&admin.email));
    assert!(acme.app.mail_to("ottilie@example.org").await.is_empty());
}

#[tokio::test]
async fn pins_catch_another_key_and_a_log_that_has_shrunk() {
    let acme = acme().await;
    let earlier = export(&acme, "").await;
    acme.user("ann").await;
    let (later, foreign) =
        (export(&acme, "").await, export(&acme.app.tenant("globex").await, "").await);
    let key = Pins { key: Some(earlier[2]["key"].text()), earlier: None };
    assert_eq!(check(&file(&later), &key), Ok(5));
    assert_eq!(check(&file(&export(&acme, "&since_seq=2").await), &continuing(&earlier)), Ok(5));
    assert_fault(&file(&foreign), &key, "signed with another key");
    assert_fault(&file(&earlier), &continuing(&later), "event 3 was dropped");
    assert_fault(&file(&export(&acme, "&type=user.*").await), &key, "it has no chain");
}

#[tokio::test]
async fn retention_deletes_old_events_and_the_rest_still_verifies() {
    let acme = TestApp::with(&[("audit_retention_days", "10")]).await.tenant("acme").await;
    let ann = acme.user("ann").await;
    acme.app.advance(5 * DAY);
    ann.sign_in().await.ok();
    acme.app.advance(6 * DAY);
    acme.app.run_jobs().await;
    assert_eq!(acme.events("").await.each("type"), json!(["audit.pruned", "user.logged_in"]));
    assert_eq!(check(&file(&export(&acme, "").await), &Pins::default()), Ok(7));
    ann.me().await.ok();
}

#[tokio::test]
async fn an_export_that_retention_overtakes_breaks_off_unsigned() {
    let acme = TestApp::with(&[("audit_retention_days", "10")]).await.tenant("acme").await;
    acme.app.advance(11 * DAY);
    let overtaken = acme.app.inside(async |node| -> Result<Result<Vec<u8>>> {
        let admin = node.command_line(node.directory.open_named("acme").await?).into_operator()?;
        let begun = as_json_lines(node.clone(), &admin, Default::default()).await?;
        retention::prune(&node).await?;
        Ok(begun.try_concat().await)
    });
    assert_eq!(overtaken.await.unwrap().map_err(|error| error.code), Err(Code::Unavailable));
    assert_eq!(check(&file(&export(&acme, "").await), &Pins::default()), Ok(3));
}

#[tokio::test]
async fn the_chain_stays_whole_when_erasure_reaches_the_acts_of_a_client_and_of_the_vendor() {
    let acme = acme().await;
    let ann = acme.user("ann").await;
    Application::register(&acme).await.tokens_from(&ann).await;
    let sam = acme.app.platform().await.user_with("sam", &["super-admin"]).await;
    sam.at("acme").post("admin/roles", json!({"name": "clerk"})).await.created();
    let before = export(&acme, "").await;

    acme.root.call(&ann.path("/erase")).await.ok();
    sam.tenant.root.call(&sam.path("/erase")).await.ok();

    let after = export(&acme, "").await;
    let last = acme.last_event().await["seq"].as_i64().unwrap();
    assert_eq!(check(&file(&after), &continuing(&before)), Ok(last));
}
