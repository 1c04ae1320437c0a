//! A request as the API shows it.

use serde::Serialize;
use utoipa::ToSchema;

use super::{
    approvers::Desk,
    details::{self, RequestDetails},
    is_monetary, role_name, unit_code,
};
use crate::{
    access::{Account, Caller},
    domain::{GrantId, Limit, RequestId, Result, Timestamp, UserId},
    kernel::{Change, Reader},
    services::policy::request_policies::{Approver, NewStep},
    store::{
        grants,
        request_decisions::{self, Ruling},
        request_policies::Step,
        requests::{Model, RequestStatus},
        users::Person,
    },
};

/// A person in it is null once they are erased.
#[derive(Serialize, ToSchema)]
pub struct AccessRequest {
    pub id: RequestId,
    pub status: RequestStatus,
    pub emergency: bool,
    #[schema(example = "approver")]
    pub role: String,
    #[schema(required)]
    pub role_description: Option<String>,
    /// The role has a monetary permission, so a null `limit` is any amount.
    pub monetary: bool,
    /// Who would get the access.
    pub user_id: UserId,
    #[schema(required)]
    pub user: Option<Person>,
    #[schema(required)]
    pub asked_by: Option<Person>,
    #[schema(required)]
    pub reason: Option<String>,
    #[schema(required, example = "HAM")]
    pub unit: Option<String>,
    #[schema(required)]
    pub unit_name: Option<String>,
    #[schema(required)]
    pub limit: Option<Limit>,
    #[schema(required)]
    pub starts_at: Option<Timestamp>,
    #[schema(required)]
    pub expires_at: Option<Timestamp>,
    pub created_at: Timestamp,
    #[schema(required)]
    pub lapses_at: Option<Timestamp>,
    #[schema(required)]
    pub closed_at: Option<Timestamp>,
    #[schema(required)]
    pub grant_id: Option<GrantId>,
    pub steps: Vec<RequestStep>,
    /// An emergency has these in place of decisions on its steps.
    pub sign_offs: Vec<RequestDecision>,
    #[schema(required)]
    pub cancellation: Option<RequestDecision>,
    /// Who may decide it now; at most 50 for a step.
    pub waiting_for: Vec<Person>,
    pub may_decide: bool,
    pub may_cancel: bool,
    /// Not in lists.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    pub details: Option<RequestDetails>,
}

#[derive(Serialize, ToSchema)]
pub struct RequestStep {
    pub approver: Approver,
    /// Of the user or the role.
    #[schema(required)]
    pub name: Option<String>,
    #[schema(required)]
    pub decision: Option<RequestDecision>,
}

#[derive(Serialize, ToSchema)]
pub struct RequestDecision {
    pub decision: Ruling,
    pub by_id: UserId,
    #[schema(required)]
    pub by: Option<Person>,
    pub at: Timestamp,
    #[schema(required)]
    pub comment: Option<String>,
}

impl AccessRequest {
    pub(super) async fn new(desk: &mut Desk<'_>, caller: &Caller, request: &Model) -> Result<Self> {
        let panel = desk.panel(request).await?;
        let Reader { ref policy, now, .. } = *desk.reader;
        let viewer: Option<&Account> = caller.person().map(|session| &*session.account);
        let status = request.status_at(now);

        let (cancellations, mut rulings): (Vec<_>, Vec<_>) = desk
            .decisions_on(request)
            .iter()
            .map(|row| RequestDecision::new(desk, row))
            .partition(|decision| decision.decision == Ruling::Cancelled);
        let sign_offs =
            if request.is_emergency { std::mem::take(&mut rulings) } else { Vec::new() };
        let mut rulings = rulings.into_iter();

        Ok(Self {
            id: request.id,
            status,
            emergency: request.is_emergency,
            role: role_name(policy, request),
            role_description: policy
                .book
                .role(request.role_id)
                .and_then(|role| role.description.clone()),
            monetary: is_monetary(policy, request),
            user_id: request.user_id,
            user: desk.people.person(request.user_id),
            asked_by: desk.people.person(request.asked_by),
            reason: request.reason.clone(),
            unit: unit_code(policy, request),
            unit_name: policy.unit_name(request.unit_id),
            limit: request.amount_limit.as_deref().copied(),
            starts_at: request.starts_at,
            expires_at: request.expires_at,
            created_at: request.created_at,
            lapses_at: request.lapses_at,
            closed_at: request
                .closed_at
                .or(request.lapses_at.filter(|_| status == RequestStatus::Lapsed)),
            grant_id: request.grant_id,
            steps: request
                .steps
                .iter()
                .map(|&step| RequestStep::new(desk, step, rulings.next()))
                .collect(),
            sign_offs,
            cancellation: cancellations.into_iter().next(),
            may_decide: viewer.is_some_and(|account| desk.is_on(&panel, request, account)),
            may_cancel: may_cancel(desk.reader, viewer, request).await?,
            waiting_for: panel.named,
            details: None,
        })
    }

    pub(super) async fn in_detail(
        desk: &mut Desk<'_>,
        caller: &Caller,
        request: &Model,
    ) -> Result<Self> {
        let details = Some(details::of(desk, caller, request).await?);
        Ok(Self { details, ..Self::new(desk, caller, request).await? })
    }

    /// Commits, and returns the request as the change left it.
    pub(super) async fn commit(
        change: Change<'_>,
        caller: &Caller,
        request: &Model,
    ) -> Result<Self> {
        let reader = Reader::within(&change).await?;
        let mut desk = Desk::load(&reader, std::slice::from_ref(request)).await?;
        let view = Self::in_detail(&mut desk, caller, request).await?;
        change.commit().await?;
        Ok(view)
    }
}

impl RequestStep {
    fn new(desk: &Desk<'_>, step: Step, decision: Option<RequestDecision>) -> Self {
        let NewStep { approver, user_id, role } =
            NewStep::describing(&desk.reader.policy.book, step);
        Self { approver, name: role.or(user_id.and_then(|user| desk.people.name(user))), decision }
    }
}

impl RequestDecision {
    fn new(desk: &Desk<'_>, row: &request_decisions::Model) -> Self {
        Self {
            decision: row.ruling,
            by_id: row.decided_by,
            by: desk.people.person(row.decided_by),
            at: row.decided_at,
            comment: row.comment.clone(),
        }
    }
}

async fn may_cancel(
    reader: &Reader<'_>,
    viewer: Option<&Account>,
    request: &Model,
) -> Result<bool> {
    if !viewer.is_some_and(|account| request.concerns(account.user.id)) {
        return Ok(false);
    }
    let Some(taken) = request.grant_id.filter(|_| request.is_emergency) else {
        return Ok(request.is_open(reader.now));
    };
    let grant = grants::find(reader.db, reader.tenant, taken).await?;
    Ok(grant.is_some_and(|grant| grant.is_live(reader.now)))
}
