//! Making a user, and the checks that every way of making one shares.

use sea_orm::{ColumnTrait, ConnectionTrait, PaginatorTrait, QueryFilter};
use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::view::User;
use crate::{
    access::{Account, Allowed, BuiltInRole, Caller, Tenant, hierarchy},
    adapters::password,
    domain::{
        Code, Email, Error, Problems, Result, Secret, Timestamp, UserId, event::EventType, needs,
        text,
    },
    services::{
        Change, Node,
        auth::{invitations, passwords},
        grants,
    },
    store::{
        self,
        users::{self, Column},
    },
};

/// With neither `password` nor `password_hash` the user is invited by mail.
#[derive(Default, Deserialize, Validate, ToSchema)]
#[serde(default)]
#[schema(example = json!({"name": "Ann Lee", "email": "ann@example.com", "roles": ["user"]}))]
pub struct NewUser {
    #[validate(custom(function = text::email))]
    #[schema(required)]
    pub email: String,
    /// Or `first_name` and `last_name`.
    #[validate(custom(function = text::label))]
    pub name: Option<String>,
    #[validate(custom(function = text::label))]
    pub first_name: Option<String>,
    #[validate(custom(function = text::label))]
    pub last_name: Option<String>,
    pub password: Option<Secret>,
    /// Made by another system: bcrypt, Argon2, PBKDF2 or scrypt.
    pub password_hash: Option<Secret>,
    /// By default `user`.
    #[validate(custom(function = text::references), length(max = 200))]
    pub roles: Option<Vec<String>>,
    #[validate(custom(function = text::username))]
    pub username: Option<String>,
    #[validate(custom(function = text::phone))]
    pub phone: Option<String>,
    /// The user's key in another system.
    #[validate(custom(function = text::label))]
    pub external_id: Option<String>,
}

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

/// A user who is checked and hashed, and so ready for a change.
pub struct Prepared {
    user: users::Model,
    roles: Vec<String>,
}

impl NewUser {
    pub fn holding(role: BuiltInRole, name: &str, email: &str, password: Option<Secret>) -> Self {
        let (name, roles) = (Some(name.into()), Some(vec![role.id().to_string()]));
        Self { name, email: email.into(), password, roles, ..Self::default() }
    }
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

pub async fn create(
    node: &Node,
    admin: &Allowed<needs::ManageUsers>,
    input: NewUser,
) -> Result<User> {
    let prepared = prepare(node, &admin.tenant, input).await?;
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let id = admit(&mut change, &admin, prepared).await?;
    User::commit(change, id).await
}

pub(in crate::services) async fn prepare(
    node: &Node,
    tenant: &Tenant,
    input: NewUser,
) -> Result<Prepared> {
    let (mut problems, now) = (Problems::of(&input), node.now());
    let NewUser { email, name, first_name, last_name, username, phone, external_id, .. } = input;
    let details = Details { email, name, first_name, last_name, username, phone, external_id };
    let mut user = details.into_user(tenant, now, &mut problems);
    user.email_verified_at = Some(now);
    let roles = input.roles.unwrap_or_else(|| vec![BuiltInRole::User.id().to_string()]);
    let policy = node.directory.policy(tenant).await?;
    problems.absorb(grants::find_roles(&policy, &roles))?;
    problems.absorb(check_unique(&node.db.reader, &user).await)?;
    match (&input.password, &input.password_hash) {
        (Some(_), Some(_)) => problems.add("password_hash", "Give a password or a hash, not both"),
        (Some(new), None) => {
            problems.absorb(passwords::check(node, tenant, &user, new).await)?;
        }
        (None, Some(hash)) => match password::import(hash.expose()) {
            Ok(hash) => user.set_password(hash, now),
            Err(cause) => problems.add("password_hash", cause),
        },
        (None, None) => user.invited_at = Some(now),
    }
    problems.finish()?;
    if let Some(new) = &input.password {
        user.set_password(node.hasher.hash(tenant.id, new).await?, now);
    }
    Ok(Prepared { user, roles })
}

pub(in crate::services) async fn admit(
    change: &mut Change<'_>,
    admin: &Caller,
    Prepared { user, roles }: Prepared,
) -> Result<UserId> {
    let policy = change.policy().await?;
    let mut given = Vec::new();
    for role in grants::find_roles(&policy, &roles)? {
        let grant = grants::of_role(change, user.id, role.id, &role.name);
        // Whoever may make users may give what everybody gets.
        if role.id != BuiltInRole::User.id() {
            hierarchy::may_grant(admin, &policy, &grant)?;
        }
        given.push(grant);
    }
    insert(change, &user, EventType::UserCreated).await?;
    grants::give(change, &Account::new(user.clone()), given).await?;
    if user.invited_at.is_some() {
        invitations::send(change, &user).await?;
    }
    Ok(user.id)
}

pub async fn insert(change: &mut Change<'_>, user: &users::Model, event: EventType) -> Result<()> {
    check_unique(&change.tx, user).await?;
    check_room(change, 1).await?;
    change.record(event.about(user));
    store::insert(&change.tx, user.clone()).await
}

/// A deleted user's values stay taken.
pub async fn check_unique(db: &impl ConnectionTrait, user: &users::Model) -> Result<()> {
    let mut problems = Problems::default();
    let keys = [
        ("username", Column::UsernameKey, user.username_key.clone(), "Username already exists"),
        ("email", Column::EmailKey, Some(user.email_key.clone()), "Email already in use"),
        ("external_id", Column::ExternalId, user.external_id.clone(), "Already in use"),
    ];
    for (field, column, key, message) in keys {
        let Some(key) = key else { continue };
        let holder = users::find(db, user.tenant_id, column, key).await?;
        if holder.is_some_and(|holder| holder.id != user.id) {
            problems.add_taken(field, message);
        }
    }
    problems.finish()
}

pub async fn check_room(change: &Change<'_>, newcomers: u64) -> Result<()> {
    let Some(most) = change.tenant.max_users.filter(|_| newcomers > 0) else { return Ok(()) };
    let present = users::people(change.tenant.id).filter(Column::DeletedAt.is_null());
    match present.count(&change.tx).await? + newcomers <= u64::from(most.unsigned_abs()) {
        true => Ok(()),
        false => Err(Error::from(Code::UserLimitReached).with("max_users", most)),
    }
}
