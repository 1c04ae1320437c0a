//! An admin makes a user.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{
    placement::{self, Placement},
    view::User,
};
use crate::{
    access::{Allowed, BuiltInRole, Caller, Tenant},
    adapters::password,
    domain::{Problems, Result, Secret, Timestamp, UserId, needs, text},
    kernel::{
        Change, Node,
        accounts::{
            address,
            new_user::{self, Audience, Details},
            passwords,
        },
        events::UserCreated,
        writer::{self, AccountEdit, Authority, StatusChange},
    },
    store::users,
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
    pub manager_id: Option<UserId>,
    /// The code or id of the unit that they work in. It grants nothing.
    pub unit: Option<String>,
    /// From then on their credentials and access are dead.
    pub leaves_at: Option<Timestamp>,
}

/// A new user whose input is validated and whose password is hashed. Hashing is slow, so it comes
/// before the change takes its lock.
pub struct Prepared {
    user: users::Model,
    roles: Vec<String>,
    placement: Placement,
    leaves_at: Option<Timestamp>,
}

impl NewUser {
    pub fn holding(role: BuiltInRole, name: &str, email: &str, password: Option<Secret>) -> Self {
        Self {
            name: Some(name.into()),
            email: email.into(),
            password,
            roles: Some(vec![role.id().to_string()]),
            ..Self::default()
        }
    }
}

pub async fn create(
    node: &Node,
    admin: &Allowed<needs::ManageUsers>,
    input: NewUser,
) -> Result<User> {
    let prepared = prepare(node, &admin.tenant, input).await?;
    save(node, admin, prepared).await
}

/// For a password that is random, and so is not judged. That would load dictionaries which stay in
/// memory for good.
pub async fn create_with_random_password(
    node: &Node,
    admin: &Allowed<needs::ManageUsers>,
    input: NewUser,
    password: &Secret,
) -> Result<User> {
    let mut prepared = prepare(node, &admin.tenant, input).await?;
    prepared.user.set_password(node.hasher.hash(admin.tenant.id, password).await?, node.now());
    prepared.user.invited_at = None;
    save(node, admin, prepared).await
}

async fn save(
    node: &Node,
    admin: &Allowed<needs::ManageUsers>,
    prepared: Prepared,
) -> Result<User> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let id = insert(&mut change, &admin, prepared).await?;
    User::commit(change, id).await
}

pub(crate) async fn prepare(node: &Node, tenant: &Tenant, input: NewUser) -> Result<Prepared> {
    let now = node.now();
    let mut problems = Problems::of(&input);
    let NewUser { email, name, first_name, last_name, username, phone, external_id, .. } = input;
    let details = Details { email, name, first_name, last_name, username, phone, external_id };
    let mut user = details.into_user(tenant, now, &mut problems);
    user.email_verified_at = Some(now);

    let roles = input.roles.unwrap_or_else(|| vec![BuiltInRole::User.id().to_string()]);
    let policy = node.directory.policy(tenant).await?;
    problems.absorb(policy.find_roles("roles", &roles))?;
    problems.absorb(new_user::check_unique(&node.db.reader, &user, Audience::Admin).await)?;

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
    let placement = Placement { manager_id: Some(input.manager_id), unit: Some(input.unit) };
    Ok(Prepared { user, roles, placement, leaves_at: input.leaves_at })
}

pub(crate) async fn insert(
    change: &mut Change<'_>,
    admin: &Caller,
    Prepared { mut user, roles, placement, leaves_at }: Prepared,
) -> Result<UserId> {
    let policy = change.policy().await?;
    let mut edit = AccountEdit::of_newcomer(user.clone());
    if leaves_at.is_some() {
        edit = edit.with_status(StatusChange::Leave { at: leaves_at });
    }
    for role in policy.find_roles("roles", &roles)? {
        edit.give(writer::of_role(change, user.id, role.id, &role.name));
    }

    new_user::insert(change, &user, UserCreated { imported: None }).await?;
    writer::write_account(change, Authority::Admin(admin), edit).await?;
    placement::place(change, admin, &mut user, placement).await?;
    if user.invited_at.is_some() && leaves_at.is_none_or(|at| change.now < at) {
        address::invite(change, &user).await?;
    }
    Ok(user.id)
}
