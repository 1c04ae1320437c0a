//! The samples of the routes that an OAuth client, a provider or a spreadsheet comes into.

use super::{routes::Route, samples::Sample, scene::Scene};
use crate::harness::*;

/// `None` for a route that needs nothing of the kind.
pub async fn of(route: &Route, scene: &Scene, caller: &User) -> Option<Sample> {
    let (erp, mut sample) = (&scene.application, Sample::bare(route, route.path));
    match (route.method.as_str(), route.path.trim_start_matches("/api/v1/")) {
        ("POST", "/oauth/token") => {
            sample.body = erp.signed(json!({"grant_type": "client_credentials"}))
        }
        ("POST", "/oauth/introspect" | "/oauth/revoke") => {
            sample.body = erp.signed(json!({"token": erp.own_token().await}));
        }
        ("POST", "/oauth/authorize" | "/oauth/logout") => sample.body = erp.request(),
        ("GET", "/oauth/authorize") => {
            erp.code_from(caller).await;
            sample.path += format!("?{}", form(&erp.request())).as_str();
            sample.sender = Some(caller.browser().await);
        }
        ("GET", "/oauth/logout") => {
            sample.path +=
                format!("?id_token_hint={}", erp.tokens_from(caller).await["id_token"].text())
                    .as_str();
        }
        (_, "/oauth/userinfo") => {
            sample.sender =
                Some(caller.bearer(&erp.tokens_from(caller).await["access_token"].text()));
        }
        ("POST", "auth/consents") => {
            sample.body = Application::register(&caller.tenant).await.approval()
        }
        ("GET", "auth/consents/question") => {
            sample.path += format!(
                "?request={}",
                encoded(&form(&Application::register(&caller.tenant).await.request()))
            )
            .as_str();
        }
        ("DELETE", "auth/consents/{client_id}") => {
            let application = Application::register(&caller.tenant).await;
            application.code_from(caller).await;
            sample = Sample::about(route, &application.id);
        }
        ("GET", "auth/providers/{provider}/start") => sample.path = route.path_with("partner"),
        ("GET", "auth/providers/{provider}/callback") => {
            let (browser, path) = Partner::return_trip(&caller.guest, &caller.email).await;
            (sample.sender, sample.path) = (Some(browser), path);
        }
        ("POST", "auth/identities") => sample.body = json!({"provider": "partner"}),
        ("DELETE", "auth/identities/{id}") => {
            Partner::sign_in(&caller.guest, &caller.email).await.session();
            sample = Sample::about(route, &caller.list("auth/identities").await[0]["id"].text());
        }
        ("POST", "admin/webhooks/{id}/deliveries/{delivery}/resend") => {
            let (id, root) = (scene.make("/api/v1/admin/webhooks").await, &scene.tenant.root);
            root.patch("platform/tenants/acme", json!({"name": scene.name()})).await.ok();
            let delivery =
                root.list(&format!("admin/webhooks/{id}/deliveries")).await[0]["id"].text();
            sample = Sample::about(route, &id);
            sample.path = sample.path.replace("{delivery}", &delivery);
        }
        ("DELETE", "admin/users/{id}/identities" | "admin/users/{id}/identities/{identity}") => {
            let user = scene.tenant.user(&scene.name()).await;
            Partner::sign_in(&user.guest, &user.email).await.session();
            let linked = user.list("auth/identities").await[0]["id"].text();
            sample = Sample::about(route, &user.id);
            sample.path = sample.path.replace("{identity}", &linked);
        }
        ("GET", "access/gate/{permission}" | "access/gate/{permission}/{unit}") => {
            let unit = scene.make("/api/v1/admin/units").await;

            sample.path =
                route.path.replace("{permission}", "iam.users.read").replace("{unit}", &unit);
        }
        ("POST", "admin/users/import") => {
            sample.body = format!("email,name\n{}@example.com,New\n", scene.name()).into();
        }
        _ => return None,
    }
    Some(sample)
}
