//! Admins see and remove the outside accounts that sign a user in.

use crate::harness::*;

const WORK: &str = "ann@work.example";
const HOME: &str = "ann@home.example";

/// Ann has linked two accounts. Also returns the links, as she sees them.
async fn with_two_links() -> (User, Value) {
    let ann = acme_with_provider().await.user("ann").await;
    Partner::link(&ann, WORK).await;
    Partner::link(&ann, HOME).await;
    let links = ann.list("auth/identities").await;
    assert_eq!(links.each("email"), json!([WORK, HOME]));
    (ann, links)
}

fn path_of(user: &User, link: &Value) -> String {
    user.path(&format!("/identities/{}", link["id"].text()))
}

async fn signs_in(tenant: &Tenant, outside_account: &str) -> bool {
    Partner::sign_in(&tenant.guest, outside_account).await.cookie("tenantry_session").is_some()
}

#[tokio::test]
async fn whoever_reads_users_sees_their_linked_accounts() {
    let (ann, links) = with_two_links().await;
    let reader = ann.tenant.user_holding("rita", &["iam.users.read"]).await;

    assert_eq!(reader.list(&ann.path("/identities")).await, links);
    assert_eq!(reader.list(&reader.path("/identities")).await, json!([]));
}

#[tokio::test]
async fn an_admin_removes_one_linked_account() {
    let (ann, links) = with_two_links().await;
    let acme = &ann.tenant;
    let hana = acme.user_holding("hana", &["iam.users.manage"]).await;

    hana.delete(&path_of(&ann, &links[0])).await.ok();

    assert!(!signs_in(acme, WORK).await);
    assert!(signs_in(acme, HOME).await);
    let logged = json!([{"actor": {"id": hana.id}, "subject": {"id": ann.id}}]);
    acme.events("type=identity.unlinked").await.assert_has(logged);
}

#[tokio::test]
async fn an_admin_removes_all_linked_accounts_of_one_user() {
    let (ann, _) = with_two_links().await;
    let acme = &ann.tenant;
    let hana = acme.user_holding("hana", &["iam.users.manage"]).await;
    Partner::link(&hana, "hana@home.example").await;

    hana.delete(&ann.path("/identities")).await.ok();

    assert!(!signs_in(acme, WORK).await);
    assert!(!signs_in(acme, HOME).await);
    assert!(signs_in(acme, "hana@home.example").await);
    let logged = acme.events("type=identity.unlinked").await;
    assert_eq!(logged.each("subject/id"), json!([ann.id, ann.id]));
}

#[tokio::test]
async fn linked_accounts_are_seen_and_removed_only_with_the_right_to() {
    let (ann, links) = with_two_links().await;
    let bob = ann.tenant.user("bob").await;
    let reader = ann.tenant.user_holding("rita", &["iam.users.read"]).await;

    bob.get(&ann.path("/identities")).await.refused(403, "Forbidden");
    reader.delete(&ann.path("/identities")).await.refused(403, "Forbidden");
    reader.delete(&path_of(&ann, &links[0])).await.refused(403, "Forbidden");

    assert_eq!(ann.list("auth/identities").await, links);
}

#[tokio::test]
async fn nobody_removes_the_linked_accounts_of_a_user_above_them() {
    let (ann, links) = with_two_links().await;
    ann.tenant.grant(&ann, json!({"role": "tenant-admin"})).await;
    let hana = ann.tenant.user_holding("hana", &["iam.users.manage"]).await;

    hana.delete(&ann.path("/identities")).await.refused(403, "Forbidden");
    hana.delete(&path_of(&ann, &links[0])).await.refused(403, "Forbidden");

    assert_eq!(ann.list("auth/identities").await, links);
}

#[tokio::test]
async fn a_linked_account_is_not_found_under_another_user_or_from_another_tenant() {
    let (ann, links) = with_two_links().await;
    let root = &ann.tenant.root;
    let bob = ann.tenant.user("bob").await;
    let outsider = ann.app.tenant("globex").await.admin().await;

    root.delete(&path_of(&bob, &links[0])).await.refused(404, "NotFound");
    outsider.get(&ann.path("/identities")).await.refused(404, "NotFound");
    outsider.delete(&ann.path("/identities")).await.refused(404, "NotFound");

    assert_eq!(root.list(&ann.path("/identities")).await, links);
}
