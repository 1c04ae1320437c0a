//! Naming a deputy.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{longest_seconds, view::Delegation};
use crate::{
    access::{Account, Caller, Policy},
    domain::{
        Code, DelegationId, Error, GrantId, Limit, Problems, Result, Right, Span, Timestamp,
        UserId, text,
    },
    kernel::{
        Change, Node,
        events::{DelegationCreated, Payload},
        outbox::mail::Notice,
        writer::{self, AccountEdit, Authority, Mode, Outcome, Preview},
    },
    services::{governance::start_problem, grants::create::expiry_problem, users::people},
    store::{
        self, Packed,
        delegations::{self, Model},
        grants, users,
    },
};

/// Each delegation mails somebody.
const MOST_IN_A_DAY: u64 = 100;

/// An unknown field is refused, since a misspelt condition would widen the delegation.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "to_user_id": "0198c5f2-7c1e-7b52-9d0a-3f6e1c2b4a58", "expires_at": "2030-03-15T00:00:00Z",
    "reason": "Holiday"
}))]
pub struct NewDelegation {
    pub to_user_id: UserId,
    /// The owner, if that is not the caller. The caller must be able to grant that access.
    pub from_user_id: Option<UserId>,
    pub starts_at: Option<Timestamp>,
    pub expires_at: Timestamp,
    /// By default all of the owner's own grants that give business access.
    #[validate(length(min = 1, max = 1000))]
    pub grant_ids: Option<Vec<GrantId>>,
    /// Where a grant's own limit is lower, that one holds.
    #[validate(nested)]
    pub limit: Option<Limit>,
    #[validate(custom(function = text::note))]
    pub reason: Option<String>,
}

pub async fn create(
    node: &Node,
    caller: &Caller,
    input: NewDelegation,
    mode: Mode,
) -> Result<Outcome<Delegation>> {
    let (mut change, caller) = Change::by(node, caller, caller.tenant.id).await?;
    let (owner_id, authority) = match input.from_user_id.filter(|&owner| !caller.is(owner)) {
        None => (caller.require_person()?.account.user.id, Authority::Governance),
        Some(owner) => {
            caller.require(Right::DelegateAccess)?;
            (owner, Authority::Admin(&caller))
        }
    };
    let longest = longest_seconds(&caller)?;
    let policy = change.policy().await?;

    let mut problems = Problems::default();
    let owner = problems.absorb(active_person(&change, "from_user_id", owner_id).await)?;
    let deputy = problems.absorb(active_person(&change, "to_user_id", input.to_user_id).await)?;
    if input.to_user_id == owner_id {
        problems.add("to_user_id", "Nobody can be their own deputy");
    }
    let expires_at = problems.absorb(expiry(&input, longest, change.now))?;
    let (Some(owner), Some(deputy), Some(expires_at)) = (owner, deputy, expires_at) else {
        return Err(problems.into_error());
    };
    problems.finish()?;
    refuse_too_many(&change, owner_id).await?;

    let delegation = Model {
        tenant_id: change.tenant.id,
        id: DelegationId::generate(),
        owner_id,
        deputy_id: input.to_user_id,
        starts_at: input.starts_at,
        expires_at,
        amount_limit: input.limit.map(Packed),
        reason: text::present(input.reason),
        created_by: change.actor_id(),
        created_at: change.now,
        ended_at: None,
    };
    let mut edit = AccountEdit::of(deputy);
    for source in sources(&policy, &owner, &delegation, input.grant_ids.as_deref())? {
        edit.give(deputys_grant(&change, &policy, &delegation, &owner.user, source)?);
    }
    let mut preview = writer::preview_account(&change, authority, &edit).await?;
    if !caller.holds(Right::ReadUsers) {
        hide_own_access_of_deputy(&mut preview, &edit);
    }
    if mode == Mode::DryRun {
        return Ok(Outcome::DryRun(preview));
    }
    preview.refuse_if_blocked()?;

    let deputy = edit.account().user.clone();
    store::insert(&change.tx, delegation.clone()).await?;
    change.record(created(&delegation).about(&deputy));
    writer::write_account(&mut change, authority, edit).await?;
    tell(&mut change, &caller, &delegation, &owner.user, &deputy).await?;
    Delegation::commit(change, &caller, delegation).await.map(Outcome::Saved)
}

async fn active_person(change: &Change<'_>, field: &str, id: UserId) -> Result<Account> {
    let found = Account::load(&change.tx, change.tenant.id, id).await?;
    let is_active_person =
        |account: &Account| !account.user.is_service && account.user.is_active(change.now);
    found
        .filter(is_active_person)
        .ok_or_else(|| Error::invalid(field, "There is no such person who is active"))
}

fn expiry(input: &NewDelegation, longest_seconds: u32, now: Timestamp) -> Result<Timestamp> {
    if let Some(problem) = start_problem(input.starts_at, now) {
        return Err(Error::invalid("starts_at", problem));
    }
    if let Some(problem) = expiry_problem(input.starts_at, Some(input.expires_at), now) {
        return Err(Error::invalid("expires_at", problem));
    }
    let latest = input.starts_at.map_or(now, |start| start.max(now)).plus_seconds(longest_seconds);
    if input.expires_at > latest.plus_seconds(Timestamp::CLOCK_SLACK) {
        return Err(Error::invalid(
            "expires_at",
            format!("Must be {} at the latest", latest.in_words()),
        ));
    }
    Ok(input.expires_at.min(latest))
}

async fn refuse_too_many(change: &Change<'_>, owner: UserId) -> Result<()> {
    let yesterday = change.now.plus_seconds(-Timestamp::DAY);
    if delegations::count_made_since(&change.tx, change.tenant.id, owner, yesterday).await?
        < MOST_IN_A_DAY
    {
        return Ok(());
    }
    let refusal =
        Code::LimitReached.saying("A person's access may be delegated at most 100 times in a day");
    Err(refusal.with("limit", "delegations_per_day").with("most", MOST_IN_A_DAY))
}

/// The owner's grants that are delegated: at least one.
fn sources<'a>(
    policy: &Policy,
    owner: &'a Account,
    delegation: &Model,
    chosen: Option<&[GrantId]>,
) -> Result<Vec<&'a grants::Model>> {
    let why_not = |grant: &grants::Model| why_not_delegable(policy, grant, delegation);
    for id in chosen.unwrap_or_default() {
        let grant = owner.grants.iter().find(|grant| grant.id == *id);
        if let Some(cause) = grant.map_or(Some("is not a live grant of the owner"), why_not) {
            let name = grant.map_or(id.to_string(), |grant| policy.source_name(grant).into());
            return Err(Error::invalid("grant_ids", format!("{name} {cause}")));
        }
    }

    let is_wanted = |grant: &&grants::Model| {
        chosen.is_none_or(|ids| ids.contains(&grant.id)) && why_not(grant).is_none()
    };
    let found: Vec<&grants::Model> = owner.grants.iter().filter(is_wanted).collect();
    if found.is_empty() {
        return Err(Error::invalid(
            "grant_ids",
            "The owner has no access of their own that can be delegated for this time",
        ));
    }
    Ok(found)
}

fn why_not_delegable(
    policy: &Policy,
    grant: &grants::Model,
    delegation: &Model,
) -> Option<&'static str> {
    let now = delegation.created_at;
    let wanted = Span::between(delegation.starts_at.max(Some(now)), Some(delegation.expires_at));
    if grant.is_borrowed() {
        Some("is delegated or emergency access, which cannot be passed on")
    } else if !grant.is_live(now) {
        Some("is not a live grant of the owner")
    } else if !policy.gives_business_access(grant) {
        Some("gives no business access, and admin permissions cannot be delegated")
    } else if !Span::between(grant.starts_at, grant.expires_at).overlaps(wanted) {
        Some("does not hold at any time of the delegation")
    } else {
        None
    }
}

/// Never wider than its source in unit, dates or limit.
fn deputys_grant(
    change: &Change<'_>,
    policy: &Policy,
    delegation: &Model,
    owner: &users::Model,
    source: &grants::Model,
) -> Result<grants::Model> {
    let limit = match (source.amount_limit.as_deref(), delegation.amount_limit.as_deref()) {
        (Some(own), Some(asked))
            if own.currency != asked.currency && policy.is_monetary(source) =>
        {
            let message = format!(
                "Must be in {}, like the limit of {}",
                String::from(own.currency),
                policy.source_name(source)
            );
            return Err(Error::invalid("limit", message));
        }
        (Some(own), Some(asked)) => Some(if own.includes(asked) { asked } else { own }),
        (own, asked) => own.or(asked),
    };
    Ok(grants::Model {
        starts_at: source.starts_at.max(delegation.starts_at),
        expires_at: Timestamp::earliest([source.expires_at, Some(delegation.expires_at)]),
        amount_limit: limit.copied().map(Packed),
        delegation_id: Some(delegation.id),
        delegated_from: Some(source.id),
        on_behalf_of: Some(owner.id),
        paused_at: writer::pause_of(source, owner, change.now),
        ..writer::of_same_source(change, policy, delegation.deputy_id, source)
    })
}

/// A colleague learns which rule stands in the way, but not the deputy's roles and units.
fn hide_own_access_of_deputy(preview: &mut Preview, edit: &AccountEdit) {
    let sides =
        preview.conflicts.iter_mut().flat_map(|conflict| [&mut conflict.left, &mut conflict.right]);
    for side in sides.filter(|side| edit.given().iter().all(|new| new.id != side.grant_id)) {
        side.role = None;
        side.unit = None;
    }
}

fn created(delegation: &Model) -> DelegationCreated {
    DelegationCreated {
        delegation_id: delegation.id,
        from_user_id: delegation.owner_id,
        starts_at: delegation.starts_at,
        expires_at: delegation.expires_at,
        limit: delegation.amount_limit.as_deref().copied(),
    }
}

async fn tell(
    change: &mut Change<'_>,
    caller: &Caller,
    delegation: &Model,
    owner: &users::Model,
    deputy: &users::Model,
) -> Result<()> {
    for user in [deputy, owner].into_iter().filter(|user| !caller.is(user.id)) {
        let notice = Notice::Delegation {
            owner: &owner.name,
            deputy: &deputy.name,
            is_to_deputy: user.id == deputy.id,
            starts_at: delegation.starts_at,
            expires_at: delegation.expires_at,
        };
        people::notify(change, &[user.id], &notice).await?;
    }
    Ok(())
}
