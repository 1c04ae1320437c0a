//! The verdict for a reverse proxy.

use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::check::{self, Check};
use crate::{
    access::Caller,
    domain::{Code, Error, Result, Timestamp},
    kernel::Node,
};

#[derive(Default, Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Gate {
    /// Without one, any user of the tenant passes.
    pub permission: Option<String>,
    pub unit: Option<String>,
}

/// Returns the roles that the caller holds with no unit or limit.
pub async fn admit(node: &Node, caller: &Caller, gate: Gate) -> Result<Vec<String>> {
    let session = caller.local_session();
    // A token with abilities must not open what its owner's roles would.
    let unrestricted = session.filter(|session| session.credential.is_unrestricted());
    let Some(permission) = gate.permission else {
        return unrestricted
            .map(|session| roles(session, caller.now))
            .ok_or(Code::Forbidden.into());
    };
    let question =
        Check { permission, unit: gate.unit, amount: None, currency: None, user_id: None };
    let decision = check::check(node, caller, question).await?;
    match decision.allowed {
        true => Ok(unrestricted.map(|session| roles(session, caller.now)).unwrap_or_default()),
        false => Err(Error::from(Code::Forbidden).with("reason", decision.reason)),
    }
}

fn roles(session: &crate::access::Session, now: Timestamp) -> Vec<String> {
    session.policy.plain_role_names(&session.account, now).into_iter().map(Into::into).collect()
}
