//! A small ERP to try things on: the tenant `acme`.

use std::collections::BTreeMap;

use anyhow::Context;
use serde::Deserialize;

use crate::{
    access::Caller,
    domain::{Limit, Timestamp, UserId, secret},
    kernel::{Node, keyring, writer::Mode},
    services::{
        grants::{self, create::NewGrant, view::DutyException},
        policy::{apply, file::PolicyFile},
        setup,
        users::{self, create::NewUser},
    },
    store::tenants,
};

pub const SLUG: &str = "acme";
const POLICY: &str = include_str!("../../policies/examples/erp.toml");
const PEOPLE: &str = include_str!("../../policies/examples/erp-people.toml");

#[derive(Deserialize)]
struct People {
    people: Vec<Person>,
}

#[derive(Deserialize)]
struct Person {
    name: String,
    username: String,
    about: String,
    roles: Vec<String>,
    #[serde(default)]
    grants: Vec<SampleGrant>,
}

#[derive(Deserialize)]
struct SampleGrant {
    role: String,
    unit: Option<String>,
    limit: Option<Limit>,
    days: Option<i64>,
    exception: Option<DutyException>,
}

pub struct SampleSignIn {
    pub email: String,
    pub password: String,
    pub about: String,
}

/// Adds the tenant if it is absent. Returns the sign-ins, or none if `acme` is not the demo's.
pub async fn ensure(node: &Node) -> anyhow::Result<Vec<SampleSignIn>> {
    let People { people } = toml::from_str(PEOPLE)?;
    // The passwords are printed at every start, so they have to be kept in the clear.
    let path = node.config.data_dir.join("demo-passwords.json");

    let lock = node.db.lock_for_setup().await?;
    if tenants::by_slug(&node.db.reader, SLUG).await?.is_none() {
        let passwords: BTreeMap<String, String> =
            people.iter().map(|person| (email(person), secret::random_phrase())).collect();
        setup::make_data_dir(&node.config)?;
        keyring::write_private(&path, &serde_json::to_string_pretty(&passwords)?)?;
        populate(node, &passwords).await.context("cannot add the demo")?;
    }
    lock.release().await?;

    let mut passwords: BTreeMap<String, String> = match std::fs::read(&path) {
        Ok(stored) => serde_json::from_slice(&stored)?,
        Err(_) => BTreeMap::new(),
    };
    let sign_in = |person: Person| {
        let (email, password) = passwords.remove_entry(&email(&person))?;
        Some(SampleSignIn { email, password, about: person.about })
    };
    Ok(people.into_iter().filter_map(sign_in).collect())
}

async fn populate(node: &Node, passwords: &BTreeMap<String, String>) -> anyhow::Result<()> {
    let platform = node.command_line(node.directory.platform().await?).into_operator()?;
    let policy = PolicyFile::parse(POLICY, None)?;
    apply::apply(node, &platform, policy, apply::Options::default()).await?;

    let operator = node.command_line(node.directory.open_named(SLUG).await?);
    for person in toml::from_str::<People>(PEOPLE)?.people {
        let new = NewUser {
            password: passwords.get(&email(&person)).map(|password| password.as_str().into()),
            email: email(&person),
            name: Some(person.name),
            username: Some(person.username),
            roles: Some(person.roles),
            ..NewUser::default()
        };
        let user = users::create::create(node, &operator.clone().into_operator()?, new).await?;

        let user_id = user.id.parse()?;
        for sample in person.grants {
            add_grant(node, &operator, user_id, sample).await?;
        }
    }
    Ok(())
}

async fn add_grant(
    node: &Node,
    operator: &Caller,
    user_id: UserId,
    sample: SampleGrant,
) -> anyhow::Result<()> {
    let in_days = |days| node.now().whole_second().plus_seconds(days * Timestamp::DAY);
    let new = NewGrant {
        user_id,
        role: Some(sample.role),
        permission: None,
        unit: sample.unit,
        starts_at: None,
        expires_at: sample.days.map(in_days),
        limit: sample.limit,
        reason: None,
        exception: sample.exception,
    };
    grants::create::create(node, &operator.clone().into_operator()?, new, Mode::Save).await?;
    Ok(())
}

fn email(person: &Person) -> String {
    format!("{}@acme.example", person.username)
}
