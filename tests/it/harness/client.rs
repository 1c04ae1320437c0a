//! Sends requests. A path without a leading slash is under `/api/v1/`.

use reqwest::{
    Method,
    header::{HeaderMap, HeaderName},
};

use super::*;

#[derive(Clone)]
pub struct Client {
    pub app: TestApp,
    http: reqwest::Client,
    prefix: String,
    headers: HeaderMap,
}

impl Client {
    pub(super) fn new(app: TestApp, http: reqwest::Client) -> Self {
        Self { app, http, prefix: String::new(), headers: HeaderMap::new() }
    }

    pub fn with(&self, header: &'static str, value: &str) -> Self {
        let mut client = self.clone();
        let value = value.parse().expect("a header's value");
        client.headers.insert(HeaderName::from_static(header), value);
        client
    }

    pub fn bearer(&self, token: &str) -> Self {
        self.with("authorization", &format!("Bearer {token}"))
    }

    pub fn cookie(&self, session: &str) -> Self {
        self.with("cookie", &format!("tenantry_session={session}"))
    }

    /// Names the tenant by the path prefix.
    pub fn at(&self, slug: &str) -> Self {
        Self { prefix: format!("/t/{slug}"), ..self.clone() }
    }

    /// Asks another node of the same installation.
    pub fn on(&self, node: &TestApp) -> Self {
        Self { app: node.clone(), ..self.clone() }
    }

    pub fn naming_no_tenant(&self) -> Self {
        Self { prefix: String::new(), ..self.clone() }
    }

    /// Comes from this address, as a trusted proxy would report it.
    pub fn via(&self, address: &str) -> Self {
        self.with("x-forwarded-for", address)
    }

    /// Comes from an address that no rate limit has counted yet.
    pub fn elsewhere(&self) -> Self {
        self.via(&self.app.new_address())
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &Value::Null).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        self.send("POST", path, &body).await
    }

    /// A `POST` with no body.
    pub async fn call(&self, path: &str) -> Reply {
        self.send("POST", path, &Value::Null).await
    }

    pub async fn post_form(&self, path: &str, fields: &Value) -> Reply {
        let client = self.with("content-type", "application/x-www-form-urlencoded");
        client.send_bytes("POST", path, form(fields)).await
    }

    pub async fn patch(&self, path: &str, body: Value) -> Reply {
        self.send("PATCH", path, &body).await
    }

    pub async fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, &Value::Null).await
    }

    /// A null body is none.
    pub async fn send(&self, method: &str, path: &str, body: &Value) -> Reply {
        match body {
            Value::Null => self.send_bytes(method, path, Vec::new()).await,
            _ => {
                let client = self.with("content-type", "application/json");
                client.send_bytes(method, path, body.to_string()).await
            }
        }
    }

    pub async fn send_bytes(&self, method: &str, path: &str, body: impl Into<Vec<u8>>) -> Reply {
        let base = if path.starts_with('/') { "" } else { "/api/v1/" };
        let path = format!("{}{base}{path}", self.prefix);
        let verb = Method::from_bytes(method.as_bytes()).expect("a method");
        let request = self
            .http
            .request(verb, format!("{}{path}", self.app.url()))
            .headers(self.headers.clone());
        let response = request.body(body.into()).send().await.expect("the app answers");
        Reply::read(format!("{method} {path}"), response).await
    }

    /// The rows of all pages of a list.
    pub async fn list(&self, path: &str) -> Value {
        let first = format!("{path}{}limit=200", if path.contains('?') { '&' } else { '?' });
        let (mut rows, mut next) = (Vec::new(), Some(first.clone()));
        while let Some(path) = next {
            let page = self.get(&path).await;
            rows.extend_from_slice(page.ok().items());
            let cursor = page.body["meta"]["next"].as_str();
            next = cursor.map(|cursor| format!("{first}&after={}", encoded(cursor)));
        }
        rows.into()
    }

    pub async fn login(&self, email: &str, password: &str) -> Reply {
        self.post("auth/login", json!({"email": email, "password": password})).await
    }

    pub async fn me(&self) -> Reply {
        self.get("auth/me").await
    }

    /// Whether the caller holds the permission, with no unit or amount named.
    pub async fn may(&self, permission: &str) -> bool {
        self.reason(json!({"permission": permission})).await == "granted"
    }

    /// The `reason` that a check gives.
    pub async fn reason(&self, question: Value) -> String {
        let decision = self.post("access/check", question).await.ok();
        assert_eq!(decision["allowed"], decision["reason"] == "granted");
        decision["reason"].text()
    }
}

/// Text as it stands in a path or a query.
pub fn encoded(text: &str) -> String {
    percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
}

/// The fields of an object as a query or a form.
pub fn form(fields: &Value) -> String {
    let pairs = fields.as_object().expect("an object").iter().map(|(name, value)| {
        format!("{name}={}", encoded(&value.as_str().map_or_else(|| value.to_string(), Into::into)))
    });
    Vec::from_iter(pairs).join("&")
}

/// A parameter of a URL's query, or a field of a form.
pub fn parameter(text: &str, name: &str) -> Option<String> {
    let query = text.split_once('?').map_or(text, |(_, query)| query);
    let mut pairs = url::form_urlencoded::parse(query.as_bytes());
    pairs.find(|pair| pair.0 == name).map(|pair| pair.1.into())
}
