//! Access checks: may this user do this, in this unit, for this amount, now? And why?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::{
    emergency_log::EmergencyLog,
    subject::{Subject, policy_for},
};
use crate::{
    access::{Caller, Decision, Question, Reason},
    domain::{Amount, Currency, Result, UserId, text},
    kernel::{Node, Reader},
    services::grants::view::Grant,
};

pub const MOST_IN_A_BATCH: u64 = 1000;
pub const MOST_PREPARERS: u64 = 100;

/// A check that leaves out the unit or the amount passes only by a grant without that condition.
#[derive(Deserialize, Validate, ToSchema)]
#[schema(example = json!({
    "permission": "invoices.approve", "unit": "HAM", "amount": "8000", "currency": "EUR"
}))]
pub struct Check {
    #[validate(custom(function = text::filled))]
    pub permission: String,
    /// A unit's code or id. Without one, only tenant-wide grants count.
    pub unit: Option<String>,
    /// Without one, a monetary permission needs a grant without limit.
    pub amount: Option<Amount>,
    pub currency: Option<Currency>,
    /// Asks about another user, which needs `iam.access.check`.
    pub user_id: Option<UserId>,
    /// Those who prepared the document. They are denied, and so is a deputy who acts only for one
    /// of them.
    #[validate(length(max = MOST_PREPARERS))]
    #[schema(max_items = 100)]
    pub not_by: Option<Vec<UserId>>,
}

#[derive(Deserialize, Validate, ToSchema)]
pub struct Checks {
    #[validate(length(max = MOST_IN_A_BATCH), nested)]
    #[schema(max_items = 1000)]
    pub checks: Vec<Check>,
    /// The user of each check that names none.
    pub user_id: Option<UserId>,
    /// Added to the `not_by` of each check.
    #[validate(length(max = MOST_PREPARERS))]
    #[schema(max_items = 100)]
    pub not_by: Option<Vec<UserId>>,
}

#[derive(Serialize, ToSchema)]
pub struct Explanation {
    #[serde(flatten)]
    pub decision: Decision,
    /// The user's grants that hold the permission, each judged alone.
    pub grants: Vec<JudgedGrant>,
}

#[derive(Serialize, ToSchema)]
pub struct JudgedGrant {
    pub grant: Grant,
    /// The roles from the granted one down to the one that holds the permission.
    pub path: Vec<String>,
    #[serde(flatten)]
    pub decision: Decision,
}

/// `validator` copies a refused list into its error; this keeps that cheap.
impl Serialize for Check {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_unit()
    }
}

/// A check, taken apart.
struct Parts {
    user: Option<UserId>,
    question: Question,
    not_by: Vec<UserId>,
}

impl Check {
    fn into_parts(self) -> Parts {
        let Self { permission, unit, amount, currency, user_id, not_by } = self;
        let question = Question { permission, unit, amount, currency };
        Parts { user: user_id, question, not_by: not_by.unwrap_or_default() }
    }
}

pub async fn check(node: &Node, caller: &Caller, input: Check) -> Result<Decision> {
    let Parts { user, question, not_by } = input.into_parts();
    let subject = Subject::require(node, caller, user).await?;
    let policy = policy_for(node, caller).await?;
    let decision = subject.answer(&policy, &question, &not_by, caller.now);

    let mut log = EmergencyLog::default();
    log.note(&policy, &question, &decision);
    log.store(node, caller).await?;
    Ok(decision)
}

/// An unknown user is denied, so that one stale id does not fail the rest.
pub async fn batch(node: &Node, caller: &Caller, input: Checks) -> Result<Vec<Decision>> {
    let policy = policy_for(node, caller).await?;
    let mut decisions = Vec::with_capacity(input.checks.len());
    let mut log = EmergencyLog::default();
    for check in input.checks {
        let Parts { user, question, mut not_by } = check.into_parts();
        not_by.extend(input.not_by.iter().flatten());
        let decision = match Subject::find(node, caller, user.or(input.user_id)).await? {
            Some(subject) => subject.answer(&policy, &question, &not_by, caller.now),
            None => Reason::UnknownUser.into(),
        };
        log.note(&policy, &question, &decision);
        decisions.push(decision);
    }

    log.store(node, caller).await?;
    Ok(decisions)
}

/// An explanation is no use of the access, so it is not logged as one.
pub async fn explain(node: &Node, caller: &Caller, input: Check) -> Result<Explanation> {
    let Parts { user, question, not_by } = input.into_parts();
    let subject = Subject::require(node, caller, user).await?;
    let reader = Reader::of(node, caller).await?;
    let policy = policy_for(node, caller).await?;
    let now = caller.now;

    let mut grants = Vec::new();
    if let Ok(asked) = policy.resolve(&question) {
        let book = &policy.book;
        let mut relevant = subject.grants().to_vec();
        relevant.retain(|grant| book.gives(grant, asked.slot));
        for (row, grant) in relevant.iter().zip(Grant::all(&reader, &relevant).await?) {
            let path = row.role_id.into_iter().flat_map(|role| book.path(role, asked.slot));
            grants.push(JudgedGrant {
                // A caller who may only ask about access gets no address.
                grant: Grant { user: None, ..grant },
                path: path.map(Into::into).collect(),
                decision: policy.judge_document(row, &asked, &not_by, now).into(),
            });
        }
    }
    Ok(Explanation { decision: subject.answer(&policy, &question, &not_by, now), grants })
}
