//! Mail about requests.

use super::{approvers::Desk, is_monetary, role_name};
use crate::{
    domain::{Result, UserId},
    kernel::{
        Change, Reader,
        outbox::mail::{AccessInWords, Notice},
    },
    services::users::people,
    store::requests::{Model, RequestStatus},
};

/// To those for whom the request waits now.
pub async fn tell_approvers(change: &mut Change<'_>, request: &Model) -> Result<()> {
    let reader = Reader::within(change).await?;
    let mut desk = Desk::load(&reader, std::slice::from_ref(request)).await?;
    let approvers: Vec<UserId> =
        desk.panel(request).await?.named.iter().map(|person| person.id).collect();
    let access = in_words(&desk, request);
    let asker = desk.people.name(request.asked_by).unwrap_or_default();

    let notice = if request.is_emergency {
        Notice::EmergencyAccess { id: request.id, access: &access }
    } else {
        Notice::RequestWaiting { id: request.id, access: &access, asker: &asker }
    };
    people::notify(change, &approvers, &notice).await
}

/// To who asked, and to whom it is for.
pub async fn tell_outcome(
    change: &mut Change<'_>,
    request: &Model,
    comment: Option<&str>,
) -> Result<()> {
    let reader = Reader::within(change).await?;
    let access = in_words(&Desk::load(&reader, std::slice::from_ref(request)).await?, request);
    let notice = Notice::RequestDecided {
        id: request.id,
        access: &access,
        is_approved: request.status == RequestStatus::Approved,
        decider: &people::name_of_actor(change),
        comment,
    };
    people::notify(change, &[request.user_id, request.asked_by], &notice).await
}

fn in_words(desk: &Desk<'_>, request: &Model) -> AccessInWords {
    let policy = &desk.reader.policy;
    AccessInWords {
        person: desk.people.name(request.user_id).unwrap_or_default(),
        role: role_name(policy, request),
        unit: policy.unit_name(request.unit_id),
        is_monetary: is_monetary(policy, request),
        limit: request.amount_limit.as_deref().copied(),
        starts_at: request.starts_at,
        expires_at: request.expires_at,
        reason: request.reason.clone(),
    }
}
