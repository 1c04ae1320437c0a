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
        let first_name = text::present(self.first_name);
        let last_name = text::present(self.last_name);
        let name = text::present(self.name).or_else(|| full_name(&first_name, &last_name));
        if name.is_none() {
            let missing = match (&first_name, &last_name) {
                (Some(_), _) => "last_name",
                (_, Some(_)) => "first_name",
                _ => "name",
            };
            problems.add(missing, text::REQUIRED);
        }

        let email = Email { key: Email::key_of(&self.email), address: text::visible(&self.email) };
        let mut user = users::Model {
            first_name,
            last_name,
            phone: text::present(self.phone),
            ..users::Model::new(tenant.id, &name.unwrap_or_default(), email, now)
        };
        user.set_username(self.username.as_deref());
        user.set_external_id(self.external_id.as_deref());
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
    check_unique(&change.tx, user, Audience::Public).await?;
    check_room(change, 1).await?;

    change.record(event.about(user));
    users::insert_all(&change.tx, vec![user.clone()]).await
}

/// Who is told that a value is taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    /// Is told if a deleted user has it: lists hide those, so an admin would search in vain.
    Admin,
    /// Learns nothing about the other user.
    Public,
}

/// A deleted user's values stay taken.
pub async fn check_unique(db: &Connection, user: &users::Model, audience: Audience) -> Result<()> {
    const OF_A_DELETED_USER: &str =
        "This belongs to a deleted user. Restore them, or erase them to free it";
    let keys = [
        ("username", UniqueKey::Username, "Username already exists"),
        ("email", UniqueKey::Email, "Email already in use"),
        ("external_id", UniqueKey::ExternalId, "Already in use"),
    ];

    let mut problems = Problems::default();
    for (field, key, message) in keys {
        let Some(value) = key.of(user) else { continue };
        let holder = users::by_key(db, user.tenant_id, key, value).await?;
        let Some(holder) = holder.filter(|holder| holder.id != user.id) else { continue };

        let says_deleted = audience == Audience::Admin && holder.deleted_at.is_some();
        problems.add_taken(field, if says_deleted { OF_A_DELETED_USER } else { message });
    }
    problems.finish()
}

/// Refuses if this many more users would exceed the tenant's `max_users`.
pub async fn check_room(change: &Change<'_>, newcomers: u64) -> Result<()> {
    check_room_in(&change.tx, &change.tenant, newcomers).await
}

/// Like `check_room`, ahead of a change.
pub async fn check_room_in(db: &Connection, tenant: &Tenant, newcomers: u64) -> Result<()> {
    let Some(most) = tenant.max_users.filter(|_| newcomers > 0) else { return Ok(()) };
    let present = users::count_people(db, tenant.id).await?;
    if present + newcomers > u64::from(most.unsigned_abs()) {
        return Err(Error::from(Code::UserLimitReached).with("max_users", most));
    }
    Ok(())
}
