//! Finds the tenant that a request names: by path prefix, by header or by host.

use axum::http::{HeaderMap, Uri};

use crate::{
    access::Tenant,
    domain::{Code, Result},
    kernel::Node,
};

/// Takes `/t/{slug}` off the front of the URI, and returns the slug.
pub fn strip_prefix(uri: &mut Uri) -> Option<String> {
    let whole = uri.path_and_query()?.as_str().strip_prefix("/t/")?;
    let (slug, rest) = whole.split_at(whole.find(['/', '?']).unwrap_or(whole.len()));
    let slug = slug.to_owned();
    *uri = if rest.starts_with('/') { rest.parse() } else { format!("/{rest}").parse() }.ok()?;
    Some(slug)
}

pub async fn named(
    node: &Node,
    prefix: Option<&str>,
    headers: &HeaderMap,
    host: Option<&str>,
) -> Result<Option<Tenant>> {
    let mut found: Option<Tenant> = None;
    if let Some(prefix) = prefix {
        agree(node, &mut found, prefix).await?;
    }
    for header in headers.get_all("x-tenant").into_iter().filter(|header| !header.is_empty()) {
        agree(node, &mut found, header.to_str().map_err(|_| Code::TenantNotFound)?).await?;
    }
    if let Some(host) = host.filter(|host| may_name_a_tenant(node, host))
        && let Some(reference) = Box::pin(by_host(node, host.to_ascii_lowercase())).await?
    {
        agree(node, &mut found, &reference).await?;
    }
    Ok(found)
}

/// Sets `found` to the tenant that `reference` names. Fails if it is another tenant already.
async fn agree(node: &Node, found: &mut Option<Tenant>, reference: &str) -> Result<()> {
    if found.as_ref().is_some_and(|found| found.slug == reference) {
        return Ok(());
    }

    let tenant = node.directory.open_named(reference).await?;
    if found.get_or_insert_with(|| tenant.clone()).id != tenant.id {
        return Err(Code::TenantMismatch.into());
    }
    Ok(())
}

fn may_name_a_tenant(node: &Node, host: &str) -> bool {
    let is_address = host.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    if is_address || !host.contains('.') || host.len() > 255 {
        return false;
    }

    // The host in `https://host:port`.
    let own = node.public_url.split(['/', ':']).nth(3);
    !own.is_some_and(|own| own.eq_ignore_ascii_case(host))
}

async fn by_host(node: &Node, host: String) -> Result<Option<String>> {
    let base = node.config.base_domain.as_deref();
    let label = base.and_then(|base| host.strip_suffix(base)?.strip_suffix('.'));
    match label.filter(|label| !label.contains('.')) {
        Some(slug) => Ok(Some(slug.into())),
        None => Ok(node.directory.owner_of_host(&host).await?.map(|id| id.to_string())),
    }
}
