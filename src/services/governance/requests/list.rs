//! Finding requests: one's own, those that wait for one, and all.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::{approvers::Desk, find, view::AccessRequest};
use crate::{
    access::{Account, Caller},
    domain::{Error, Page, Paging, RequestId, Result, Right},
    kernel::{Node, Reader},
    store::requests::{self, Filter, Model, RequestStatus},
};

const REQUESTS_PER_READ: u64 = 500;

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct RequestFilter {
    /// `mine` by default. `all` needs `iam.access.review`.
    #[serde(rename = "box")]
    #[param(inline)]
    pub tray: Option<Tray>,
    #[param(inline)]
    pub status: Option<RequestStatus>,
}

#[derive(Clone, Copy, Default, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Tray {
    #[default]
    Mine,
    Inbox,
    All,
}

/// Newest first.
pub async fn list(
    node: &Node,
    caller: &Caller,
    filter: &RequestFilter,
    paging: &Paging,
) -> Result<Page<AccessRequest>> {
    let reader = Reader::of(node, caller).await?;
    let after: Option<RequestId> = paging.cursor()?;
    let search = async |concerning| {
        let wanted = Filter { concerning, status: filter.status, ..Filter::default() };
        requests::search(
            reader.db,
            reader.tenant,
            &wanted,
            after,
            paging.rows_to_fetch(),
            reader.now,
        )
        .await
    };

    let rows = match filter.tray.unwrap_or_default() {
        Tray::Mine => search(Some(caller.require_person()?.account.user.id)).await?,
        Tray::All => {
            caller.require(Right::ReviewAccess)?;
            search(None).await?
        }
        Tray::Inbox => {
            let mut inbox = inbox_of(&reader, &caller.require_person()?.account).await?;
            inbox.retain(|request| after.is_none_or(|after| request.id < after));
            inbox.retain(|request| filter.status.is_none_or(|status| request.status == status));
            inbox
        }
    };
    let Page { data, meta } = paging.page(rows, |request| request.id);

    let mut desk = Desk::load(&reader, &data).await?;
    let mut views = Vec::new();
    for request in &data {
        views.push(AccessRequest::new(&mut desk, caller, request).await?);
    }
    Ok(Page { data: views, meta })
}

/// For those whom it concerns, its approvers, and whoever reviews access.
pub async fn get(node: &Node, caller: &Caller, id: RequestId) -> Result<AccessRequest> {
    let reviews_access = caller.require(Right::ReviewAccess).is_ok();
    let viewer = if reviews_access { None } else { Some(&caller.require_person()?.account) };

    let reader = Reader::of(node, caller).await?;
    let request = find(&reader, id).await?;
    let mut desk = Desk::load(&reader, std::slice::from_ref(&request)).await?;
    if let Some(account) = viewer {
        let is_involved =
            request.concerns(account.user.id) || desk.has_decided(&request, account.user.id);
        if !is_involved && !desk.could_decide(&request, account, &request.steps) {
            return Err(Error::not_found("Request"));
        }
    }
    AccessRequest::in_detail(&mut desk, caller, &request).await
}

/// All that the account's user may decide now, newest first.
pub async fn inbox_of(reader: &Reader<'_>, account: &Account) -> Result<Vec<Model>> {
    let open = Filter { only_open: true, ..Filter::default() };
    let mut inbox = Vec::new();
    let mut after = None;
    loop {
        let batch =
            requests::search(reader.db, reader.tenant, &open, after, REQUESTS_PER_READ, reader.now)
                .await?;
        let Some(last) = batch.last() else { return Ok(inbox) };
        after = Some(last.id);

        let mut desk = Desk::load(reader, &batch).await?;
        for request in batch {
            if desk.may_decide(&request, account).await? {
                inbox.push(request);
            }
        }
    }
}
