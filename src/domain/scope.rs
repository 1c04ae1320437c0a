//! The scopes of OpenID Connect. Any other scope is the name of a permission.

pub const OPENID: &str = "openid";
pub const PROFILE: &str = "profile";
pub const EMAIL: &str = "email";
pub const OFFLINE: &str = "offline_access";

/// Each scope's name, and what the consent page says that it allows.
pub const STANDARD: [(&str, &str); 4] = [
    (OPENID, "Know who you are"),
    (PROFILE, "See your name and username"),
    (EMAIL, "See your email address"),
    (OFFLINE, "Keep its access while you are away"),
];

pub fn meaning(scope: &str) -> Option<&'static str> {
    let (_, meaning) = STANDARD.iter().find(|(name, _)| *name == scope)?;
    Some(meaning)
}

pub fn among(scopes: &[String], wanted: &str) -> bool {
    scopes.iter().any(|scope| scope == wanted)
}
