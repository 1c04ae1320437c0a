//! A client's secret opens all that the client holds, so a new one needs the authority to
//! grant that.

use crate::harness::*;

/// Ivo manages clients, and holds these further permissions.
async fn integrator(further: &[&str]) -> User {
    erp().await.user_holding("ivo", &[&["iam.clients.manage"], further].concat()).await
}

async fn client_holding(tenant: &Tenant, grant: Value) -> Application {
    let client = Application::register(tenant).await;
    tenant.add("grants", client.grant(grant)).await;
    client
}

async fn treasury(tenant: &Tenant) -> Application {
    client_holding(tenant, json!({"role": "treasurer"})).await
}

async fn first_party_client(tenant: &Tenant) -> Application {
    let client = Application::register(tenant).await;
    tenant.root.patch(&client.path(""), json!({"first_party": true})).await.ok();
    client
}

/// The old secret ends at once.
async fn rotate(admin: &User, client: &Application) -> Reply {
    admin.post(&client.path("/secret"), json!({"overlap_seconds": 0})).await
}

/// The client's service account, reached with the secret that a rotation gave.
async fn with_new_secret(client: &Application, rotation: &Reply) -> Client {
    let mut client = client.clone();
    client.secret = rotation.ok()["client_secret"].text();
    client.service_account().await
}

async fn set_grant_types(admin: &Client, client: &Application, grant_types: &[&str]) -> Reply {
    admin.patch(&client.path(""), json!({"grant_types": grant_types})).await
}

#[tokio::test]
async fn rotating_a_secret_needs_the_authority_to_grant_the_clients_roles() {
    let ivo = integrator(&["iam.grants.delegate"]).await;
    let client = treasury(&ivo.tenant).await;

    let reply = rotate(&ivo, &client).await;

    reply.refused(403, "Forbidden");
    assert!(client.service_account().await.may("payments.release").await);
    assert_eq!(ivo.tenant.events("type=client.secret_rotated").await, json!([]));
}

#[tokio::test]
async fn rotating_a_secret_needs_the_authority_for_grants_with_conditions_too() {
    let ivo = integrator(&["iam.grants.delegate"]).await;
    let acme = &ivo.tenant;
    acme.grant(&ivo, json!({"role": "treasurer", "unit": "HAM", "limit": euros("500")})).await;
    let beyond_his_own = [
        json!({"role": "treasurer", "unit": "MUC", "limit": euros("500")}),
        json!({"role": "treasurer", "unit": "HAM", "limit": euros("501")}),
        json!({"permission": "journal.read", "starts_at": acme.app.after(DAY)}),
    ];

    for grant in beyond_his_own {
        let client = client_holding(acme, grant).await;
        rotate(&ivo, &client).await.refused(403, "Forbidden");
    }

    assert_eq!(acme.events("type=client.secret_rotated").await, json!([]));
}

#[tokio::test]
async fn holding_the_clients_role_without_the_right_to_pass_it_on_does_not_rotate_its_secret() {
    let ivo = integrator(&[]).await;
    ivo.tenant.grant(&ivo, json!({"role": "treasurer"})).await;
    let client = treasury(&ivo.tenant).await;

    let reply = rotate(&ivo, &client).await;

    reply.refused(403, "Forbidden");
    assert!(client.service_account().await.may("payments.release").await);
}

#[tokio::test]
async fn whoever_may_pass_on_the_clients_role_rotates_its_secret() {
    let ivo = integrator(&["iam.grants.delegate"]).await;
    ivo.tenant.grant(&ivo, json!({"role": "treasurer"})).await;
    let client = treasury(&ivo.tenant).await;

    let rotation = rotate(&ivo, &client).await;

    assert!(with_new_secret(&client, &rotation).await.may("payments.release").await);
}

#[tokio::test]
async fn whoever_may_grant_anything_rotates_the_secret_of_a_client_with_business_access() {
    let ivo = integrator(&["iam.grants.delegate", "iam.grants.manage"]).await;
    let client = treasury(&ivo.tenant).await;

    let rotation = rotate(&ivo, &client).await;

    assert!(with_new_secret(&client, &rotation).await.may("payments.release").await);
}

#[tokio::test]
async fn the_secret_of_a_client_with_no_live_grant_is_rotated_without_authority() {
    let ivo = integrator(&[]).await;
    let for_an_hour = json!({"role": "treasurer", "expires_at": ivo.app.after(HOUR)});
    let client = client_holding(&ivo.tenant, for_an_hour).await;
    ivo.app.advance(HOUR);

    let rotation = rotate(&ivo, &client).await;

    assert!(!with_new_secret(&client, &rotation).await.may("payments.release").await);
}

#[tokio::test]
async fn rotating_the_secret_of_a_first_party_client_needs_the_right_to_grant_anything() {
    let ivo = integrator(&["iam.grants.delegate"]).await;
    let client = first_party_client(&ivo.tenant).await;

    let reply = rotate(&ivo, &client).await;

    reply.refused(403, "Forbidden");
    client.service_account().await.me().await.ok();
}

#[tokio::test]
async fn whoever_may_grant_anything_rotates_the_secret_of_a_first_party_client() {
    let ivo = integrator(&["iam.grants.manage"]).await;
    let client = first_party_client(&ivo.tenant).await;

    let rotation = rotate(&ivo, &client).await;

    assert_eq!(with_new_secret(&client, &rotation).await.me().await.ok()["id"], client.id);
}

#[tokio::test]
async fn adding_client_credentials_needs_the_authority_to_grant_what_the_client_holds() {
    let ivo = integrator(&["iam.grants.delegate"]).await;
    let client = treasury(&ivo.tenant).await;
    set_grant_types(&ivo.tenant.root, &client, &["authorization_code"]).await.ok();

    let reply = set_grant_types(&ivo, &client, &["authorization_code", "client_credentials"]).await;

    reply.refused(403, "Forbidden");
    let issued = client.call("token", json!({"grant_type": "client_credentials"})).await;
    assert_eq!(issued.expect(400).body["error"], "unauthorized_client");
}

#[tokio::test]
async fn whoever_may_pass_on_the_clients_role_adds_client_credentials() {
    let ivo = integrator(&["iam.grants.delegate"]).await;
    ivo.tenant.grant(&ivo, json!({"role": "treasurer"})).await;
    let client = treasury(&ivo.tenant).await;
    set_grant_types(&ivo.tenant.root, &client, &["authorization_code"]).await.ok();

    set_grant_types(&ivo, &client, &["authorization_code", "client_credentials"]).await.ok();

    assert!(client.service_account().await.may("payments.release").await);
}

#[tokio::test]
async fn a_client_is_renamed_and_keeps_its_grant_types_without_authority() {
    let ivo = integrator(&[]).await;
    let client = treasury(&ivo.tenant).await;
    let whole_form = merged(Application::registration(), json!({"name": "Treasury"}));

    let changed = ivo.patch(&client.path(""), whole_form).await.ok();

    changed.assert_has(json!({"name": "Treasury", "roles": ["treasurer"]}));
}

#[tokio::test]
async fn a_client_with_business_access_is_deleted_without_authority() {
    let ivo = integrator(&[]).await;
    let client = treasury(&ivo.tenant).await;
    let service = client.service_account().await;

    ivo.delete(&client.path("")).await.ok();

    service.me().await.refused(401, "Unauthenticated");
}

#[tokio::test]
async fn deleting_a_client_logs_the_end_of_each_live_grant() {
    let ivo = integrator(&[]).await;
    let acme = &ivo.tenant;
    let client = treasury(acme).await;
    let direct = acme.add("grants", client.grant(json!({"permission": "journal.read"}))).await;

    ivo.delete(&client.path("")).await.ok();

    acme.events("type=role.revoked").await.assert_has(json!([
        {"actor": {"id": ivo.id}, "subject": {"id": client.id}, "data": {"role": "treasurer"}},
    ]));
    let ended = json!([{"data": {"permission": "journal.read", "grant_id": direct["id"]}}]);
    acme.events("type=permission.revoked").await.assert_has(ended);
}
