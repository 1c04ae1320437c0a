//! Two requests at once, of which only one order may show.

use super::*;

const ROUNDS: usize = 6;

/// Runs both at once. They take turns at being sent first.
async fn race(
    round: usize,
    one: impl Future<Output = Reply>,
    other: impl Future<Output = Reply>,
) -> (Reply, Reply) {
    if round.is_multiple_of(2) {
        return tokio::join!(one, other);
    }
    let (other, one) = tokio::join!(other, one);
    (one, other)
}

#[tokio::test]
async fn of_two_approvers_at_once_the_first_decides_and_the_second_gets_409() {
    let team = team().await;
    let Team { ann, bob, fay, max, .. } = &team;
    team.grant(bob, json!({"role": "controller"})).await;
    team.grant(max, json!({"role": "controller"})).await;
    let by_a_controller = json!({"steps": [{"approver": "role", "role": "controller"}]});
    team.make_requestable("approver", by_a_controller).await;

    for verb_of_bob in ["approve", "reject"] {
        for round in 0..ROUNDS {
            let request = ann.ask_for(approver_in("HAM", "500")).await.created();

            let (by_max, by_bob) =
                race(round, max.decide("approve", &request), bob.decide(verb_of_bob, &request))
                    .await;

            let (winner, verb) = match (by_max.status, by_bob.status) {
                (200, 409) => (max, "approve"),
                (409, 200) => (bob, verb_of_bob),
                _ => panic!("{by_max}\n{by_bob}"),
            };
            let decided = ann.look_at(&request).await.ok();
            assert_eq!(decided["steps"].each("decision/by_id"), json!([winner.id]));
            let held = ann.list("access/grants").await;
            if verb == "approve" {
                assert_eq!(held.each("id"), json!([decided["grant_id"]]));
                team.end(&held[0]).await;
            } else {
                assert_eq!((&decided["status"], held), (&json!("rejected"), json!([])));
            }
        }
    }

    // Likewise where a further step keeps the request open.
    let steps = json!([{"approver": "role", "role": "controller"}, {"approver": "user", "user_id": fay.id}]);
    team.make_requestable("approver", json!({"steps": steps})).await;
    let request = ann.ask_for(approver_in("HAM", "500")).await.created();
    let replies = join_all([max, bob].map(|approver| approver.decide("approve", &request))).await;
    assert_eq!((count_of(200, &replies), count_of(409, &replies)), (1, 1));
    assert_eq!(ann.look_at(&request).await.ok()["waiting_for"].each("id"), json!([fay.id]));
}

#[tokio::test]
async fn of_an_approval_and_a_conflicting_grant_at_once_only_one_is_made() {
    let team = team().await;
    let Team { admin, ann, max, .. } = &team;
    team.make_requestable("treasurer", json!({})).await;

    for round in 0..ROUNDS {
        let request = ann.ask_for(json!({"role": "treasurer"})).await.created();
        let buying = admin.post("admin/grants", ann.grant(json!({"role": "buyer"})));

        let (approval, grant) = race(round, max.decide("approve", &request), buying).await;

        let held = ann.list("access/grants").await;
        if approval.status == 200 {
            grant.refused(409, "DutyConflict");
            assert_eq!(held.each("role"), json!(["treasurer"]));
        } else {
            approval.refused(409, "DutyConflict");
            assert_eq!(held.each("role"), json!(["buyer"]));
            // The refused approval has left no decision behind.
            assert_eq!(
                ann.decide("cancel", &request).await.ok()["steps"][0]["decision"],
                json!(null)
            );
        }
        team.end(&held[0]).await;
    }
}

#[tokio::test]
async fn a_delegation_made_as_its_source_ends_leaves_the_deputy_nothing() {
    let team = team().await;
    let Team { admin, ann, bob, .. } = &team;
    team.allow_delegation().await;

    for round in 0..ROUNDS {
        let source = team.grant(ann, approver_in("HAM", "500")).await;
        let path = path_of("admin/grants", &source, "");
        let cover = ann.delegate_to(bob, json!({"grant_ids": [source["id"]]}));

        let (delegation, ending) = race(round, cover, admin.delete(&path)).await;

        ending.ok();
        if delegation.status != 201 {
            delegation.invalid(&["grant_ids"]);
        }
        assert_eq!(bob.reason(approving("HAM", "1")).await, "no_grant");
        assert_eq!(bob.list("access/grants").await, json!([]));
    }
}

#[tokio::test]
async fn a_deputy_loses_access_with_the_owner_on_another_node_too() {
    let team = team().await;
    let Team { app, admin, ann, bob, .. } = &team;
    let source = team.grant(ann, approver_in("HAM", "500")).await;
    team.allow_delegation().await;
    ann.delegate_to(bob, json!({})).await.created();
    let other_node = app.second_node().await;
    let assert_everywhere = async |reason: &str| {
        assert_eq!(bob.reason(approving("HAM", "1")).await, reason);
        // Without Redis, other nodes have two seconds to learn of a change.
        if app.node().config.redis_url.is_none() {
            app.advance(2);
        }
        assert_eq!(bob.on(&other_node).reason(approving("HAM", "1")).await, reason);
    };
    assert_everywhere("granted").await;

    team.suspend(ann).await;
    assert_everywhere("delegation_paused").await;
    team.resume(ann).await;
    assert_everywhere("granted").await;

    admin.delete(&ann.path("")).await.ok();
    assert_everywhere("delegation_paused").await;
    admin.call(&ann.path("/restore")).await.ok();
    assert_everywhere("granted").await;

    team.end(&source).await;
    assert_everywhere("no_grant").await;
}
