//! Answers access checks in the format of the OpenID AuthZEN Authorization API 1.0.

use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;
use validator::Validate;

use super::{
    check::{MOST_IN_A_BATCH, MOST_PREPARERS},
    emergency_log::EmergencyLog,
    preparers::Preparers,
    subject::{Subject, policy_for},
};
use crate::{
    access::{Caller, Decision, Question, Reason, Tenant},
    domain::{Amount, Code, Currency, Error, Result, Right, UserId, text},
    kernel::Node,
    store::users::{self, UniqueKey},
};

#[derive(Clone, Default, Deserialize, Validate, ToSchema)]
#[schema(example = json!({
    "subject": {"type": "user", "id": "ann"}, "action": {"name": "approve"},
    "resource": {
        "type": "invoices", "id": "4711",
        "properties": {"unit": "HAM", "amount": "8000", "currency": "EUR"}
    }
}))]
pub struct Evaluation {
    pub subject: Option<AuthzenSubject>,
    pub action: Option<AuthzenAction>,
    pub resource: Option<AuthzenResource>,
    /// Only its `not_by` is read, like that of the resource.
    pub context: Option<Value>,
}

#[derive(Clone, Deserialize, ToSchema)]
pub struct AuthzenSubject {
    /// A type that plainly names no person or client, like `group`, is denied.
    #[serde(rename = "type")]
    pub kind: String,
    /// A user's id, external id or username.
    pub id: String,
}

#[derive(Clone, Deserialize, ToSchema)]
pub struct AuthzenAction {
    pub name: String,
}

#[derive(Clone, Deserialize, ToSchema)]
pub struct AuthzenResource {
    #[serde(rename = "type")]
    pub kind: String,
    pub id: String,
    pub properties: Option<ResourceProperties>,
}

#[derive(Clone, Default, Deserialize, ToSchema)]
pub struct ResourceProperties {
    pub unit: Option<String>,
    pub amount: Option<Amount>,
    pub currency: Option<Currency>,
    /// Those who prepared the document, each named like a subject. They are denied.
    #[serde(alias = "notBy")]
    pub not_by: Option<Vec<String>>,
}

/// The top-level subject, action and resource are the defaults of each evaluation.
#[derive(Deserialize, Validate, ToSchema)]
pub struct Evaluations {
    pub subject: Option<AuthzenSubject>,
    pub action: Option<AuthzenAction>,
    pub resource: Option<AuthzenResource>,
    /// Only its `not_by` is read, like that of the resource.
    pub context: Option<Value>,
    #[schema(max_items = 1000)]
    pub evaluations: Option<Vec<Evaluation>>,
    pub options: Option<EvaluationOptions>,
}

#[derive(Default, Deserialize, ToSchema)]
pub struct EvaluationOptions {
    pub evaluations_semantic: Option<Semantic>,
}

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Semantic {
    ExecuteAll,
    DenyOnFirstDeny,
    PermitOnFirstPermit,
}

#[derive(Serialize, ToSchema)]
pub struct AuthzenDecision {
    pub decision: bool,
    pub context: DecisionContext,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum DecisionContext {
    Decided {
        reason: Reason,
        /// Where only a delegation allows it: the id of the user whom they stand in for.
        #[serde(skip_serializing_if = "Option::is_none")]
        #[schema(nullable = false)]
        on_behalf_of: Option<UserId>,
    },
    /// One evaluation of several could not be made.
    Failed { error: EvaluationError },
}

#[derive(Serialize, ToSchema)]
pub struct EvaluationError {
    pub status: u16,
    pub message: String,
}

/// Without `evaluations`, the answer is that of a single evaluation.
#[derive(Serialize, ToSchema)]
#[serde(untagged)]
pub enum AuthzenDecisions {
    Many { evaluations: Vec<AuthzenDecision> },
    One(AuthzenDecision),
}

#[derive(Serialize, ToSchema)]
pub struct AuthzenMetadata {
    #[schema(example = "https://id.example.com/t/acme")]
    pub policy_decision_point: String,
    #[schema(example = "https://id.example.com/t/acme/access/v1/evaluation")]
    pub access_evaluation_endpoint: String,
    #[schema(example = "https://id.example.com/t/acme/access/v1/evaluations")]
    pub access_evaluations_endpoint: String,
}

impl Evaluation {
    fn with_defaults(self, defaults: Self) -> Self {
        Self {
            subject: self.subject.or(defaults.subject),
            action: self.action.or(defaults.action),
            resource: self.resource.or(defaults.resource),
            context: self.context.or(defaults.context),
        }
    }
}

pub fn metadata(node: &Node, tenant: &Tenant) -> AuthzenMetadata {
    let base = node.url_of(tenant);
    AuthzenMetadata {
        access_evaluation_endpoint: format!("{base}/access/v1/evaluation"),
        access_evaluations_endpoint: format!("{base}/access/v1/evaluations"),
        policy_decision_point: base,
    }
}

pub async fn evaluate(node: &Node, caller: &Caller, input: Evaluation) -> Result<AuthzenDecision> {
    let mut log = EmergencyLog::default();
    let decision = decide(node, caller, input, &mut log, &mut Preparers::default()).await?;
    log.store(node, caller).await?;
    Ok(decision)
}

async fn decide(
    node: &Node,
    caller: &Caller,
    input: Evaluation,
    log: &mut EmergencyLog,
    preparers: &mut Preparers,
) -> Result<AuthzenDecision> {
    let Evaluation {
        subject: Some(subject),
        action: Some(action),
        resource: Some(resource),
        context,
    } = input
    else {
        return Err(
            Code::BadRequest.saying("An evaluation needs a subject, an action and a resource")
        );
    };

    let policy = policy_for(node, caller).await?;
    let qualified = format!("{}.{}", resource.kind, action.name);
    let permission = if policy.book.slot(&qualified).is_some() { qualified } else { action.name };
    let ResourceProperties { unit, amount, currency, not_by } =
        resource.properties.unwrap_or_default();
    let question = Question { permission, unit, amount, currency };
    let not_by = names_of_preparers(not_by, context)?;
    let not_by = preparers.find(&node.db.reader, caller.tenant.id, &not_by).await?;

    let decision = match find_subject(node, caller, &subject).await? {
        Some(subject) => subject.answer(&policy, &question, &not_by, caller.now),
        None => Reason::UnknownUser.into(),
    };
    log.note(&policy, &question, &decision);

    let Decision { allowed, reason, on_behalf_of, .. } = decision;
    Ok(AuthzenDecision {
        decision: allowed,
        context: DecisionContext::Decided { reason, on_behalf_of },
    })
}

fn names_of_preparers(
    of_resource: Option<Vec<String>>,
    context: Option<Value>,
) -> Result<Vec<String>> {
    let refusal = || Code::BadRequest.saying("not_by must be a list of at most 100 users' ids");
    let context = context.unwrap_or_default();
    let mut names = of_resource.unwrap_or_default();
    for field in ["not_by", "notBy"] {
        let listed = Option::<Vec<String>>::deserialize(&context[field]).map_err(|_| refusal())?;
        names.extend(listed.into_iter().flatten());
    }
    if names.len() as u64 > MOST_PREPARERS {
        return Err(refusal());
    }
    Ok(names)
}

pub async fn evaluate_all(
    node: &Node,
    caller: &Caller,
    input: Evaluations,
) -> Result<AuthzenDecisions> {
    let Evaluations { subject, action, resource, context, evaluations, options } = input;
    let defaults = Evaluation { subject, action, resource, context };
    let wanted = evaluations.unwrap_or_default();
    if wanted.is_empty() {
        return Ok(AuthzenDecisions::One(evaluate(node, caller, defaults).await?));
    }
    if wanted.len() as u64 > MOST_IN_A_BATCH {
        return Err(
            Code::BadRequest.saying(format!("At most {MOST_IN_A_BATCH} evaluations at a time"))
        );
    }

    let stop_at = match options.unwrap_or_default().evaluations_semantic {
        Some(Semantic::DenyOnFirstDeny) => Some(false),
        Some(Semantic::PermitOnFirstPermit) => Some(true),
        Some(Semantic::ExecuteAll) | None => None,
    };
    let mut evaluations: Vec<AuthzenDecision> = Vec::new();
    let mut log = EmergencyLog::default();
    let mut preparers = Preparers::default();
    for evaluation in wanted {
        let complete = evaluation.with_defaults(defaults.clone());
        let decision =
            decide(node, caller, complete, &mut log, &mut preparers).await.or_else(as_denial)?;
        let is_last = Some(decision.decision) == stop_at;
        evaluations.push(decision);
        if is_last {
            break;
        }
    }
    log.store(node, caller).await?;
    Ok(AuthzenDecisions::Many { evaluations })
}

/// An incomplete evaluation is denied by itself; anything else fails the whole request.
fn as_denial(refusal: Error) -> Result<AuthzenDecision> {
    if refusal.code != Code::BadRequest {
        return Err(refusal);
    }
    let error = EvaluationError { status: 400, message: refusal.message.to_string() };
    Ok(AuthzenDecision { decision: false, context: DecisionContext::Failed { error } })
}

/// `None` if the subject is no user of the tenant.
async fn find_subject<'c>(
    node: &Node,
    caller: &'c Caller,
    subject: &AuthzenSubject,
) -> Result<Option<Subject<'c>>> {
    if !may_be_a_user(&subject.kind) {
        return Ok(None);
    }

    let Some(user) = find_user(node, &caller.tenant, &subject.id).await? else {
        // Without this, a caller who may not ask about others could tell which names exist.
        caller.require(Right::CheckAccess)?;
        return Ok(None);
    };
    Subject::find(node, caller, Some(user)).await
}

/// By id, external id or username. Users choose their own username, so it is tried last.
async fn find_user(node: &Node, tenant: &Tenant, name: &str) -> Result<Option<UserId>> {
    if let Ok(id) = name.parse::<UserId>()
        && node.directory.account(tenant, id).await?.is_some()
    {
        return Ok(Some(id));
    }

    let db = &node.db.reader;
    let mut user = users::by_key(db, tenant.id, UniqueKey::ExternalId, name).await?;
    let visible = text::visible(name);
    if user.is_none() && visible != name {
        user = users::by_key(db, tenant.id, UniqueKey::ExternalId, &visible).await?;
    }
    if user.is_none() {
        user = users::by_username(db, tenant.id, name).await?;
    }
    Ok(user.map(|user| user.id))
}

/// Gateways call a person `user`, `identity`, `principal` and much else, so only what is plainly
/// something else is left out.
fn may_be_a_user(subject_type: &str) -> bool {
    const OTHER_THINGS: [&str; 20] = [
        "group",
        "team",
        "role",
        "tenant",
        "organization",
        "organisation",
        "org",
        "company",
        "companies",
        "department",
        "unit",
        "branch",
        "branches",
        "workspace",
        "project",
        "resource",
        "document",
        "folder",
        "domain",
        "permission",
    ];

    let kind = subject_type.to_lowercase().replace(|letter: char| !letter.is_alphabetic(), "");
    // The end counts, so that `user_group` is a group and `group_member` is not.
    let singular = kind.strip_suffix('s').unwrap_or(&kind);
    !OTHER_THINGS.iter().any(|thing| kind.ends_with(thing) || singular.ends_with(thing))
}
