//! What a sign-in answers with: the user, and a token or a session cookie.

use serde::Serialize;
use utoipa::ToSchema;

use crate::{
    access::Tenant, domain::Timestamp, kernel::credentials::issuing::Issued,
    services::users::view::User, store::credentials::CredentialKind,
};

#[derive(Serialize, ToSchema)]
pub struct SignedIn {
    #[serde(flatten)]
    pub credential: NewCredential,
    pub user: User,
}

#[derive(Serialize, ToSchema)]
pub struct NewCredential {
    /// Absent where a cookie replaces it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false, example = "42|tnt_3q2…")]
    pub token: Option<String>,
    #[serde(skip)]
    pub cookie: Option<SessionCookie>,
    #[schema(required)]
    pub expires_at: Option<Timestamp>,
}

pub struct SessionCookie {
    pub value: String,
    pub max_age_seconds: u32,
}

impl NewCredential {
    pub fn new(tenant: &Tenant, issued: Issued) -> Self {
        let expires_at = issued.row.expires_at;
        if issued.row.kind != CredentialKind::Session {
            return Self { token: Some(issued.token), cookie: None, expires_at };
        }
        Self { token: None, cookie: Some(SessionCookie::new(tenant, issued.token)), expires_at }
    }
}

impl SessionCookie {
    /// It outlives a short idle timeout, so that its holder is told that the session expired.
    pub fn new(tenant: &Tenant, value: String) -> Self {
        let week = 7 * Timestamp::DAY as u32;
        Self { value, max_age_seconds: tenant.settings().session.idle_seconds.max(week) }
    }
}
