//! Rates a password while it is being typed.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use validator::Validate;

use crate::{
    domain::{Result, Secret, secret, text},
    kernel::{Node, Visitor, accounts::passwords::objections, rate_limits::Limited},
};

#[derive(Deserialize, Validate, ToSchema)]
pub struct Candidate {
    #[validate(custom(function = secret::bounded))]
    pub password: Secret,
    /// A password made of these scores lower.
    #[validate(custom(function = text::label))]
    pub email: Option<String>,
    #[validate(custom(function = text::label))]
    pub name: Option<String>,
}

#[derive(Serialize, ToSchema)]
#[schema(example = json!({"strength": 2, "problems": ["Must hold a digit"]}))]
pub struct Assessment {
    /// The zxcvbn score, from 0 to 4.
    pub strength: u8,
    /// What the policy objects to; empty if it takes the password.
    pub problems: Vec<String>,
}

/// For a strength meter.
pub async fn assess(node: &Node, visitor: &Visitor, input: Candidate) -> Result<Assessment> {
    Limited::PasswordCheck.spend(node, visitor).await?;

    let personal_words = input.email.into_iter().chain(input.name).collect();
    let strength = node.hasher.strength(visitor.tenant.id, &input.password, personal_words).await?;
    let problems = objections(&visitor.tenant.settings().password, &input.password, strength);
    Ok(Assessment { strength, problems })
}
