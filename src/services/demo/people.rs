//! The sample people, as they are on the tenant's first day.

use serde::Deserialize;
use serde_json::{Value, json};

use super::stage::{Stage, input};
use crate::{
    kernel::writer::Mode,
    services::{grants, users},
};

const PEOPLE: &str = include_str!("../../../policies/examples/erp-people.toml");

#[derive(Deserialize)]
struct People {
    people: Vec<Person>,
}

#[derive(Deserialize)]
pub struct Person {
    name: String,
    username: String,
    /// Only those who have it are offered as a sign-in.
    pub about: Option<String>,
    unit: String,
    /// A username.
    manager: Option<String>,
    roles: Vec<String>,
    #[serde(default)]
    grants: Vec<Value>,
}

impl Person {
    pub fn email(&self) -> String {
        email_of(&self.username)
    }
}

pub fn email_of(username: &str) -> String {
    format!("{username}@acme.example")
}

pub fn all() -> anyhow::Result<Vec<Person>> {
    Ok(toml::from_str::<People>(PEOPLE)?.people)
}

/// The operator makes the accounts, and the tenant's admin does the rest.
pub async fn hire(stage: &mut Stage) -> anyhow::Result<()> {
    let people = all()?;
    let operator = stage.operator().await?.into_operator()?;
    for person in &people {
        let Person { name, username, unit, roles, .. } = person;
        let new = json!({
            "name": name, "username": username, "email": person.email(), "unit": unit,
            "roles": roles
        });
        let password = stage.password_of(username)?;
        let user = users::create::create_with_random_password(
            &stage.node,
            &operator,
            input(new)?,
            &password,
        )
        .await?;
        stage.ids.insert(username.clone(), user.id.parse()?);
    }

    let admin = stage.sign_in("admin").await?;
    for person in people {
        let id = stage.id_of(&person.username)?;
        if let Some(manager) = person.manager {
            let patch = input(json!({"manager_id": stage.id_of(&manager)?}))?;
            users::edit::update(&stage.node, &stage.allowed(&admin).await?, id, patch).await?;
        }
        for mut grant in person.grants {
            grant["user_id"] = json!(id);
            grants::create::create(
                &stage.node,
                &stage.allowed(&admin).await?,
                input(grant)?,
                Mode::Save,
            )
            .await?;
        }
    }
    stage.sign_out(admin).await
}
