//! A person with an account. As a `Client` they come from an address of their own.

use std::ops::Deref;

use super::*;

pub const PASSWORD: &str = "plum tractor lantern";
pub const NEW_PASSWORD: &str = "walnut ferry compass";

#[derive(Clone)]
pub struct User {
    pub id: String,
    pub email: String,
    pub tenant: Tenant,
    /// Themselves with no credential.
    pub guest: Client,
    client: Client,
}

impl Deref for User {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl User {
    /// From a user object.
    pub fn new(tenant: &Tenant, view: &Value) -> Self {
        let (id, email, guest) =
            (view["id"].text(), view["email"].text(), tenant.guest.elsewhere());
        Self { id, email, tenant: tenant.clone(), client: guest.clone(), guest }
    }

    /// The same person with another bearer token.
    pub fn holding(&self, token: &str) -> Self {
        Self { client: self.guest.bearer(token), ..self.clone() }
    }

    /// Where admins find them, followed by `rest`.
    pub fn path(&self, rest: &str) -> String {
        format!("admin/users/{}{rest}", self.id)
    }

    /// Their user object, as admins see it now.
    pub async fn record(&self) -> Value {
        self.tenant.root.get(&self.path("")).await.ok()
    }

    /// The body of a grant to them.
    pub fn grant(&self, fields: Value) -> Value {
        merged(json!({"user_id": self.id}), fields)
    }

    pub async fn sign_in(&self) -> Reply {
        self.sign_in_with(json!({})).await
    }

    /// `fields` add to or replace their email and password.
    pub async fn sign_in_with(&self, fields: Value) -> Reply {
        let known = json!({"email": self.email, "password": PASSWORD});
        self.guest.post("auth/login", merged(known, fields)).await
    }

    /// The same person with the token of a further sign-in, which has these further `fields`.
    pub async fn signed_in_with(&self, fields: Value) -> Self {
        self.holding(&self.sign_in_with(fields).await.token())
    }

    /// Wrong passwords, each from another address, so that only the account counts them.
    pub async fn fail_sign_in(&self, times: usize) {
        for _ in 0..times {
            let guess = self.guest.elsewhere().login(&self.email, "a wrong guess").await;
            guess.refused(401, "InvalidCredentials");
        }
    }

    /// A browser with their session cookie.
    pub async fn browser(&self) -> Client {
        self.guest.cookie(&self.sign_in_with(json!({"cookie": true})).await.session())
    }

    pub async fn personal_token(&self, abilities: &[&str]) -> Self {
        let new = json!({"name": "script", "abilities": abilities});
        self.holding(&self.post("auth/tokens", new).await.token())
    }

    pub async fn inbox(&self) -> Vec<Mail> {
        self.app.mail_to(&self.email).await
    }

    pub async fn last_mail(&self) -> Mail {
        self.app.last_mail_to(&self.email).await
    }

    /// Asks for a reset link and returns its token.
    pub async fn forget_password(&self) -> String {
        let asker = self.guest.elsewhere();
        asker.post("auth/password/forgot", json!({"email": self.email})).await.ok();
        self.last_mail().await.token()
    }

    pub async fn reset_password(&self, token: &str, password: &str) -> Reply {
        let reset = json!({"email": self.email, "token": token, "password": password});
        self.guest.post("auth/password/reset", reset).await
    }

    pub async fn change_password(&self, current: &str, new: &str) -> Reply {
        let change = json!({"current_password": current, "password": new});
        self.post("auth/password/change", change).await
    }

    /// Signs in as far as the second factor, and returns the `mfa_token`.
    pub async fn challenge(&self) -> String {
        self.sign_in().await.refused(401, "MfaRequired").body["mfa_token"].text()
    }

    pub async fn answer(&self, challenge: &str, code: &str) -> Reply {
        let answer = json!({"mfa_token": challenge, "code": code});
        self.guest.elsewhere().post("auth/mfa/verify", answer).await
    }
}
