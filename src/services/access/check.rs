//! Access checks: may this user do this, in this unit, for this amount, now? And why?

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use super::subject::{Subject, policy_for};
use crate::{
    access::{Caller, Decision, Question, Reason},
    domain::{Amount, Currency, Result, UserId, text},
    kernel::Node,
    services::grants::view::Grant,
};

pub const MOST_IN_A_BATCH: u64 = 1000;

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
}

#[derive(Deserialize, Validate, ToSchema)]
pub struct Checks {
    #[validate(length(max = MOST_IN_A_BATCH), nested)]
    #[schema(max_items = 1000)]
    pub checks: Vec<Check>,
    /// The user of each check that names none.
    pub user_id: Option<UserId>,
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

impl Check {
    fn split(self) -> (Option<UserId>, Question) {
        let Self { permission, unit, amount, currency, user_id } = self;
        (user_id, Question { permission, unit, amount, currency })
    }
}

pub async fn check(node: &Node, caller: &Caller, input: Check) -> Result<Decision> {
    let (user, question) = input.split();
    let subject = Subject::require(node, caller, user).await?;
    let policy = policy_for(node, caller).await?;
    Ok(subject.answer(&policy, &question, caller.now).into())
}

/// An unknown user is denied, so that one stale id does not fail the rest.
pub async fn batch(node: &Node, caller: &Caller, input: Checks) -> Result<Vec<Decision>> {
    let policy = policy_for(node, caller).await?;
    let mut decisions = Vec::with_capacity(input.checks.len());
    for check in input.checks {
        let (user, question) = check.split();
        let reason = match Subject::find(node, caller, user.or(input.user_id)).await? {
            Some(subject) => subject.answer(&policy, &question, caller.now),
            None => Reason::UnknownUser,
        };
        decisions.push(reason.into());
    }
    Ok(decisions)
}

pub async fn explain(node: &Node, caller: &Caller, input: Check) -> Result<Explanation> {
    let now = caller.now;
    let (user, question) = input.split();
    let subject = Subject::require(node, caller, user).await?;
    let policy = policy_for(node, caller).await?;

    let mut grants = Vec::new();
    if let Ok(asked) = policy.resolve(&question) {
        let book = &policy.book;
        for grant in subject.grants().iter().filter(|grant| book.gives(grant, asked.slot)) {
            let path = grant.role_id.into_iter().flat_map(|role| book.path(role, asked.slot));
            grants.push(JudgedGrant {
                grant: Grant::new(&policy, grant, None, now),
                path: path.map(Into::into).collect(),
                decision: policy.judge(grant, &asked, now).into(),
            });
        }
    }

    Ok(Explanation { decision: subject.answer(&policy, &question, now).into(), grants })
}
