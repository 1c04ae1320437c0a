//! Approving, rejecting and cancelling a request, and signing off an emergency.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{approvers::Desk, details, find, grant_for, notices, role_name, view::AccessRequest};
use crate::{
    access::{Account, Caller},
    domain::{Code, Error, RequestId, Result, UserId, text},
    kernel::{
        Change, Node, Reader,
        events::{EmergencySignedOff, Payload, RequestApproved, RequestCancelled, RequestRejected},
        writer::{self, AccountEdit, Authority, Mode, Outcome},
    },
    services::users::people,
    store::{
        self, Packed, emergency_uses,
        request_decisions::{self, Ruling},
        requests::{Model, RequestStatus},
    },
};

#[derive(Default, Deserialize, Validate, ToSchema)]
#[schema(example = json!({"comment": "Until the new hire starts"}))]
pub struct Verdict {
    #[validate(custom(function = text::note))]
    pub comment: Option<String>,
    /// For an emergency: the `use_count` that the approver saw. If it has grown, the answer is 409.
    pub uses_seen: Option<u64>,
}

/// One decision on a request, under the tenant's lock.
struct Deciding<'n> {
    change: Change<'n>,
    request: Model,
    decider: UserId,
    /// How many decisions came before.
    place: usize,
    comment: Option<String>,
}

pub async fn approve(
    node: &Node,
    caller: &Caller,
    id: RequestId,
    verdict: Verdict,
    mode: Mode,
) -> Result<Outcome<AccessRequest>> {
    let mut deciding = Deciding::as_approver(node, caller, id, verdict, Ruling::Approved).await?;
    if mode == Mode::DryRun {
        let edit = deciding.granting().await?;
        let preview =
            writer::preview_account(&deciding.change, Authority::Governance, &edit).await?;
        return Ok(Outcome::DryRun(preview));
    }

    if deciding.request.is_emergency {
        deciding.sign_off(Ruling::Approved).await?;
    } else {
        deciding.approve_step().await?;
    }
    deciding.commit(caller).await.map(Outcome::Saved)
}

/// Rejecting an emergency ends it, if it still runs.
pub async fn reject(
    node: &Node,
    caller: &Caller,
    id: RequestId,
    verdict: Verdict,
) -> Result<AccessRequest> {
    let mut deciding = Deciding::as_approver(node, caller, id, verdict, Ruling::Rejected).await?;
    if deciding.request.is_emergency {
        deciding.end_emergency().await?;
        deciding.sign_off(Ruling::Rejected).await?;
    } else {
        let event = RequestRejected { request_id: id, role: deciding.role().await? };
        deciding.record(Ruling::Rejected, event).await?;
        deciding.close(RequestStatus::Rejected).await?;
        deciding.tell_outcome().await?;
    }
    deciding.commit(caller).await
}

/// Giving up an emergency ends its access. It must still be signed off.
pub async fn cancel(
    node: &Node,
    caller: &Caller,
    id: RequestId,
    verdict: Verdict,
) -> Result<AccessRequest> {
    let mut deciding = Deciding::begin(node, caller, id, verdict.comment).await?;
    if !deciding.request.concerns(deciding.decider) {
        return Err(
            Code::Forbidden.saying("Only who asked, or who would get the access, may cancel")
        );
    }

    if !deciding.request.is_emergency {
        require_open(&deciding.change, &deciding.request)?;
        deciding.close(RequestStatus::Cancelled).await?;
    } else if !deciding.end_emergency().await? {
        return Err(Code::Conflict.saying("This emergency access is over"));
    }
    let event = RequestCancelled { request_id: id, role: deciding.role().await? };
    deciding.record(Ruling::Cancelled, event).await?;
    deciding.commit(caller).await
}

impl<'n> Deciding<'n> {
    async fn begin(
        node: &'n Node,
        caller: &Caller,
        id: RequestId,
        comment: Option<String>,
    ) -> Result<Self> {
        let decider = caller.require_person()?.account.user.id;
        let (change, _) = Change::by(node, caller, caller.tenant.id).await?;
        let request = find(&Reader::within(&change).await?, id).await?;
        let place =
            request_decisions::of_requests(&change.tx, request.tenant_id, &[id]).await?.len();
        Ok(Self { change, request, decider, place, comment: text::present(comment) })
    }

    async fn as_approver(
        node: &'n Node,
        caller: &Caller,
        id: RequestId,
        verdict: Verdict,
        ruling: Ruling,
    ) -> Result<Self> {
        // Whoever loses the race for one step must not decide the next one unawares.
        let seen =
            request_decisions::of_requests(&node.db.reader, caller.tenant.id, &[id]).await?.len();
        let deciding = Self::begin(node, caller, id, verdict.comment).await?;
        let Self { change, request, decider, place, .. } = &deciding;

        if request.concerns(*decider) {
            return Err(Code::Forbidden
                .saying("Nobody decides a request that they made, or that is for them"));
        }
        require_open(change, request)?;
        if !request.is_emergency && *place != seen {
            return Err(decided_already());
        }

        let reader = Reader::within(change).await?;
        let mut desk = Desk::load(&reader, std::slice::from_ref(request)).await?;
        let account = change.account(*decider).await?;
        if !desk.may_decide(request, &account).await? {
            return Err(why_not(&desk, request, &account));
        }

        if request.is_emergency {
            require_uses_seen(change, request, verdict.uses_seen).await?;
        } else if ruling == Ruling::Approved
            && let Some(obstacle) = details::obstacle(&desk, request).await?
        {
            return Err(Code::Conflict.saying(obstacle));
        }
        Ok(deciding)
    }

    async fn approve_step(&mut self) -> Result<()> {
        let step = self.place + 1;
        let complete = step == self.request.steps.len();
        let event = RequestApproved {
            request_id: self.request.id,
            role: self.role().await?,
            step,
            complete,
        };
        self.record(Ruling::Approved, event).await?;
        if !complete {
            let given = self.change.policy().await?.book.names_given_by(self.request.role_id);
            self.request.approved_permissions.get_or_insert(Packed(given));
            store::update(&self.change.tx, &self.request).await?;
            return notices::tell_approvers(&mut self.change, &self.request).await;
        }

        let edit = self.granting().await?;
        self.request.grant_id = edit.given().first().map(|grant| grant.id);
        writer::write_account(&mut self.change, Authority::Governance, edit).await?;
        self.close(RequestStatus::Approved).await?;
        self.tell_outcome().await
    }

    /// The edit that the last approval makes. An emergency has its grant already.
    async fn granting(&self) -> Result<AccountEdit> {
        let policy = self.change.policy().await?;
        let mut edit = AccountEdit::of(self.change.account(self.request.user_id).await?);
        if !self.request.is_emergency {
            edit.give(grant_for(&self.change, &policy, &self.request));
        }
        Ok(edit)
    }

    async fn sign_off(&mut self, ruling: Ruling) -> Result<()> {
        let approved = ruling == Ruling::Approved;
        let event =
            EmergencySignedOff { request_id: self.request.id, role: self.role().await?, approved };
        self.record(ruling, event).await?;
        self.close(if approved { RequestStatus::Approved } else { RequestStatus::Rejected }).await
    }

    /// Returns whether it still ran.
    async fn end_emergency(&mut self) -> Result<bool> {
        let Self { change, request, .. } = self;
        let Some(account) = Account::load(&change.tx, request.tenant_id, request.user_id).await?
        else {
            return Ok(false);
        };
        let mut edit = AccountEdit::of(account);
        let ended =
            edit.end_where(|grant| Some(grant.id) == request.grant_id && grant.is_live(change.now));
        writer::write_account(change, Authority::Governance, edit).await?;
        Ok(ended > 0)
    }

    async fn record(&mut self, ruling: Ruling, event: impl Payload) -> Result<()> {
        let decision = request_decisions::Model {
            tenant_id: self.request.tenant_id,
            request_id: self.request.id,
            place: self.place as i64,
            user_id: self.request.user_id,
            ruling,
            decided_by: self.decider,
            decided_at: self.change.now,
            comment: self.comment.clone(),
        };
        store::insert(&self.change.tx, decision).await?;

        let subject = people::party_of(&self.change, self.request.user_id).await?;
        self.change.record(event.about(subject));
        Ok(())
    }

    async fn close(&mut self, status: RequestStatus) -> Result<()> {
        self.request.status = status;
        self.request.closed_at = Some(self.change.now);
        store::update(&self.change.tx, &self.request).await
    }

    async fn tell_outcome(&mut self) -> Result<()> {
        notices::tell_outcome(&mut self.change, &self.request, self.comment.as_deref()).await
    }

    async fn role(&self) -> Result<String> {
        Ok(role_name(&self.change.policy().await?, &self.request))
    }

    async fn commit(self, caller: &Caller) -> Result<AccessRequest> {
        AccessRequest::commit(self.change, caller, &self.request).await
    }
}

fn require_open(change: &Change<'_>, request: &Model) -> Result<()> {
    match request.status_at(change.now) {
        RequestStatus::Pending | RequestStatus::AwaitingReview => Ok(()),
        RequestStatus::Lapsed => Err(Code::Conflict.saying("This request has lapsed")),
        RequestStatus::Cancelled => Err(Code::Conflict.saying("This request was cancelled")),
        RequestStatus::Approved | RequestStatus::Rejected => Err(decided_already()),
    }
}

async fn require_uses_seen(change: &Change<'_>, request: &Model, seen: Option<u64>) -> Result<()> {
    let count = emergency_uses::count(&change.tx, request).await?;
    if seen.is_some_and(|seen| seen < count) {
        return Err(Code::Conflict.saying(
            "The access has been used again since you looked; go through its uses once more",
        ));
    }
    Ok(())
}

/// For someone who may not decide the request now.
fn why_not(desk: &Desk<'_>, request: &Model, account: &Account) -> Error {
    let decided = if request.is_emergency { 0 } else { desk.decisions_on(request).len() };
    let (past_steps, later_steps) = request.steps.split_at(decided.min(request.steps.len()));
    let lacking = desk
        .rights_needed(request)
        .iter()
        .next()
        .filter(|_| !desk.holds_gained_rights(request, account));

    if !request.is_emergency && desk.has_decided(request, account.user.id) {
        Code::Forbidden
            .saying("You approved an earlier step, so another person must decide this one")
    } else if desk.is_approver(request, account, past_steps) {
        decided_already()
    } else if let Some(right) = lacking.filter(|_| desk.could_decide(request, account, later_steps))
    {
        let name = right.name();
        Code::Forbidden.saying(format!(
            "This role has grown since its policy was saved, so its approvers need {name}"
        ))
    } else {
        Code::Forbidden.saying("This request does not wait for you")
    }
}

fn decided_already() -> Error {
    Code::Conflict.saying("This has been decided already")
}
