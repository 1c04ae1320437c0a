//! Asking for a role, for oneself or for one of one's people.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{emergency, grant_for, notices, role_name, view::AccessRequest};
use crate::{
    access::{Account, Caller, Policy},
    domain::{
        Code, Error, Limit, Problems, RequestId, Result, Secret, Timestamp, UserId, secret, text,
    },
    kernel::{
        Change, Node,
        events::{Payload, RequestCreated},
        writer::{self, AccountEdit, Authority, Mode, Outcome},
    },
    services::{account::recent, governance::start_problem, grants::create::expiry_problem},
    store::{
        self, Packed, request_policies,
        requests::{self, Model, RequestStatus},
        roles,
    },
};

const LAPSES_AFTER_SECONDS: i64 = 14 * Timestamp::DAY;
/// Each request mails somebody.
const MOST_IN_A_DAY: u64 = 200;
const MOST_COMPARED: u64 = 1000;

/// An unknown field is refused, since a misspelt condition would widen what is asked for.
#[derive(Deserialize, Validate, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "role": "approver", "unit": "HAM", "limit": {"amount": "5000", "currency": "EUR"},
    "reason": "I take over the supplier invoices"
}))]
pub struct NewRequest {
    #[validate(custom(function = text::name))]
    pub role: String,
    #[validate(custom(function = text::filled), custom(function = text::note))]
    pub reason: String,
    /// Without one, the whole tenant.
    pub unit: Option<String>,
    #[validate(nested)]
    pub limit: Option<Limit>,
    pub starts_at: Option<Timestamp>,
    /// By default as late as the policy allows.
    pub expires_at: Option<Timestamp>,
    /// Somebody whose manager the caller is.
    pub user_id: Option<UserId>,
    /// Takes the role at once, to be reviewed afterwards.
    #[serde(default)]
    pub emergency: bool,
    /// An emergency needs it, unless the sign-in was within 10 minutes.
    #[validate(custom(function = secret::bounded))]
    pub current_password: Option<Secret>,
}

pub async fn ask(
    node: &Node,
    caller: &Caller,
    input: NewRequest,
    mode: Mode,
) -> Result<Outcome<AccessRequest>> {
    let asker = caller.require_person()?.account.user.id;
    let mut change = begin(node, caller, &input, mode).await?;
    let policy = change.policy().await?;

    let account = beneficiary(&change, asker, input.user_id).await?;
    let (role, rules) = requestable_role(&change, &policy, &input.role).await?;
    if input.emergency {
        emergency::check_asker(&change, &policy, &rules, &account, asker)?;
    }
    let mut request = Model {
        user_id: account.user.id,
        ..resolve(&change, &policy, role, &rules, asker, input)?
    };
    refuse_repeats(&change, &request, &account).await?;

    let mut grant = grant_for(&change, &policy, &request);
    if request.is_emergency {
        emergency::take(&change, &policy, &rules, &account, &mut request, &mut grant)?;
    }
    let user = account.user.clone();
    let mut edit = AccountEdit::of(account);
    edit.give(grant);
    let preview = writer::preview_account(&change, Authority::Governance, &edit).await?;
    if mode == Mode::DryRun {
        return Ok(Outcome::DryRun(preview));
    }
    preview.refuse_if_blocked()?;

    store::insert(&change.tx, request.clone()).await?;
    change.record(created(&policy, &request).about(&user));
    if request.is_emergency {
        writer::write_account(&mut change, Authority::Governance, edit).await?;
    }
    notices::tell_approvers(&mut change, &request).await?;
    AccessRequest::commit(change, caller, &request).await.map(Outcome::Saved)
}

async fn begin<'n>(
    node: &'n Node,
    caller: &Caller,
    input: &NewRequest,
    mode: Mode,
) -> Result<Change<'n>> {
    if input.emergency && mode == Mode::Save {
        let owner = caller.clone().owner()?;
        return Ok(recent::begin_change(node, &owner, input.current_password.as_ref()).await?.0);
    }
    Ok(Change::by(node, caller, caller.tenant.id).await?.0)
}

async fn beneficiary(change: &Change<'_>, asker: UserId, named: Option<UserId>) -> Result<Account> {
    let Some(named) = named.filter(|&named| named != asker) else {
        return change.account(asker).await;
    };

    let found = Account::load(&change.tx, change.tenant.id, named).await?;
    let theirs = found.filter(|account| account.user.manager_id == Some(asker));
    let account = theirs.ok_or_else(|| {
        Code::Forbidden.saying("You can ask only for yourself, and for those whose manager you are")
    })?;
    if !account.user.is_active(change.now) {
        return Err(Error::invalid("user_id", "This person is suspended or has left"));
    }
    Ok(account)
}

async fn requestable_role<'p>(
    change: &Change<'_>,
    policy: &'p Policy,
    reference: &str,
) -> Result<(&'p roles::Model, request_policies::Model)> {
    let refusal = || Error::invalid("role", "There is no such role that can be asked for");
    let role = policy.book.find_role(reference).ok_or_else(refusal)?;
    let rules = request_policies::find(&change.tx, change.tenant.id, role.id).await?;
    Ok((role, rules.ok_or_else(refusal)?))
}

/// Returns the row of a request for the asker, or all the input's problems together.
fn resolve(
    change: &Change<'_>,
    policy: &Policy,
    role: &roles::Model,
    rules: &request_policies::Model,
    asker: UserId,
    input: NewRequest,
) -> Result<Model> {
    let now = change.now;
    let mut problems = Problems::default();
    let unit = input.unit.as_deref().map(|unit| policy.find_unit("unit", unit)).transpose();
    let unit = problems.absorb(unit)?.flatten();

    if input.emergency && input.starts_at.is_some() {
        problems.add("starts_at", "Emergency access starts at once");
    }
    if let Some(problem) = start_problem(input.starts_at, now) {
        problems.add("starts_at", problem);
    }
    if let Some(problem) = expiry_problem(input.starts_at, input.expires_at, now) {
        problems.add("expires_at", problem);
    }
    let longest = match rules.emergency.as_deref().filter(|_| input.emergency) {
        Some(emergency) => Some(emergency.max_seconds.into()),
        None => rules.max_seconds,
    };
    let start = input.starts_at.map_or(now, |start| start.max(now));
    let latest = longest.map(|seconds| start.plus_seconds(seconds));
    if let Some((latest, asked)) = latest.zip(input.expires_at)
        && asked > latest.plus_seconds(Timestamp::CLOCK_SLACK)
    {
        problems.add("expires_at", format!("Must be {} at the latest", latest.in_words()));
    }
    problems.finish()?;

    let expires_at = Timestamp::earliest([input.expires_at, latest]);
    Ok(Model {
        tenant_id: change.tenant.id,
        id: RequestId::generate(),
        user_id: asker,
        asked_by: asker,
        role_id: role.id,
        role_name: role.name.clone(),
        unit_id: unit.map(|unit| unit.id),
        unit_code: unit.map(|unit| unit.code.clone()),
        amount_limit: input.limit.map(Packed),
        starts_at: input.starts_at,
        expires_at,
        reason: text::present(Some(input.reason)),
        is_emergency: input.emergency,
        steps: rules.steps.clone(),
        approved_permissions: None,
        status: RequestStatus::Pending,
        grant_id: None,
        created_at: now,
        lapses_at: Timestamp::earliest([Some(now.plus_seconds(LAPSES_AFTER_SECONDS)), expires_at]),
        closed_at: None,
    })
}

async fn refuse_repeats(change: &Change<'_>, new: &Model, account: &Account) -> Result<()> {
    let Change { tx, now, .. } = change;
    let tenant = change.tenant.id;
    let yesterday = now.plus_seconds(-Timestamp::DAY);
    if requests::count_asked_since(tx, tenant, new.asked_by, yesterday).await? >= MOST_IN_A_DAY {
        let refusal = Code::LimitReached.saying("A person may make at most 200 requests in a day");
        return Err(refusal.with("limit", "requests_per_day").with("most", MOST_IN_A_DAY));
    }

    let open = requests::Filter {
        concerning: Some(new.user_id),
        only_open: true,
        ..requests::Filter::default()
    };
    let open = requests::search(tx, tenant, &open, None, MOST_COMPARED, *now).await?;
    let still_runs = |old: &Model| {
        account.grants.iter().any(|grant| Some(grant.id) == old.grant_id && grant.is_live(*now))
    };
    let is_same = |old: &&Model| {
        (old.user_id, old.role_id, old.unit_id) == (new.user_id, new.role_id, new.unit_id)
            && (&old.amount_limit, old.starts_at) == (&new.amount_limit, new.starts_at)
            && old.is_emergency == new.is_emergency
            && (!old.is_emergency || still_runs(old))
    };
    match open.iter().find(is_same) {
        Some(old) => {
            Err(Code::Conflict.saying("This has been asked for already").with("request_id", old.id))
        }
        None => Ok(()),
    }
}

fn created(policy: &Policy, request: &Model) -> RequestCreated {
    RequestCreated {
        request_id: request.id,
        role: role_name(policy, request),
        unit: request.unit_code.clone(),
        limit: request.amount_limit.as_deref().copied(),
        starts_at: request.starts_at,
        expires_at: request.expires_at,
        emergency: request.is_emergency,
        reason: request.reason.clone(),
    }
}
