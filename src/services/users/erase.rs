//! Removes a person's data for good. Their id stays in the log and on their ended grants.

use crate::{
    access::Allowed,
    domain::{Result, UserId, needs},
    kernel::{
        Node,
        events::{Payload, UserErased},
        writer::last_admin,
    },
    store::{events, users},
};

pub async fn erase(node: &Node, admin: &Allowed<needs::EraseUsers>, id: UserId) -> Result<()> {
    let (mut change, account) = super::change(node, admin, id).await?;
    last_admin::require_another(&change, &account, &account.grants).await?;
    let user = account.user;
    change.record(UserErased {}.about(&user));
    // Written first, so that this event is erased with the rest.
    change.write_events().await?;
    events::erase(&change.tx, user.tenant_id, id, user.username_key.clone()).await?;
    users::remove(&change.tx, &user, change.now).await?;
    change.commit().await
}
