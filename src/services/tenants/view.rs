//! Tenants as the platform sees them.

use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use crate::{
    access::Allowed,
    domain::{Page, Paging, Result, needs, text},
    kernel::{Node, events::TenantView},
    store::tenants,
};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct TenantFilter {
    /// Part of the name or slug.
    #[validate(custom(function = text::label))]
    pub q: Option<String>,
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
    let tenant = node.directory.open_named(reference).await?;
    Ok(TenantView::from(&*tenant))
}
