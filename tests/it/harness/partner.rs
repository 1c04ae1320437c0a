//! A server on loopback for the app to call: it takes webhooks, and plays a GitHub Enterprise
//! Server at which a code and a token are both just the email of whoever signed in.

use std::sync::Arc;

use axum::{
    Json as Answer, Router,
    http::{HeaderMap, StatusCode},
    routing::{get, post},
};
use parking_lot::Mutex;
use tenantry::domain::Digest;

use super::*;

pub struct Partner {
    pub url: String,
    hooks: Arc<Mutex<Hooks>>,
}

#[derive(Default)]
struct Hooks {
    received: Vec<String>,
    status: StatusCode,
    headers: HeaderMap,
}

/// The tenant `acme`, with a partner as its provider `partner`.
pub async fn acme_with_provider() -> Tenant {
    let acme = TestApp::with(&[Partner::ALLOWED]).await.tenant("acme").await;
    acme.add("providers", Partner::start().await.as_provider("partner")).await;
    acme
}

impl Partner {
    /// The operator's setting that lets the app reach it.
    pub const ALLOWED: (&str, &str) = ("outbound_allow", "127.0.0.1");

    /// It ends with the test's runtime.
    pub async fn start() -> Self {
        let token = async |form: String| Answer(json!({"access_token": parameter(&form, "code")}));
        let user = async |headers: HeaderMap| {
            let id =
                Digest::of(email_in(&headers)).0.first_chunk().copied().map(u32::from_be_bytes);
            Answer(json!({"id": id, "login": "someone"}))
        };
        let emails = async |headers: HeaderMap| {
            Answer(json!([{"email": email_in(&headers), "primary": true, "verified": true}]))
        };
        let hooks = Arc::<Mutex<Hooks>>::default();
        let shared = Arc::clone(&hooks);
        let receive = move |body: String| {
            let mut hooks = shared.lock();
            hooks.received.push(body);
            std::future::ready((hooks.status, hooks.headers.clone()))
        };
        let routes = Router::new()
            .route("/hooks", post(receive))
            .route("/login/oauth/access_token", post(token))
            .route("/api/v3/user", get(user))
            .route("/api/v3/user/emails", get(emails));
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.expect("a port");
        let url = format!("http://{}", listener.local_addr().expect("an address"));
        tokio::spawn(axum::serve(listener, routes).into_future());
        Self { url, hooks }
    }

    /// The body that makes it the receiver of these events.
    pub fn as_webhook(&self, events: &str) -> Value {
        json!({"url": format!("{}/hooks", self.url), "events": [events]})
    }

    pub fn answer_hooks_with(&self, status: u16) {
        self.hooks.lock().status = StatusCode::from_u16(status).expect("a status");
    }

    pub fn ask_for_pause(&self, retry_after: &str) {
        self.hooks.lock().headers.insert("retry-after", retry_after.parse().expect("a header"));
    }

    /// The bodies of all attempts so far.
    pub fn received(&self) -> Vec<String> {
        self.hooks.lock().received.clone()
    }

    /// The body that makes it a provider, trusted for `example.com`.
    pub fn as_provider(&self, slug: &str) -> Value {
        json!({
            "kind": "github", "slug": slug, "issuer": self.url, "client_id": "tenantry",
            "client_secret": "the provider's secret", "trusted_domains": ["example.com"],
            "create_users": true,
        })
    }

    /// A browser that has been to the provider `partner` as `email`, and the path it comes back to.
    pub async fn return_trip(guest: &Client, email: &str) -> (Client, String) {
        Self::way_back(guest, &guest.get("auth/providers/partner/start").await, email)
    }

    /// The same, after any answer that sends a browser to a provider.
    pub fn way_back(guest: &Client, departure: &Reply, email: &str) -> (Client, String) {
        let onward =
            departure.body["data"]["redirect_to"].as_str().unwrap_or_else(|| departure.location());
        let [state, callback] =
            ["state", "redirect_uri"].map(|name| parameter(onward, name).expect(name));
        let (_, path) = callback.split_once("/api/v1/").expect("one of our routes");
        let cookie =
            format!("tenantry_trip={}", departure.cookie("tenantry_trip").expect("a cookie"));
        (
            guest.with("cookie", &cookie),
            format!("{path}?{}", form(&json!({"state": state, "code": email}))),
        )
    }

    pub async fn sign_in(guest: &Client, email: &str) -> Reply {
        let (browser, path) = Self::return_trip(guest, email).await;
        browser.get(&path).await
    }

    /// The user links the account that is `email` at the provider `partner`.
    pub async fn link(user: &User, email: &str) {
        let departure = user.post("auth/identities", json!({"provider": "partner"})).await;
        let (browser, path) = Self::way_back(&user.guest, &departure, email);
        let arrival = browser.get(&path).await;
        assert!(arrival.location().ends_with("/account/security"), "{}", arrival.location());
    }
}

fn email_in(headers: &HeaderMap) -> &str {
    headers["authorization"].to_str().expect("a token").trim_start_matches("Bearer ")
}
