//! The bit sets that answer checks, held to casbin's `enforce`, which guards the admin routes.

use std::sync::Arc;

use tenantry::access::Enforcer;

use super::seeds;
use crate::harness::*;

const AREAS: [&str; 3] = ["orders", "orders.lines", "invoices"];
/// More than the nine links that casbin follows by default.
const CHAIN: usize = 14;

/// Roles in one long chain, and others that inherit, hold and match at random.
async fn random_tenant(seed: u64) -> Tenant {
    let mut random = fastrand::Rng::with_seed(seed);
    let acme = acme().await;

    let mut holdable = vec!["iam.users.*".to_owned(), "iam.audit.read".to_owned()];
    for area in AREAS {
        for action in ["read", "approve"] {
            let name = format!("{area}.{action}");
            let collection = if random.bool() { "admin" } else { "platform" };
            acme.root
                .post(&format!("{collection}/permissions"), json!({"name": name}))
                .await
                .created();
            holdable.push(name);
        }
        holdable.push(format!("{area}.*"));
    }

    acme.role("role-0", &["iam.webhooks.manage"]).await;
    for number in 1..CHAIN + 10 {
        let parents = if number < CHAIN {
            vec![number - 1]
        } else {
            random.choose_multiple(0..CHAIN - 1, number % 3)
        };
        let inherits = Vec::from_iter(parents.iter().map(|parent| format!("role-{parent}")));
        let count = random.usize(0..3);
        let permissions = random.choose_multiple(&holdable, count);
        let role = json!({"name": format!("role-{number}"), "inherits": inherits, "permissions": permissions});
        acme.add("roles", role).await;
    }
    acme
}

#[tokio::test]
async fn the_bit_sets_agree_with_enforce_on_every_role_and_permission() {
    for seed in seeds() {
        let acme = random_tenant(seed).await;

        let compare = acme.app.inside(async move |node| {
            let tenant = node.directory.open_named("acme").await.unwrap();
            let book = node.directory.policy(&tenant).await.unwrap().book;
            let enforcer = Enforcer::of(Arc::clone(&book)).await.unwrap();

            let mut answers = Vec::new();
            for role in book.roles() {
                for slot in book.permissions() {
                    let enforced = enforcer.role_gives(role.id, slot).unwrap();
                    let pair = format!("seed {seed}: {} and {}", role.name, book.name(slot));
                    assert_eq!(book.role_gives(role.id, slot), enforced, "{pair}");
                    answers.push(enforced);
                }
            }
            answers
        });

        let answers = compare.await;
        assert!(answers.contains(&true) && answers.contains(&false));
    }
}

#[tokio::test]
async fn the_guard_follows_a_long_chain_and_every_edit_to_it() {
    let acme = random_tenant(0).await;
    acme.root
        .post("admin/roles/role-0/permissions", json!({"permissions": ["iam.units.read"]}))
        .await
        .ok();
    let ann = acme.user_with("ann", &[&format!("role-{}", CHAIN - 1)]).await;
    ann.get("admin/units").await.ok();

    acme.root.patch("admin/roles/role-1", json!({"inherits": []})).await.ok();

    ann.get("admin/units").await.refused(403, "Forbidden");
}
