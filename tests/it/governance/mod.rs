//! A finance team runs its own access, and answers the auditor.

mod deadlines;
mod delegations;
mod emergencies;
mod evidence;
mod four_eyes;
mod grant_changes;
mod grown_roles;
mod link_checks;
mod log_search;
mod people;
mod races;
mod reports;
mod request_policies;
mod requests;
mod reviews;
mod self_grants;
mod team;
mod tenant_overview;

use team::{Team, team};

use crate::harness::*;

/// A spreadsheet would run it.
const FORMULA: &str = "=SUM(1,2)";

/// The question whether one may approve an invoice of that many euros.
fn approving(unit: &str, amount: &str) -> Value {
    merged(euros(amount), json!({"permission": "invoices.approve", "unit": unit}))
}

/// The terms of a grant or a request.
fn approver_in(unit: &str, limit: &str) -> Value {
    json!({"role": "approver", "unit": unit, "limit": euros(limit)})
}

/// The path of something that has an id, followed by `rest`.
fn path_of(collection: &str, item: &Value, rest: &str) -> String {
    format!("{collection}/{}{rest}", item["id"].text())
}

/// The one row whose `field` has this value; `user/id` goes deeper.
#[track_caller]
fn row_with(rows: &Value, field: &str, value: impl Into<Value>) -> Value {
    let (pointer, value) = (format!("/{field}"), value.into());
    let found = rows.items().iter().filter(|row| row.pointer(&pointer) == Some(&value));
    let [row] = Vec::from_iter(found)[..] else { panic!("not one {field} {value} in {rows}") };
    row.clone()
}

async fn subjects_of_mail(user: &User) -> Vec<String> {
    user.inbox().await.into_iter().map(|mail| mail.subject).collect()
}

/// Sends `good` with each fault merged in. Each must be refused for its field, and log nothing.
async fn assert_each_is_invalid(
    sender: &User,
    (method, path): (&str, &str),
    good: &Value,
    faults: &[(&str, Value)],
) {
    let newest = sender.tenant.last_event().await;
    for (field, fault) in faults {
        sender.send(method, path, &merged(good.clone(), fault.clone())).await.invalid(&[field]);
    }
    assert_eq!(sender.tenant.last_event().await, newest);
}
