//! Who started a job, so that the events of every step name them.

use std::{net::IpAddr, sync::Arc};

use serde::{Deserialize, Serialize};

use crate::{
    domain::{
        Result, UserId,
        event::{Party, RequestSource},
    },
    kernel::Change,
    store::users,
};

#[derive(Clone, Serialize, Deserialize)]
pub struct Author {
    actor: Option<Party>,
    is_platform_user: bool,
    ip: Option<IpAddr>,
    user_agent: Option<String>,
}

impl Author {
    pub fn of(change: &Change<'_>) -> Self {
        Self {
            actor: change.actor.clone(),
            is_platform_user: change.actor_is_platform_user,
            ip: change.source.ip,
            user_agent: change.source.user_agent.clone(),
        }
    }

    /// Makes them the change's actor. Of someone who was erased since, only the id remains.
    pub async fn act_in(&self, change: &mut Change<'_>) -> Result<()> {
        change.actor_is_platform_user = self.is_platform_user;
        if self.is_erased(change).await? {
            change.actor =
                self.actor.clone().map(|actor| Party { name: None, email: None, ..actor });
            change.source = Arc::default();
        } else {
            change.actor = self.actor.clone();
            change.source =
                Arc::new(RequestSource { ip: self.ip, user_agent: self.user_agent.clone() });
        }
        Ok(())
    }

    async fn is_erased(&self, change: &Change<'_>) -> Result<bool> {
        let Some(user) = self.user() else { return Ok(false) };
        let platform = change.node.directory.platform_id();
        let home = if self.is_platform_user { platform } else { change.tenant.id };
        Ok(users::by_id(&change.tx, home, user).await?.is_none())
    }

    fn user(&self) -> Option<UserId> {
        let actor = self.actor.as_ref().filter(|actor| actor.kind == Party::USER)?;
        actor.id.as_deref()?.parse().ok()
    }
}
