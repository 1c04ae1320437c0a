//! Which roles people may ask for, and who decides. Writing a policy hands its approvers the power
//! to grant the role, so its author must have that power everywhere.

mod shapes;

use self::shapes::EmergencyPolicy;
pub use self::shapes::{Approver, ListedPolicy, NewRequestPolicy, NewStep, RequestPolicy};
use crate::{
    access::{Allowed, Caller, Policy, hierarchy},
    domain::{
        Error, Page, Paging, Problems, Result, Right, Rights, UserId,
        event::{NewEvent, Party},
        needs,
    },
    kernel::{
        Change, Node, Reader,
        events::{
            Payload, PolicySnapshot, RequestPolicyCreated, RequestPolicyDeleted,
            RequestPolicyUpdated,
        },
        writer,
    },
    services::users::people::People,
    store::{
        self, Packed,
        request_policies::{self, Emergency, Model, Step},
        roles, users,
    },
};

type Editor = Allowed<needs::DelegateAccess>;

/// By the role's name.
pub async fn list(
    node: &Node,
    admin: &Allowed<needs::ReadRoles>,
    paging: &Paging,
) -> Result<Page<RequestPolicy>> {
    let reader = Reader::of(node, admin).await?;
    let rows: Vec<Model> = store::all_of(reader.db, reader.tenant).await?;
    paging.slice(views(&reader, &rows).await?, |policy| policy.role.clone())
}

pub async fn get(
    node: &Node,
    admin: &Allowed<needs::ReadRoles>,
    role: &str,
) -> Result<RequestPolicy> {
    view(&Reader::of(node, admin).await?, role).await
}

pub async fn put(
    node: &Node,
    admin: &Editor,
    role: &str,
    input: NewRequestPolicy,
) -> Result<RequestPolicy> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let policy = change.policy().await?;
    write(&mut change, &admin, &policy, find_role(&policy, role)?, input).await?;

    let saved = view(&Reader::within(&change).await?, role).await?;
    change.commit().await?;
    Ok(saved)
}

/// Requests that still wait can then only be rejected or cancelled.
pub async fn delete(node: &Node, admin: &Editor, role: &str) -> Result<()> {
    let (mut change, admin) = Change::by_admin(node, admin).await?;
    let policy = change.policy().await?;
    let row = find(&Reader::within(&change).await?, role).await?;
    writer::may_grant_anywhere(&admin, &policy, row.role_id)?;

    remove(&mut change, &policy, &row).await?;
    change.commit().await
}

/// Returns the event that it recorded, unless nothing changed.
pub(super) async fn write(
    change: &mut Change<'_>,
    admin: &Caller,
    policy: &Policy,
    role: &roles::Model,
    input: NewRequestPolicy,
) -> Result<Option<NewEvent>> {
    let others: Vec<Model> = store::all_of(&change.tx, change.tenant.id).await?;
    writer::may_grant_anywhere(admin, policy, role.id)?;
    writer::may_empower(admin, policy, &others, role.id)?;

    let row = resolve(change, admin, policy, role, input).await?;
    if row.emergency.as_ref().is_some_and(|emergency| !emergency.overrides.is_empty()) {
        admin.require(Right::OverrideDuties)?;
    }

    let subject = Party::new("role", role.id, &role.name);
    let after = PolicySnapshot::new(&policy.book, &row);
    let event = match others.iter().find(|other| other.role_id == role.id) {
        Some(old) if *old == (Model { written_by: old.written_by.clone(), ..row.clone() }) => {
            return Ok(None);
        }
        Some(old) => {
            store::update(&change.tx, &row).await?;
            RequestPolicyUpdated { before: PolicySnapshot::new(&policy.book, old), after }
                .about(subject)
        }
        None => {
            store::insert(&change.tx, row).await?;
            RequestPolicyCreated { after }.about(subject)
        }
    };
    change.record(event.clone());
    Ok(Some(event))
}

/// Returns the event that it recorded, unless the role is gone.
pub(super) async fn remove(
    change: &mut Change<'_>,
    policy: &Policy,
    row: &Model,
) -> Result<Option<NewEvent>> {
    store::delete(&change.tx, row).await?;
    let Some(role) = policy.book.role(row.role_id) else { return Ok(None) };

    let before = PolicySnapshot::new(&policy.book, row);
    let event = RequestPolicyDeleted { before }.about(Party::new("role", role.id, &role.name));
    change.record(event.clone());
    Ok(Some(event))
}

/// Looks up the names in the input and returns the row to store, or all its problems together.
async fn resolve(
    change: &Change<'_>,
    admin: &Caller,
    policy: &Policy,
    role: &roles::Model,
    input: NewRequestPolicy,
) -> Result<Model> {
    let mut problems = Problems::of(&input);
    if problems.has("steps") {
        return Err(problems.into_error());
    }

    let mut steps = Vec::new();
    for (place, step) in input.steps.into_iter().enumerate() {
        let step = resolve_step(change, policy, step).await;
        steps.extend(
            problems.absorb(step.map_err(|error| error.within(&format!("steps[{place}]"))))?,
        );
    }
    for (place, step) in steps.iter().enumerate() {
        if !matches!(step, Step::Role(_)) && steps[..place].contains(step) {
            problems.add("steps", "Nobody approves two steps, so each must name another person");
        }
    }
    if let Some(fallback) = input.fallback_user_id {
        problems.absorb(require_person(change, "fallback_user_id", fallback).await)?;
    }
    let emergency = input.emergency.map(|given| resolve_emergency(policy, given)).transpose();
    let emergency = problems.absorb(emergency.map_err(|error| error.within("emergency")))?;
    let rights = policy.book.rights_of_role(role.id);
    if emergency.as_ref().is_some_and(Option::is_some) && rights != Rights::default() {
        problems.add("emergency", "Admin permissions cannot be taken in an emergency");
    }
    problems.finish()?;

    let is_bounded = !hierarchy::has_full_authority(admin);
    Ok(Model {
        tenant_id: change.tenant.id,
        role_id: role.id,
        steps: Packed(steps),
        fallback_id: input.fallback_user_id,
        max_seconds: input.max_seconds.map(Into::into),
        emergency: emergency.flatten().map(Packed),
        rights: Packed(rights.iter().map(|right| right.name().into()).collect()),
        bounded_by: is_bounded.then(|| Packed(policy.book.names_given_by(role.id))),
        written_by: change.actor_id(),
    })
}

async fn resolve_step(change: &Change<'_>, policy: &Policy, step: NewStep) -> Result<Step> {
    match (step.approver, step.user_id, step.role) {
        (Approver::Manager, None, None) => Ok(Step::Manager),
        (Approver::User, Some(user), None) => {
            require_person(change, "user_id", user).await?;
            Ok(Step::User(user))
        }
        (Approver::Role, None, Some(role)) => {
            let role = policy.book.find_role(&role);
            Ok(Step::Role(role.ok_or_else(|| Error::invalid("role", "There is no such role"))?.id))
        }
        (Approver::User, None, _) => Err(Error::invalid("user_id", "Name the person who decides")),
        (Approver::Role, _, None) => Err(Error::invalid("role", "Name the role that decides")),
        _ => Err(Error::invalid(
            "approver",
            "Only a user step names a user, and only a role step a role",
        )),
    }
}

fn resolve_emergency(policy: &Policy, given: EmergencyPolicy) -> Result<Emergency> {
    let role = policy.book.find_role(&given.eligible_role);
    let role = role.ok_or_else(|| Error::invalid("eligible_role", "There is no such role"))?;

    let mut overrides = Vec::new();
    for name in &given.overrides {
        let unknown = |_| Error::invalid("overrides", format!("There is no duty rule {name}"));
        overrides.push(policy.find_rule(name).map_err(unknown)?.row.id);
    }
    Ok(Emergency { eligible_role: role.id, max_seconds: given.max_seconds, overrides })
}

async fn require_person(change: &Change<'_>, field: &str, id: UserId) -> Result<()> {
    match users::by_id(&change.tx, change.tenant.id, id).await? {
        Some(user) if !user.is_service && user.deleted_at.is_none() => Ok(()),
        _ => Err(Error::invalid(field, "There is no such person")),
    }
}

fn find_role<'p>(policy: &'p Policy, reference: &str) -> Result<&'p roles::Model> {
    policy.book.find_role(reference).ok_or_else(|| Error::not_found("Role"))
}

async fn find(reader: &Reader<'_>, role: &str) -> Result<Model> {
    let role = find_role(&reader.policy, role)?.id;
    let row = request_policies::find(reader.db, reader.tenant, role).await?;
    row.ok_or_else(|| Error::not_found("Request policy"))
}

async fn view(reader: &Reader<'_>, role: &str) -> Result<RequestPolicy> {
    let row = find(reader, role).await?;
    views(reader, &[row]).await?.pop().ok_or_else(|| Error::not_found("Request policy"))
}

async fn views(reader: &Reader<'_>, rows: &[Model]) -> Result<Vec<RequestPolicy>> {
    let people = People::load(reader, rows.iter().flat_map(Model::people).collect()).await?;
    let listed = rows.iter().filter_map(|row| ListedPolicy::describing(&reader.policy.book, row));
    Ok(listed.map(|listed| RequestPolicy::new(listed, &people)).collect())
}
