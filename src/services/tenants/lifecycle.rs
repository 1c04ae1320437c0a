//! Changing, suspending and deleting a tenant.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    access::Allowed,
    domain::{Code, Error, Result, needs, text},
    kernel::{
        Change, Node,
        events::{
            Payload, TenantDeleted, TenantResumed, TenantSuspended, TenantUpdated, TenantView,
        },
        writer,
    },
    store::{self, Packed, credentials, one_time_secrets, tenants},
};

type Admin = Allowed<needs::ManageTenants>;

/// What is left out stays.
#[derive(Default, Deserialize, Validate, ToSchema)]
#[serde(default)]
#[schema(example = json!({"name": "Globex Group", "max_users": 500}))]
pub struct TenantPatch {
    #[validate(custom(function = text::name))]
    pub name: Option<String>,
    /// Only the current slug is accepted: a slug never changes.
    pub slug: Option<String>,
    /// `null` lifts the limit.
    #[serde(deserialize_with = "text::nullable")]
    #[validate(range(min = 1, max = 2_000_000_000))]
    pub max_users: Option<Option<i32>>,
    #[validate(custom(function = text::domains))]
    pub domains: Option<Vec<String>>,
}

pub async fn update(
    node: &Node,
    admin: &Admin,
    reference: &str,
    patch: TenantPatch,
) -> Result<TenantView> {
    let (change, mut row) = begin(node, admin, reference).await?;
    if patch.slug.is_some_and(|slug| slug != row.slug) {
        return Err(Error::invalid("slug", "A slug never changes"));
    }

    if let Some(name) = patch.name {
        row.rename(&name);
    }
    if let Some(domains) = patch.domains {
        row.domains = Packed(super::claim_domains(&change, &domains).await?);
    }
    row.max_users = patch.max_users.unwrap_or(row.max_users);
    finish(change, row, |before, after| TenantUpdated { before, after }).await
}

pub async fn suspend(node: &Node, admin: &Admin, reference: &str) -> Result<TenantView> {
    let (mut change, mut row) = begin(node, admin, reference).await?;
    row.suspended_at.get_or_insert(change.now);
    close(&mut change, admin, &row).await?;
    finish(change, row, |before, after| TenantSuspended { before, after }).await
}

pub async fn resume(node: &Node, admin: &Admin, reference: &str) -> Result<TenantView> {
    let (change, mut row) = begin(node, admin, reference).await?;
    if row.suspended_at.take().is_some() {
        // The suspension's job may not have got to them all, and none may work again.
        store::delete_all_of::<credentials::Model>(&change.tx, row.id).await?;
        store::delete_all_of::<one_time_secrets::Model>(&change.tx, row.id).await?;
    }
    finish(change, row, |before, after| TenantResumed { before, after }).await
}

pub async fn delete(node: &Node, admin: &Admin, reference: &str) -> Result<TenantView> {
    let (mut change, mut row) = begin(node, admin, reference).await?;
    row.deleted_at = Some(change.now);
    close(&mut change, admin, &row).await?;
    finish(change, row, |before, after| TenantDeleted { before, after }).await
}

async fn begin<'n>(
    node: &'n Node,
    admin: &Admin,
    reference: &str,
) -> Result<(Change<'n>, tenants::Model)> {
    let tenant = node.directory.open_named(reference).await?;
    let (change, _) = Change::with_platform(node, admin, tenant.id).await?;
    let row = change.tenant.to_row()?;
    Ok((change, row))
}

async fn close(change: &mut Change<'_>, admin: &Admin, row: &tenants::Model) -> Result<()> {
    if change.tenant.is_platform() {
        return Err(Code::Conflict.saying("The platform cannot be suspended or deleted"));
    }
    writer::close_tenant(change, admin, row).await
}

/// `event` makes the event from the tenant before and after.
async fn finish<P: Payload>(
    mut change: Change<'_>,
    row: tenants::Model,
    event: fn(TenantView, TenantView) -> P,
) -> Result<TenantView> {
    if row != change.tenant.to_row()? {
        let event = event(TenantView::from(&*change.tenant), TenantView::from(&row)).about(&row);
        super::record_in_both(&mut change, event)?;
    }
    super::save(change, &row).await?;
    Ok(TenantView::from(&row))
}
