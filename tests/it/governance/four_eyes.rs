//! `not_by`: those who prepared a document do not approve it.

use super::*;

#[tokio::test]
async fn a_preparer_and_their_deputy_are_denied_in_checks_batches_authzen_and_who() {
    let team = team().await;
    let Team { admin, ann, bob, fay, max, .. } = &team;
    team.grant(ann, approver_in("HAM", "5000")).await;
    team.grant(max, approver_in("HAM", "5000")).await;
    team.allow_delegation().await;
    ann.delegate_to(bob, json!({})).await.created();
    ann.delegate_to(max, json!({})).await.created();
    let invoice = approving("HAM", "100");
    let of_ann = merged(invoice.clone(), json!({"not_by": [ann.id]}));

    // Bob acts only for Ann. Max stands in for her too, but has access of his own.
    let reasons =
        [(ann, "own_document"), (bob, "own_document"), (max, "granted"), (fay, "no_grant")];
    for (user, reason) in reasons {
        assert_eq!(user.reason(of_ann.clone()).await, reason, "{}", user.email);

        let batch = json!({"not_by": [ann.id], "checks": [invoice]});
        let in_batch = user.post("access/check/batch", batch).await.ok();
        assert_eq!(in_batch.each("reason"), json!([reason]), "{}", user.email);

        let properties = merged(euros("100"), json!({"unit": "HAM", "not_by": ["ann"]}));
        let evaluation = json!({
            "subject": {"type": "user", "id": user.id}, "action": {"name": "approve"},
            "resource": {"type": "invoices", "id": "4711", "properties": properties},
        });
        let in_authzen = user.post("/access/v1/evaluation", evaluation).await;
        assert_eq!(in_authzen.body["context"]["reason"], reason, "{in_authzen}");
    }

    team.edit(ann, json!({"external_id": "E-7"})).await;
    let names = [&*ann.id, &ann.email, "E-7", "nobody", &ann.email];
    let evaluations = json!({
        "subject": {"type": "user", "id": ann.id}, "action": {"name": "approve"},
        "resource": {"type": "invoices", "id": "4711", "properties": merged(euros("1"), json!({"unit": "HAM"}))},
        "evaluations": names.map(|name| json!({"context": {"not_by": [name]}})),
    });
    let by_any_name = ann.post("/access/v1/evaluations", evaluations).await;
    assert_eq!(
        by_any_name.body["evaluations"].each("decision"),
        json!([false, false, false, true, false])
    );

    let batch = json!({"checks": [of_ann, invoice]});
    let one_of_two = bob.post("access/check/batch", batch).await.ok();
    assert_eq!(one_of_two.each("reason"), json!(["own_document", "granted"]));

    let who = async |not_by: String| {
        let path = format!("access/who?{}{not_by}", form(&invoice));
        admin.list(&path).await.each("user/name")
    };
    assert_eq!(who(String::new()).await, json!(["ann", "bob", "max"]));
    assert_eq!(who(format!("&not_by={}", ann.id)).await, json!(["max"]));
    assert_eq!(who(format!("&not_by={},{}", bob.id, max.id)).await, json!(["ann"]));
    assert_eq!(who(format!("&not_by={}&not_by={}", bob.id, max.id)).await, json!(["ann"]));

    let faults = [
        ("not_by", json!({"not_by": vec![NO_SUCH_ID; 101]})),
        ("not_by[0]", json!({"not_by": ["ann"]})),
    ];
    assert_each_is_invalid(ann, ("POST", "access/check"), &invoice, &faults).await;
    admin.get(&format!("access/who?{}&not_by=ann", form(&invoice))).await.invalid(&["not_by"]);
}
