use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{
        Page, Paging, Result,
        needs::{ManageDuties, ReadDuties},
    },
    kernel::writer::{Outcome, Preview, Violation},
    services::{
        grants::violations::{self, ViolationFilter},
        policy::duty_rules::{self, DutyRule, NewRule, RulePatch, SavedRule},
    },
};

pub fn routes() -> Routes {
    routes![
        list_duty_rules, list_violations, get_duty_rule;
        dry_run: create_duty_rule, update_duty_rule, delete_duty_rule
    ]
}

/// List duty rules
#[utoipa::path(get, path = "/api/v1/admin/duty-rules", params(Paging),
    responses((status = 200, body = Page<DutyRule>)))]
async fn list_duty_rules(
    node: NodeState,
    admin: Allowed<ReadDuties>,
    Query(paging): Query<Paging>,
) -> Result<Page<DutyRule>> {
    duty_rules::list(&node, &admin, &paging).await
}

/// Create a duty rule
///
/// Answers with the violations that already exist. They block no unrelated write.
#[utoipa::path(post, path = "/api/v1/admin/duty-rules", params(DryRun), request_body = NewRule,
    responses((status = 201, body = Data<SavedRule>),
        (status = 200, description = "A dry run", body = Data<Preview>)))]
async fn create_duty_rule(
    node: NodeState,
    admin: Allowed<ManageDuties>,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<NewRule>,
) -> Answer<Outcome<SavedRule>> {
    let outcome = duty_rules::create(&node, &admin, input, dry_run.mode()).await?;
    Ok(Data::saved_new(outcome))
}

/// Who holds both sides of a rule, now or later
#[utoipa::path(get, path = "/api/v1/admin/duty-rules/violations", params(ViolationFilter, Paging),
    responses((status = 200, body = Page<Violation>)))]
async fn list_violations(
    node: NodeState,
    admin: Allowed<ReadDuties>,
    Query(filter): Query<ViolationFilter>,
    Query(paging): Query<Paging>,
) -> Result<Page<Violation>> {
    violations::list(&node, &admin, &filter, &paging).await
}

/// Get a duty rule
#[utoipa::path(get, path = "/api/v1/admin/duty-rules/{id}",
    responses((status = 200, body = Data<DutyRule>)))]
async fn get_duty_rule(
    node: NodeState,
    admin: Allowed<ReadDuties>,
    Segment(reference): Segment<String>,
) -> Answer<DutyRule> {
    Ok(duty_rules::get(&node, &admin, &reference).await?.into())
}

/// Change a duty rule
#[utoipa::path(patch, path = "/api/v1/admin/duty-rules/{id}",
    params(DryRun), request_body = RulePatch,
    responses((status = 200, body = Data<Outcome<SavedRule>>)))]
async fn update_duty_rule(
    node: NodeState,
    admin: Allowed<ManageDuties>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
    Valid(patch): Valid<RulePatch>,
) -> Answer<Outcome<SavedRule>> {
    let outcome = duty_rules::update(&node, &admin, &reference, patch, dry_run.mode()).await?;
    Ok(Data::saved(outcome))
}

/// Delete a duty rule
#[utoipa::path(delete, path = "/api/v1/admin/duty-rules/{id}", params(DryRun),
    responses((status = 200, body = Done)))]
async fn delete_duty_rule(
    node: NodeState,
    admin: Allowed<ManageDuties>,
    Segment(reference): Segment<String>,
    Query(dry_run): Query<DryRun>,
) -> Result<Done> {
    let outcome = duty_rules::delete(&node, &admin, &reference, dry_run.mode()).await?;
    Ok(Done::saved(outcome, "Rule deleted"))
}
