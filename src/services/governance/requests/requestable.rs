//! What a person may ask for, in plain words.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use super::{details::DescribedPermission, emergency};
use crate::{
    access::{Account, Caller, Policy},
    domain::{Result, UnitId, text},
    kernel::{Node, Reader},
    services::users::people::People,
    store::{
        self,
        request_policies::{Model, Step},
        units,
        users::{self, Person},
    },
};

const MOST_LISTED: usize = 200;

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct UnitSearch {
    /// Part of a unit's name or code.
    #[validate(custom(function = text::label))]
    pub q: Option<String>,
}

#[derive(Default, Serialize, ToSchema)]
pub struct Requestable {
    pub roles: Vec<RequestableRole>,
    /// The first 200 that match `q`, and the caller's own.
    pub units: Vec<UnitName>,
    /// The code of the unit that the caller works in.
    #[schema(required)]
    pub unit: Option<String>,
    /// Those whose manager the caller is, for whom they may ask too.
    pub people: Vec<Person>,
}

#[derive(Serialize, ToSchema)]
pub struct RequestableRole {
    pub name: String,
    #[schema(required)]
    pub description: Option<String>,
    pub permissions: Vec<DescribedPermission>,
    /// A limit applies to some of it.
    pub monetary: bool,
    #[schema(required)]
    pub max_seconds: Option<i64>,
    /// Who decides each step.
    #[schema(example = json!(["Your manager", "Someone with the role controller"]))]
    pub approvers: Vec<String>,
    /// Null unless the caller may take it in an emergency.
    #[schema(required)]
    pub emergency_max_seconds: Option<u32>,
}

#[derive(Serialize, ToSchema)]
pub struct UnitName {
    pub code: String,
    pub name: String,
}

/// Where no role can be asked for, it shows nothing of the tenant.
pub async fn list(node: &Node, caller: &Caller, search: &UnitSearch) -> Result<Requestable> {
    let account = &caller.require_person()?.account;
    let reader = Reader::of(node, caller).await?;
    let Reader { db, tenant, ref policy, now, .. } = reader;

    let all_rules: Vec<Model> = store::all_of(db, tenant).await?;
    let people = People::load(&reader, all_rules.iter().flat_map(Model::people).collect()).await?;
    let mut roles: Vec<RequestableRole> = all_rules
        .iter()
        .filter_map(|rules| describe(caller, policy, account, rules, &people))
        .collect();
    if roles.is_empty() {
        return Ok(Requestable::default());
    }
    roles.sort_by_cached_key(|role| text::key(&role.name));

    let own_unit = account.user.unit_id;
    let theirs =
        users::Filter { manager: Some(account.user.id), ..users::Filter::everyone(tenant, now) };
    let theirs = users::colleagues(db, &theirs, MOST_LISTED as u64).await?;
    Ok(Requestable {
        roles,
        units: matching_units(policy, search.q.as_deref(), own_unit),
        unit: own_unit.and_then(|id| policy.units.get(id)).map(|unit| unit.code.clone()),
        people: theirs.iter().map(Person::from).collect(),
    })
}

fn describe(
    caller: &Caller,
    policy: &Policy,
    account: &Account,
    rules: &Model,
    people: &People,
) -> Option<RequestableRole> {
    let book = &policy.book;
    let role = book.role(rules.role_id)?;
    let in_words = |step: &Step| match *step {
        Step::Manager => Some("Your manager".to_owned()),
        Step::User(user) => people.name(user).filter(|_| people.is_active_person(user, caller.now)),
        Step::Role(role) => Some(format!("Someone with the role {}", book.role(role)?.name)),
    };
    let stand_in = || {
        rules.fallback_id.and_then(|user| people.name(user)).unwrap_or("An administrator".into())
    };

    let blocks_self_grants = caller.tenant.settings().blocks_self_grants();
    let is_eligible =
        emergency::why_refused(policy, rules, account, blocks_self_grants, caller.now).is_none();
    Some(RequestableRole {
        name: role.name.clone(),
        description: role.description.clone(),
        permissions: DescribedPermission::of_role(policy, role.id),
        monetary: book.given_by_role(role.id).any(|slot| book.is_monetary(slot)),
        max_seconds: rules.max_seconds,
        approvers: rules.steps.iter().map(|step| in_words(step).unwrap_or_else(stand_in)).collect(),
        emergency_max_seconds: rules
            .emergency
            .as_ref()
            .filter(|_| is_eligible)
            .map(|emergency| emergency.max_seconds),
    })
}

fn matching_units(policy: &Policy, query: Option<&str>, own: Option<UnitId>) -> Vec<UnitName> {
    let words = text::search_words(query.unwrap_or_default());
    let matches = |unit: &&units::Model| {
        let key = text::search_key(&format!("{}\n{}", unit.name, unit.code));
        words.iter().all(|word| key.contains(word))
    };
    let mut found: Vec<&units::Model> =
        policy.units.all().iter().filter(matches).take(MOST_LISTED).collect();
    if let Some(own) = own.and_then(|id| policy.units.get(id)).filter(matches)
        && !found.contains(&own)
    {
        found.insert(0, own);
    }
    found
        .into_iter()
        .map(|unit| UnitName { code: unit.code.clone(), name: unit.name.clone() })
        .collect()
}
