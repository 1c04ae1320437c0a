//! Tenants as the platform sees them.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use crate::{
    access::Allowed,
    domain::{Page, Paging, Result, TenantId, Timestamp, needs, text},
    kernel::Node,
    store::tenants,
};

#[derive(Serialize, ToSchema)]
#[schema(as = Tenant)]
pub struct TenantView {
    pub id: TenantId,
    #[schema(example = "Acme")]
    pub name: String,
    #[schema(example = "acme")]
    pub slug: String,
    pub status: TenantStatus,
    #[schema(required)]
    pub max_users: Option<i32>,
    pub domains: Vec<String>,
    #[schema(required)]
    pub external_id: Option<String>,
    pub created_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum TenantStatus {
    Active,
    Suspended,
    Deleted,
}

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct TenantFilter {
    /// Part of the name or slug.
    #[validate(custom(function = text::label))]
    pub q: Option<String>,
}

impl From<&tenants::Model> for TenantView {
    fn from(row: &tenants::Model) -> Self {
        Self {
            id: row.id,
            name: row.name.clone(),
            slug: row.slug.clone(),
            status: match (row.deleted_at, row.suspended_at) {
                (Some(_), _) => TenantStatus::Deleted,
                (_, Some(_)) => TenantStatus::Suspended,
                _ => TenantStatus::Active,
            },
            max_users: row.max_users,
            domains: row.domains.0.clone(),
            external_id: row.external_id.clone(),
            created_at: row.created_at,
        }
    }
}

pub async fn list(
    node: &Node,
    _: &Allowed<needs::ManageTenants>,
    filter: &TenantFilter,
    paging: &Paging,
) -> Result<Page<TenantView>> {
    let rows = tenants::page(&node.db.reader, filter.q.as_deref(), paging).await?;
    Ok(paging.page(rows, |row| row.id).map(|row| (&row).into()))
}

pub async fn get(
    node: &Node,
    _: &Allowed<needs::ManageTenants>,
    reference: &str,
) -> Result<TenantView> {
    Ok((&*node.directory.open_named(reference).await?).into())
}
