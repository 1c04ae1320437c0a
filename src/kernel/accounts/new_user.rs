//! The checks that every way of making a user shares.

use crate::{
    access::Tenant,
    domain::{Code, Email, Error, Problems, Result, Timestamp, text},
    kernel::{Change, events::Payload},
    store::{
        Connection,
        users::{self, UniqueKey},
    },
};

/// What describes a person, already validated field by field.
#[derive(Default)]
pub struct Details {
    pub email: String,
    pub name: Option<String>,
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub username: Option<String>,
    pub phone: Option<String>,
    pub external_id: Option<String>,
}

impl Details {
    pub fn into_user(
        self,
        tenant: &Tenant,
        now: Timestamp,
        problems: &mut Problems,
    ) -> users::Model {
        let (first_name, last_name) =
            (text::present(self.first_name), text::present(self.last_name));
        let name = text::present(self.name).or_else(|| full_name(&first_name, &last_name));
        if name.is_none() {
            let missing = match (&first_name, &last_name) {
                (Some(_), _) => "last_name",
                (_, Some(_)) => "first_name",
                _ => "name",
            };
            problems.add(missing, text::REQUIRED);
        }
        let email = Email { key: Email::key_of(&self.email), address: self.email.trim().into() };
        let mut user = users::Model {
            first_name,
            last_name,
            username: text::present(self.username),
            phone: text::present(self.phone),
            external_id: text::present(self.external_id),
            ..users::Model::new(tenant.id, &name.unwrap_or_default(), email, now)
        };
        user.derive_keys();
        user
    }
}

pub fn full_name(first: &Option<String>, last: &Option<String>) -> Option<String> {
    Some(format!("{} {}", first.as_ref()?, last.as_ref()?))
}

pub async fn insert(
    change: &mut Change<'_>,
    user: &users::Model,
    event: impl Payload,
) -> Result<()> {
    check_unique(&change.tx, user).await?;
    check_room(change, 1).await?;
    change.record(event.about(user));
    users::insert_all(&change.tx, vec![user.clone()]).await
}

/// A deleted user's values stay taken.
pub async fn check_unique(db: &Connection, user: &users::Model) -> Result<()> {
    let mut problems = Problems::default();
    let keys = [
        ("username", UniqueKey::Username, "Username already exists"),
        ("email", UniqueKey::Email, "Email already in use"),
        ("external_id", UniqueKey::ExternalId, "Already in use"),
    ];
    for (field, key, message) in keys {
        let Some(value) = key.of(user) else { continue };
        let holder = users::by_key(db, user.tenant_id, key, value).await?;
        if holder.is_some_and(|holder| holder.id != user.id) {
            problems.add_taken(field, message);
        }
    }
    problems.finish()
}

pub async fn check_room(change: &Change<'_>, newcomers: u64) -> Result<()> {
    let Some(most) = change.tenant.max_users.filter(|_| newcomers > 0) else { return Ok(()) };
    let present = users::count_people(&change.tx, change.tenant.id).await?;
    if present + newcomers > u64::from(most.unsigned_abs()) {
        return Err(Error::from(Code::UserLimitReached).with("max_users", most));
    }
    Ok(())
}
