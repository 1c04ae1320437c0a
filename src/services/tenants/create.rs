//! Creates a tenant, with its first administrator.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::presets;
use crate::{
    access::{Allowed, BuiltInRole},
    domain::{Problems, Result, Secret, needs, text},
    kernel::{
        Change, Node,
        events::{Payload, TenantCreated, TenantView},
    },
    services::users::create::{self, NewUser},
    store::{Packed, tenants},
};

#[derive(Default, Deserialize, Validate, ToSchema)]
#[schema(example = json!({
    "name": "Globex", "slug": "globex", "admin": {"name": "Ann Lee", "email": "ann@example.com"}
}))]
pub struct NewTenant {
    #[validate(custom(function = text::name))]
    pub name: String,
    /// Names the tenant in URLs. It never changes.
    #[validate(custom(function = text::slug))]
    pub slug: String,
    /// `erp` (the default), `single-admin`, `workforce-jwt`, `self-service`, `web-session` or
    /// `pci`.
    pub preset: Option<String>,
    #[validate(range(min = 1, max = 2_000_000_000))]
    pub max_users: Option<i32>,
    /// Host names that stand for this tenant.
    #[validate(custom(function = text::domains))]
    pub domains: Option<Vec<String>>,
    #[validate(nested)]
    pub admin: Option<FirstAdmin>,
}

#[derive(Deserialize, Validate, ToSchema)]
pub struct FirstAdmin {
    #[validate(custom(function = text::name))]
    pub name: String,
    #[validate(custom(function = text::email))]
    pub email: String,
    /// Without one they are invited by mail.
    pub password: Option<Secret>,
}

pub async fn create(
    node: &Node,
    founder: &Allowed<needs::ManageTenants>,
    input: NewTenant,
) -> Result<TenantView> {
    let mut problems = Problems::of(&input);
    let mut row = tenants::Model::new(&input.slug, &input.name, node.now())?;
    problems.absorb(presets::apply(input.preset.as_deref().unwrap_or("erp"), &mut row))?;
    row.max_users = input.max_users.or(row.max_users);
    if tenants::by_slug(&node.db.reader, &input.slug).await?.is_some() {
        problems.add_taken("slug", "This slug is already taken");
    }

    let mut admin = None;
    if let Some(FirstAdmin { name, email, password }) = input.admin {
        let new = NewUser::holding(BuiltInRole::TenantAdmin, &name, &email, password);
        let tenant = node.directory.detached(row.clone())?;
        let prepared = create::prepare(node, &tenant, new).await;
        admin = problems.absorb(prepared.map_err(|error| error.within("admin")))?;
    }
    problems.finish()?;

    let mut change = found(node, founder, &mut row, &input.domains.unwrap_or_default()).await?;
    if let Some(admin) = admin {
        create::insert(&mut change, founder, admin).await?;
    }
    super::save(change, &row).await?;
    Ok(TenantView::from(&row))
}

/// Begins the change that creates the tenant. The caller adds to it and commits.
pub(crate) async fn found<'n>(
    node: &'n Node,
    founder: &Allowed<needs::ManageTenants>,
    row: &mut tenants::Model,
    domains: &[String],
) -> Result<Change<'n>> {
    let mut change = Change::founding(node, founder, row.clone()).await?;
    row.domains = Packed(super::claim_domains(&change, domains).await?);

    let event = TenantCreated { after: Some(TenantView::from(&*row)) }.about(&*row);
    super::record_in_both(&mut change, event)?;
    Ok(change)
}
