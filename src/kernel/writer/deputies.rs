//! Keeps delegated grants in step with their sources and owners, in the change that touches those.

use std::collections::BTreeMap;

use super::{AccountEdit, PERMIT, StatusChange, grant_rows};
use crate::{
    domain::{DelegationId, Result, Timestamp, UserId},
    kernel::{
        Change,
        events::{DelegationPaused, DelegationResumed, Payload},
    },
    store::{access_rows, grants, users},
};

/// What happens to one deputy's grant.
pub struct Consequence {
    pub grant: grants::Model,
    effect: Effect,
}

enum Effect {
    EndNow(Timestamp),
    EndLater(Timestamp),
    /// `None` lifts the pause.
    Pause(Option<Timestamp>),
}

impl Consequence {
    pub fn lost_from(&self) -> Option<Timestamp> {
        match self.effect {
            Effect::EndNow(time) | Effect::EndLater(time) => Some(time),
            Effect::Pause(time) => time,
        }
    }
}

pub async fn consequences_of(change: &Change<'_>, edit: &AccountEdit) -> Result<Vec<Consequence>> {
    if edit.status.is_none() && edit.ended.is_empty() && edit.shortened.is_empty() {
        return Ok(Vec::new());
    }
    let is_gone =
        matches!(edit.status, Some(StatusChange::Erase | StatusChange::RemoveServiceAccount));
    let sources: Vec<&grants::Model> = edit.grants().filter(|_| !is_gone).collect();
    consequences(change, &edit.user_after(change.now), &sources).await
}

/// `owner` and `sources`, their grants, are as the change leaves them.
pub async fn consequences(
    change: &Change<'_>,
    owner: &users::Model,
    sources: &[&grants::Model],
) -> Result<Vec<Consequence>> {
    let mut found = Vec::new();
    for grant in grants::delegated_by(&change.tx, owner.tenant_id, owner.id, change.now).await? {
        let source = sources.iter().find(|source| Some(source.id) == grant.delegated_from);
        let effect = match source {
            Some(source) => effect_on(&grant, source, owner, change.now),
            None => Some(Effect::EndNow(change.now)),
        };
        found.extend(effect.map(|effect| Consequence { grant, effect }));
    }
    Ok(found)
}

/// From when the owner does not hold the source, apart from its dates. Never earlier than `now`.
pub fn pause_of(source: &grants::Model, owner: &users::Model, now: Timestamp) -> Option<Timestamp> {
    let earliest = Timestamp::earliest([owner.standing().inactive_from(), source.review_due_at]);
    // Another node's clock may have put a suspension a moment ahead.
    if owner.is_active(now) { earliest.map(|time| time.max(now)) } else { Some(now) }
}

fn effect_on(
    grant: &grants::Model,
    source: &grants::Model,
    owner: &users::Model,
    now: Timestamp,
) -> Option<Effect> {
    if let Some(end) = source.expires_at.filter(|&end| grant.expires_at.is_none_or(|own| end < own))
    {
        let starts_in_time = grant.starts_at.is_none_or(|start| start < end);
        return Some(if starts_in_time { Effect::EndLater(end) } else { Effect::EndNow(now) });
    }

    let pause = pause_of(source, owner, now);
    let stays_paused = grant.is_paused(now) && pause == Some(now);
    (pause != grant.paused_at && !stays_paused).then_some(Effect::Pause(pause))
}

pub async fn write(change: &mut Change<'_>, consequences: Vec<Consequence>) -> Result<()> {
    // One event for each delegation is enough, however many grants it has.
    let mut pauses: BTreeMap<(UserId, DelegationId), Option<Timestamp>> = BTreeMap::new();
    for Consequence { grant, effect } in consequences {
        let deputy = change.user(grant.user_id).await?;
        match effect {
            Effect::EndNow(_) => grant_rows::end(change, &deputy, &[grant], None).await?,
            Effect::EndLater(end) => {
                grant_rows::shorten(change, &deputy, &grant, end, None).await?
            }
            Effect::Pause(paused_at) => {
                pauses.extend(grant.delegation_id.map(|id| ((deputy.id, id), paused_at)));
                let paused = grants::Model { paused_at, ..grant };
                access_rows::update(&change.tx, PERMIT, &paused).await?;
            }
        }
    }

    for ((deputy, delegation_id), paused_at) in pauses {
        let deputy = change.user(deputy).await?;
        change.record(match paused_at {
            Some(from) => DelegationPaused { delegation_id, from }.about(&deputy),
            None => DelegationResumed { delegation_id }.about(&deputy),
        });
    }
    Ok(())
}
