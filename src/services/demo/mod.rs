//! A small ERP to try things on: the tenant `acme`, with a past.

mod people;
mod stage;
mod story;

use std::{
    collections::BTreeMap,
    sync::atomic::{AtomicBool, Ordering},
};

use anyhow::Context;

use self::{people::Person, stage::Stage};
use crate::{
    domain::secret,
    kernel::{Node, keyring},
    services::setup,
    store::tenants,
};

pub const SLUG: &str = "acme";

pub struct SampleSignIn {
    pub email: String,
    pub password: String,
    pub about: String,
}

/// Whether this node was started with the demo.
#[derive(Default)]
struct Shown(AtomicBool);

/// Adds the tenant if it is absent. Returns the sign-ins, or none if `acme` is not the demo's.
pub async fn ensure(node: &Node) -> anyhow::Result<Vec<SampleSignIn>> {
    let people = people::all()?;
    // The passwords are printed at every start, so they have to be kept in the clear.
    let path = node.config.data_dir.join("demo-passwords.json");

    let lock = node.db.lock_for_setup().await?;
    if tenants::by_slug(&node.db.reader, SLUG).await?.is_none() {
        let passwords: BTreeMap<String, String> =
            people.iter().map(|person| (person.email(), secret::random_phrase())).collect();
        setup::make_data_dir(&node.config)?;
        keyring::write_private(&path, &serde_json::to_string_pretty(&passwords)?)?;
        let stage = Stage::set(node, passwords).await?;
        Box::pin(story::play(stage)).await.context("cannot add the demo")?;
    }
    lock.release().await?;
    node.state::<Shown>().0.store(true, Ordering::Relaxed);

    let mut passwords: BTreeMap<String, String> = match std::fs::read(&path) {
        Ok(stored) => serde_json::from_slice(&stored)?,
        Err(_) => BTreeMap::new(),
    };
    let sign_in = |person: Person| {
        let (email, password) = passwords.remove_entry(&person.email())?;
        Some(SampleSignIn { email, password, about: person.about? })
    };
    Ok(people.into_iter().filter_map(sign_in).collect())
}

pub fn is_shown(node: &Node) -> bool {
    node.state::<Shown>().0.load(Ordering::Relaxed)
}
