//! A tenant, and short ways to set its scene.

use super::*;

#[derive(Clone)]
pub struct Tenant {
    pub app: TestApp,
    pub id: String,
    pub slug: String,
    /// Someone with no credential at this tenant's door.
    pub guest: Client,
    /// The admin token inside this tenant: it holds every right and never expires.
    pub root: Client,
}

/// The tenant `acme`, with the default settings, in an installation of its own.
pub async fn acme() -> Tenant {
    TestApp::start().await.tenant("acme").await
}

impl Tenant {
    pub(super) fn new(app: &TestApp, view: &Value) -> Self {
        let (id, slug) = (view["id"].text(), view["slug"].text());
        let (guest, root) = (app.guest().at(&slug), app.root().at(&slug));
        Self { app: app.clone(), id, slug, guest, root }
    }

    /// `{name}@example.com` with the role `user`, signed in.
    pub async fn user(&self, name: &str) -> User {
        self.user_with(name, &["user"]).await
    }

    /// The tenant-admin `admin@example.com`, signed in.
    pub async fn admin(&self) -> User {
        self.user_with("admin", &["tenant-admin"]).await
    }

    pub async fn user_with(&self, name: &str, roles: &[&str]) -> User {
        let user = self.add_user(name, json!({"roles": roles})).await;
        user.holding(&user.sign_in().await.token())
    }

    /// Like `user`, with a grant without conditions of each of these permissions.
    pub async fn user_holding(&self, name: &str, permissions: &[&str]) -> User {
        let user = self.user(name).await;
        for permission in permissions {
            self.grant(&user, json!({"permission": permission})).await;
        }
        user
    }

    /// A user who has not signed in. `fields` add to or replace their name, email and password.
    pub async fn add_user(&self, name: &str, fields: Value) -> User {
        let email = format!("{name}@example.com");
        let new = json!({"name": name, "username": name, "email": email, "password": PASSWORD});
        User::new(self, &self.root.post("admin/users", merged(new, fields)).await.created())
    }

    /// Registers `{name}@example.com`, from an address of their own.
    pub async fn register(&self, name: &str, fields: Value) -> Reply {
        let email = format!("{name}@example.com");
        let new = json!({"name": name, "email": email, "password": PASSWORD});
        self.guest.elsewhere().post("auth/register", merged(new, fields)).await
    }

    /// Like `register`, for the user who then holds the registration's token.
    pub async fn registered_user(&self, name: &str) -> User {
        let reply = self.register(name, json!({})).await;
        User::new(self, &reply.created()["user"]).holding(&reply.token())
    }

    pub async fn set(&self, settings: Value) {
        self.root.patch("admin/settings", settings).await.ok();
    }

    /// Creates something under `/api/v1/admin`, like one of the `roles`.
    pub async fn add(&self, collection: &str, new: Value) -> Value {
        self.root.post(&format!("admin/{collection}"), new).await.created()
    }

    pub async fn permissions(&self, names: &[&str]) {
        for name in names {
            self.add("permissions", json!({"name": name})).await;
        }
    }

    pub async fn role(&self, name: &str, permissions: &[&str]) -> Value {
        self.add("roles", json!({"name": name, "permissions": permissions})).await
    }

    pub async fn grant(&self, user: &User, grant: Value) -> Value {
        self.add("grants", user.grant(grant)).await
    }

    /// The events that match the query, newest first.
    pub async fn events(&self, query: &str) -> Value {
        self.root.list(&format!("admin/audit?{query}")).await
    }

    pub async fn last_event(&self) -> Value {
        self.root.get("admin/audit?limit=1").await.ok()[0].clone()
    }
}
