//! Which events hold something about a person.

use std::collections::BTreeSet;

use sea_orm::{
    ColumnTrait, Condition, EntityTrait, ExprTrait, QueryFilter, QuerySelect, sea_query::Expr,
};

use super::{Column, Entity, Fields};
use crate::{
    domain::{
        Email, Result, TenantId, UserId,
        event::{EventType, VENDOR_MARK},
    },
    store::{Connection, inventory::ErasedPerson, rows::Scoped, users},
};

/// The keys of all addresses and usernames that the log has seen a user have or ask for.
pub async fn names_of(db: &Connection, tenant: TenantId, user: UserId) -> Result<BTreeSet<String>> {
    let about_them =
        Entity::of(tenant).filter(Column::SubjectId.eq(user.to_string())).select_only();

    let addresses =
        about_them.clone().filter(Column::EmailKey.is_not_null()).column(Column::EmailKey);
    let addresses: Vec<String> = addresses.distinct().into_tuple().all(&db.orm()).await?;
    let mut names = BTreeSet::from_iter(addresses);

    let kinds = [EventType::UserUpdated, EventType::UserVerificationRequested].map(EventType::name);
    let edits = about_them.filter(Column::Kind.is_in(kinds)).column(Column::Personal);
    for fields in edits.into_tuple::<Fields>().all(&db.orm()).await? {
        let former_username = fields.get("before").map(|profile| &profile["username"]);
        let found = [former_username, fields.get("email")].into_iter().flatten();
        names.extend(found.filter_map(|name| name.as_str()).map(Email::key_of));
    }
    Ok(names)
}

pub async fn tenants_acted_in(db: &Connection, actor: UserId) -> Result<Vec<TenantId>> {
    let theirs = Entity::find().filter(Column::ActorId.eq(actor.to_string()));
    Ok(theirs.select_only().column(Column::TenantId).distinct().into_tuple().all(&db.orm()).await?)
}

/// Leaves out what the vendor's staff did: one of them may have the same imported id.
pub fn done_by(person: &ErasedPerson) -> Condition {
    Condition::all()
        .add(Column::ActorId.eq(person.id.to_string()))
        .add(is_marked_as_vendors().not())
}

/// What one of the vendor's staff did in a tenant. Events of release 0.1.0 have no vendor mark, so
/// the mark is required only where `local_user`, a user of that tenant, has the same id.
pub fn done_as_vendor(staff: UserId, local_user: Option<&users::Model>) -> Condition {
    Condition::all()
        .add(Column::ActorId.eq(staff.to_string()))
        .add_option(local_user.is_some().then(is_marked_as_vendors))
}

pub fn about(person: &ErasedPerson) -> Condition {
    Condition::all().add(Column::SubjectId.eq(person.id.to_string()))
}

/// Attempts under one of their names, from when that name belonged to nobody.
pub fn under_their_names(person: &ErasedPerson) -> Condition {
    Condition::all()
        .add(Column::SubjectId.is_null())
        .add(Column::EmailKey.is_in(person.names.clone()))
}

/// Where nobody was signed in, or an app acted for the user, the IP address and the browser are
/// most likely the subject's.
pub fn from_their_device(person: &ErasedPerson) -> Condition {
    let is_theirs = Condition::any().add(about(person)).add(under_their_names(person));
    Condition::all()
        .add(is_theirs)
        .add(Column::ActorType.is_null().or(Column::ActorType.eq("client")))
}

/// Quotes inside a value are escaped, so nothing that a user types can match.
pub(super) fn is_marked_as_vendors() -> Expr {
    Column::Data.like(format!("%\"{VENDOR_MARK}\":true%"))
}
