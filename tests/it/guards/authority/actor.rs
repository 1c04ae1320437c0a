//! Whoever makes a run's calls.

use std::fmt;

use super::{oracle::Authority, state::State};
use crate::harness::*;

#[derive(Clone, Copy, PartialEq)]
pub enum Credential {
    /// Of a user who holds only the rights, and a little business access.
    SignIn,
    /// Of an admin who holds every right and that business access, with the rights as abilities.
    NarrowedToken,
}

pub struct Profile {
    pub rights: Vec<String>,
    pub credential: Credential,
}

pub struct Actor {
    pub user: User,
    /// The holder of a token does not know its owner's.
    pub password: Option<String>,
    /// `None` for a sign-in, which has no bounds but its owner's.
    abilities: Option<Vec<String>>,
}

impl Profile {
    pub fn with_each_credential(rights: &[String]) -> [Self; 2] {
        [Credential::SignIn, Credential::NarrowedToken]
            .map(|credential| Self { rights: rights.to_vec(), credential })
    }

    pub fn has(&self, right: &str) -> bool {
        self.rights.iter().any(|own| own == right)
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let holder = match self.credential {
            Credential::SignIn => "a user",
            Credential::NarrowedToken => "an admin's token",
        };
        write!(formatter, "{holder} with [{}]", self.rights.join(", "))
    }
}

impl Actor {
    pub async fn hire(home: &Tenant, profile: &Profile, name: &str) -> Self {
        let actor = match profile.credential {
            Credential::SignIn => Self::with_sign_in(home, profile, name).await,
            Credential::NarrowedToken => Self::with_token(home, profile, name).await,
        };
        let treasurer = json!({
            "role": "treasurer", "unit": "HAM", "limit": euros("1000"),
            "expires_at": home.app.after(30 * DAY),
        });
        for grant in
            [json!({"permission": "invoices.read"}), json!({"role": "reporter"}), treasurer]
        {
            // The platform has only the shared names, and a run may have renamed or deleted any.
            home.root.post("admin/grants", actor.user.grant(grant)).await;
        }
        actor
    }

    async fn with_sign_in(home: &Tenant, profile: &Profile, name: &str) -> Self {
        let user = home.user(name).await;
        for right in &profile.rights {
            home.grant(&user, json!({"permission": right})).await;
        }
        Self { user, password: Some(PASSWORD.to_owned()), abilities: None }
    }

    async fn with_token(home: &Tenant, profile: &Profile, name: &str) -> Self {
        let role = if home.slug == "platform" { "super-admin" } else { "tenant-admin" };
        let owner = home.user_with(name, &[role]).await;
        let mut abilities: Vec<&str> = profile.rights.iter().map(String::as_str).collect();
        if abilities.is_empty() {
            abilities.push("invoices.read");
        }
        let user = owner.personal_token(&abilities).await;
        let abilities = abilities.into_iter().map(String::from).collect();
        Self { user, password: None, abilities: Some(abilities) }
    }

    /// `home` is the state of their own tenant.
    pub fn authority(&self, home: &State) -> Authority {
        let mut access = home.access_through(&self.user.id, |_, grant| !grant.is_borrowed());
        if let Some(abilities) = &self.abilities {
            access.retain(|access| abilities.contains(&access.permission));
        }
        let own_account = self.abilities.is_none().then(|| self.user.id.clone());
        Authority { access, user_id: self.user.id.clone(), own_account, is_at_home: true }
    }

    /// Gets a new credential if a call has ended the old one. False if that is not possible.
    pub async fn stay_signed_in(&mut self) -> bool {
        if self.user.me().await.status == 200 {
            return true;
        }
        let password = self.password.as_deref().unwrap_or(PASSWORD);
        let reply = self.user.sign_in_with(json!({"password": password})).await;
        if reply.status != 200 {
            return false;
        }
        self.user = self.user.holding(&reply.token());
        if let Some(abilities) = &self.abilities {
            let abilities: Vec<&str> = abilities.iter().map(String::as_str).collect();
            self.user = self.user.personal_token(&abilities).await;
        }
        true
    }
}
