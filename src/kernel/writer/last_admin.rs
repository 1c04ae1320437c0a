//! A tenant keeps one administrator who can sign in and whose role never runs out.

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect, QueryTrait};

use crate::{
    access::{Account, BuiltInRole},
    domain::{Code, Result},
    kernel::Change,
    store::{
        Scoped,
        grants::{self, Column},
        users,
    },
};

/// Refuses if the account losing `lost` would leave the tenant without one.
pub async fn require_another(
    change: &Change<'_>,
    account: &Account,
    lost: &[grants::Model],
) -> Result<()> {
    let (tenant, user) = (change.tenant.id, &account.user);
    let role: BuiltInRole = change.tenant.admin_role();
    let counts =
        |grant: &grants::Model| grant.role_id == Some(role.id()) && !grant.has_conditions();
    let keeps_one = account.grants.iter().any(|grant| counts(grant) && !lost.contains(grant));
    let is_one = user.is_active() && user.invited_at.is_none() && !user.is_service;
    if !is_one || keeps_one || !lost.iter().any(counts) {
        return Ok(());
    }
    let open =
        [Column::EndedAt, Column::UnitId, Column::StartsAt, Column::ExpiresAt, Column::AmountLimit];
    let holders = grants::Entity::of(tenant).filter(Column::RoleId.eq(role.id()));
    let holders = open.iter().fold(holders, |query, column| query.filter(column.is_null()));
    let others = users::people(tenant)
        .filter(
            users::Column::Id
                .in_subquery(holders.select_only().column(Column::UserId).into_query()),
        )
        .filter(users::Column::Id.ne(user.id))
        .filter(users::Column::InvitedAt.is_null())
        .filter(users::Column::SuspendedAt.is_null())
        .filter(users::Column::DeletedAt.is_null());
    others.one(&change.tx).await?.map(drop).ok_or(Code::LastAdmin.into())
}
