//! Asking for a role, and deciding on it. An emergency is a request that is granted first and
//! decided afterwards.

mod approvers;
pub mod ask;
pub mod decide;
mod details;
mod emergency;
pub mod list;
mod notices;
pub mod requestable;
pub mod view;

use std::collections::BTreeSet;

use crate::{
    access::Policy,
    domain::{Error, RequestId, Result, Right, Rights, RoleId},
    kernel::{Change, Reader, writer},
    store::{
        grants, request_policies,
        requests::{self, Model},
    },
};

async fn find(reader: &Reader<'_>, id: RequestId) -> Result<Model> {
    let found = requests::find(reader.db, reader.tenant, id).await?;
    found.ok_or_else(|| Error::not_found("Request"))
}

/// Today's name, or the one on record if the role is gone.
pub fn role_name(policy: &Policy, request: &Model) -> String {
    policy.book.role(request.role_id).map_or(&request.role_name, |role| &role.name).clone()
}

/// Likewise for the unit.
pub fn unit_code(policy: &Policy, request: &Model) -> Option<String> {
    let unit = request.unit_id.and_then(|id| policy.units.get(id));
    unit.map(|unit| unit.code.clone()).or(request.unit_code.clone())
}

pub fn is_monetary(policy: &Policy, request: &Model) -> bool {
    policy.book.given_by_role(request.role_id).any(|slot| policy.book.is_monetary(slot))
}

/// What it takes to grant the role today, beyond what its request policy's author vouched for.
fn gained_rights(policy: &Policy, rules: &request_policies::Model) -> Rights {
    let is_new = |right: &Right| rules.rights.iter().all(|known| known != right.name());
    let mut gained: Vec<Right> =
        policy.book.rights_of_role(rules.role_id).iter().filter(is_new).collect();

    if rules.bounded_by.as_deref().is_some_and(|known| has_grown(policy, rules.role_id, known)) {
        gained.extend([Right::ManageGrants, Right::DelegateAccess]);
    }
    gained.into_iter().collect()
}

fn has_grown(policy: &Policy, role: RoleId, known: &BTreeSet<String>) -> bool {
    !policy.book.names_given_by(role).is_subset(known)
}

/// The grant that the request asks for, made by the change's actor. Nothing is stored yet.
fn grant_for(change: &Change<'_>, policy: &Policy, request: &Model) -> grants::Model {
    let role = role_name(policy, request);
    with_terms(writer::of_role(change, request.user_id, request.role_id, &role), policy, request)
}

fn with_terms(grant: grants::Model, policy: &Policy, request: &Model) -> grants::Model {
    grants::Model {
        unit_id: request.unit_id,
        unit_code: unit_code(policy, request),
        starts_at: request.starts_at,
        expires_at: request.expires_at,
        amount_limit: request.amount_limit.clone(),
        reason: request.reason.clone(),
        request_id: Some(request.id),
        ..grant
    }
}
