//! Logs each check that only emergency access allows, before it is answered. If that fails, so
//! does the check: nothing is allowed off the record.

use uuid::Uuid;

use crate::{
    access::{Caller, Decision, EmergencyUse, Policy, Question},
    domain::{Amount, Code, Currency, Result},
    kernel::{
        Change, Node,
        events::{AccessUsed, Payload},
    },
    store::{
        self, emergency_uses,
        requests::{self, RequestStatus},
    },
};

/// The uses of one request, which are mostly none.
#[derive(Default)]
pub struct EmergencyLog(Vec<Entry>);

struct Entry {
    access: EmergencyUse,
    permission: String,
    unit: Option<String>,
    amount: Option<Amount>,
    currency: Option<Currency>,
}

impl EmergencyLog {
    pub fn note(&mut self, policy: &Policy, question: &Question, decision: &Decision) {
        let Some(access) = decision.emergency else { return };
        let Ok(asked) = policy.resolve(question) else { return };
        let unit = asked.unit.and_then(|unit| policy.units.get(unit));
        self.0.push(Entry {
            access,
            permission: policy.book.name(asked.slot).into(),
            unit: unit.map(|unit| unit.code.clone()),
            amount: asked.amount,
            currency: asked.currency,
        });
    }

    pub async fn store(self, node: &Node, caller: &Caller) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        // Boxed, so that the future of every other check stays small.
        Box::pin(write(node, caller, self.0)).await
    }
}

async fn write(node: &Node, caller: &Caller, entries: Vec<Entry>) -> Result<()> {
    let (mut change, _) = Change::by(node, caller, caller.tenant.id).await?;
    let mut rows = Vec::new();
    for uses in entries.chunk_by(|one, other| one.access.request == other.access.request) {
        let user = change.user(uses[0].access.user).await?;
        await_review_again(&change, uses[0].access).await?;
        for entry in uses {
            change.record(entry.event().about(&user));
            rows.push(entry.row(&change));
        }
    }
    store::insert_all(&change.tx, rows).await?;
    change.commit().await
}

/// An earlier sign-off cannot cover this use.
async fn await_review_again(change: &Change<'_>, access: EmergencyUse) -> Result<()> {
    let request = requests::find(&change.tx, change.tenant.id, access.request).await?;
    let request = request.ok_or(Code::Unavailable)?;
    if request.status == RequestStatus::AwaitingReview {
        return Ok(());
    }
    let reopened =
        requests::Model { status: RequestStatus::AwaitingReview, closed_at: None, ..request };
    store::update(&change.tx, &reopened).await
}

impl Entry {
    fn event(&self) -> AccessUsed {
        AccessUsed {
            request_id: self.access.request,
            grant_id: self.access.grant,
            permission: self.permission.clone(),
            unit: self.unit.clone(),
            amount: self.amount,
            currency: self.currency,
        }
    }

    fn row(&self, change: &Change<'_>) -> emergency_uses::Model {
        emergency_uses::Model {
            tenant_id: change.tenant.id,
            request_id: self.access.request,
            id: Uuid::now_v7(),
            permission: self.permission.clone(),
            unit_code: self.unit.clone(),
            amount: self.amount.map(Into::into),
            currency: self.currency.map(Into::into),
            used_at: change.now,
        }
    }
}
