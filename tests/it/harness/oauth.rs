//! An application that is an OAuth client of a tenant.

use super::*;

const REDIRECT_URI: &str = "https://erp.example.com/signed-in";

#[derive(Clone)]
pub struct Application {
    pub id: String,
    pub secret: String,
    door: Client,
}

impl Application {
    /// A third party's confidential client with every grant type.
    pub fn registration() -> Value {
        let grant_types = ["authorization_code", "refresh_token", "client_credentials"];
        json!({"name": "ERP", "grant_types": grant_types, "redirect_uris": [REDIRECT_URI]})
    }

    pub async fn register(tenant: &Tenant) -> Self {
        let made = tenant.add("clients", Self::registration()).await;
        let (id, secret) = (made["client_id"].text(), made["client_secret"].text());
        Self { id, secret, door: tenant.guest.clone() }
    }

    /// Where admins find it, followed by `rest`.
    pub fn path(&self, rest: &str) -> String {
        format!("admin/clients/{}{rest}", self.id)
    }

    /// The body of a grant to its service account.
    pub fn grant(&self, fields: Value) -> Value {
        merged(json!({"user_id": self.id}), fields)
    }

    /// The same application running in this browser, from where it calls the endpoints.
    pub fn running_in(&self, browser: &Client) -> Self {
        Self { door: browser.clone(), ..self.clone() }
    }

    /// The parameters of an authorization request.
    pub fn request(&self) -> Value {
        let scope = "openid offline_access";
        json!({"response_type": "code", "client_id": self.id, "redirect_uri": REDIRECT_URI, "scope": scope})
    }

    /// What the consent page sends when the user agrees.
    pub fn approval(&self) -> Value {
        json!({"request": form(&self.request()), "approve": true})
    }

    /// The user agrees, and the application is given a code.
    pub async fn code_from(&self, user: &Client) -> String {
        let onward = user.post("auth/consents", self.approval()).await.ok()["redirect_to"].text();
        parameter(&onward, "code").unwrap_or_else(|| panic!("no code in {onward}"))
    }

    /// The answer of the token endpoint.
    pub async fn tokens_from(&self, user: &Client) -> Value {
        self.redeem(&self.code_from(user).await).await.expect(200).body.clone()
    }

    pub async fn redeem(&self, code: &str) -> Reply {
        let grant =
            json!({"grant_type": "authorization_code", "code": code, "redirect_uri": REDIRECT_URI});
        self.call("token", grant).await
    }

    pub async fn refresh(&self, token: &str) -> Reply {
        self.call("token", json!({"grant_type": "refresh_token", "refresh_token": token})).await
    }

    /// An access token of its own service account.
    pub async fn own_token(&self) -> String {
        let issued = self.call("token", json!({"grant_type": "client_credentials"})).await;
        issued.expect(200).body["access_token"].text()
    }

    /// Calls the API as its own service account.
    pub async fn service_account(&self) -> Client {
        self.door.bearer(&self.own_token().await)
    }

    /// Posts a form to one of the endpoints under `/oauth`.
    pub async fn call(&self, endpoint: &str, fields: Value) -> Reply {
        self.door.post_form(&format!("/oauth/{endpoint}"), &self.signed(fields)).await
    }

    /// The fields, with the client's id and secret.
    pub fn signed(&self, fields: Value) -> Value {
        merged(json!({"client_id": self.id, "client_secret": self.secret}), fields)
    }
}
