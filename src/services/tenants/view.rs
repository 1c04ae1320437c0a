//! Tenants as the platform sees them, and as their own sign-in page does.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use crate::{
    access::{Allowed, Tenant},
    domain::{
        Page, Paging, ProviderId, Result, Settings, TenantId, Timestamp, needs,
        settings::{Branding, PasswordPolicy, RegistrationMode},
        text,
    },
    services::{Node, providers, users::view::TenantName},
    store::{self, providers::ProviderKind, tenants},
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

/// What anyone may know of a tenant: enough to draw its sign-in page.
#[derive(Serialize, ToSchema)]
pub struct Entrance {
    #[serde(flatten)]
    pub tenant: TenantName,
    pub registration: RegistrationMode,
    pub password: PasswordPolicy,
    pub branding: Branding,
    pub providers: Vec<ProviderButton>,
}

#[derive(Serialize, ToSchema)]
pub struct ProviderButton {
    pub id: ProviderId,
    #[schema(example = "Google")]
    pub name: String,
    pub kind: ProviderKind,
    /// Send the browser here, with `?next=` if it should end up elsewhere than the dashboard.
    pub url: String,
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

pub async fn entrance(node: &Node, tenant: &Tenant) -> Result<Entrance> {
    let Settings { registration, password, branding, .. } = tenant.settings().clone();
    let all = store::providers::all(&node.db.reader, tenant.id).await?.into_iter();
    let button = |row: store::providers::Model| {
        let url = providers::url_of(node, tenant, &row, "start");
        ProviderButton { id: row.id, name: row.name, kind: row.kind, url }
    };
    let providers = all.filter(|row| row.is_enabled).map(button).collect();
    Ok(Entrance { tenant: tenant.into(), registration, password, branding, providers })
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
