//! Forward auth: tells a reverse proxy whether to let a request through.

use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::check::{self, Check};
use crate::{
    access::{Caller, Session},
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
    // A token with abilities must not open what its owner's roles would.
    let unrestricted =
        caller.local_session().filter(|session| session.credential.is_unrestricted());
    let Some(permission) = gate.permission else {
        let session = unrestricted.ok_or(Code::Forbidden)?;
        return Ok(roles(session, caller.now));
    };

    let question = Check {
        permission,
        unit: gate.unit,
        amount: None,
        currency: None,
        user_id: None,
        not_by: None,
    };
    let decision = check::check(node, caller, question).await?;
    if !decision.allowed {
        return Err(Error::from(Code::Forbidden).with("reason", decision.reason));
    }
    Ok(unrestricted.map(|session| roles(session, caller.now)).unwrap_or_default())
}

fn roles(session: &Session, now: Timestamp) -> Vec<String> {
    session.policy.plain_role_names(&session.account, now).into_iter().map(Into::into).collect()
}
