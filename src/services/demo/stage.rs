//! A second node on the same database, whose clock stands in the past. The demo's history is made
//! by the same use cases as any other, so its log, reports and evidence are real.

use std::{collections::BTreeMap, sync::Arc, time::Duration};

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{SLUG, people};
use crate::{
    access::{Allowed, Caller},
    domain::{Clock, Requirement, Secret, Timestamp, UserId},
    kernel::{
        Node, Visitor,
        credentials::authenticate::{Presented, authenticate},
        keyring,
    },
    services::sign_in::{password, session},
};

const FIRST_DAY: i64 = 130;

pub struct Stage {
    pub node: Node,
    /// By username.
    pub ids: BTreeMap<String, UserId>,
    /// By address.
    passwords: BTreeMap<String, String>,
    today: Timestamp,
}

impl Stage {
    pub async fn set(live: &Node, passwords: BTreeMap<String, String>) -> Result<Self> {
        let today = live.now().whole_second();
        let clock = Clock::stopped_at(today.plus_seconds(-FIRST_DAY * Timestamp::DAY));
        let vault = keyring::open(&live.config, &live.db.writer, today).await?;
        let node = Node::new(
            live.config.clone(),
            clock,
            live.db.clone(),
            vault,
            live.directory.platform_id(),
        )
        .await?;
        Ok(Self { node, ids: BTreeMap::new(), passwords, today })
    }

    /// Midnight, UTC, so many days from today.
    pub fn day(&self, from_today: i64) -> Timestamp {
        let midnight = self.today.seconds() - self.today.seconds() % Timestamp::DAY;
        Timestamp(midnight * 1000).plus_seconds(from_today * Timestamp::DAY)
    }

    /// Moves the clock on to the morning of that day.
    pub fn go_to(&self, from_today: i64) {
        let morning = self.day(from_today).plus_seconds(9 * Timestamp::HOUR);
        self.node.clock.advance(Duration::from_secs(self.node.now().seconds_until(morning)));
    }

    pub fn wait_minutes(&self, minutes: u64) {
        self.node.clock.advance(Duration::from_secs(minutes * 60));
    }

    pub fn id_of(&self, username: &str) -> Result<UserId> {
        self.ids.get(username).copied().with_context(|| format!("there is no {username}"))
    }

    pub fn password_of(&self, username: &str) -> Result<Secret> {
        let password = self.passwords.get(&people::email_of(username));
        Ok(password.with_context(|| format!("there is no {username}"))?.as_str().into())
    }

    pub async fn operator(&self) -> Result<Caller> {
        Ok(self.node.command_line(self.node.directory.open_named(SLUG).await?))
    }

    pub async fn sign_in(&self, username: &str) -> Result<Caller> {
        self.wait_minutes(7);
        let tenant = self.node.directory.open_named(SLUG).await?;
        let visitor = Visitor { tenant: tenant.clone(), source: Arc::default() };
        let typed =
            input(json!({"username": username, "password": self.password_of(username)?.expose()}))?;
        let signed_in = password::with_password(&self.node, visitor, Ok(typed)).await?;

        let token = signed_in.credential.token.unwrap_or_default();
        Ok(authenticate(&self.node, Some(&tenant), Arc::default(), Presented::Bearer(&token))
            .await?
            .caller)
    }

    pub async fn sign_out(&self, caller: Caller) -> Result<()> {
        Ok(session::log_out(&self.node, &caller).await?)
    }

    pub async fn allowed<R: Requirement>(&self, caller: &Caller) -> Result<Allowed<R>> {
        Ok(self.node.guard.admit(caller.clone()).await?)
    }
}

/// A use case's input, as the API takes it.
pub fn input<T: DeserializeOwned>(body: Value) -> Result<T> {
    Ok(serde_json::from_value(body)?)
}
