//! A user's linked accounts, as admins see them.

use crate::{
    access::Allowed,
    api::{
        answer::Done,
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment},
    },
    domain::{
        IdentityId, Page, Paging, Result, UserId,
        needs::{ManageUsers, ReadUsers},
    },
    services::providers::identities::{self, LinkedAccount},
};

pub fn routes() -> Routes {
    routes![list_user_identities, unlink_user_identities, unlink_user_identity]
}

/// The accounts at providers that sign in as a user
#[utoipa::path(get, path = "/api/v1/admin/users/{id}/identities", params(Paging),
    responses((status = 200, body = Page<LinkedAccount>)))]
async fn list_user_identities(
    node: NodeState,
    admin: Allowed<ReadUsers>,
    Segment(id): Segment<UserId>,
    Query(paging): Query<Paging>,
) -> Result<Page<LinkedAccount>> {
    identities::list_of_user(&node, &admin, id, &paging).await
}

/// Remove all of a user's linked accounts
#[utoipa::path(delete, path = "/api/v1/admin/users/{id}/identities",
    responses((status = 200, body = Done)))]
async fn unlink_user_identities(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
) -> Result<Done> {
    identities::unlink_of_user(&node, &admin, id, None).await?;
    Ok(Done::saying("Accounts unlinked"))
}

/// Remove one of a user's linked accounts
#[utoipa::path(delete, path = "/api/v1/admin/users/{id}/identities/{identity}",
    responses((status = 200, body = Done)))]
async fn unlink_user_identity(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment((id, identity)): Segment<(UserId, IdentityId)>,
) -> Result<Done> {
    identities::unlink_of_user(&node, &admin, id, Some(identity)).await?;
    Ok(Done::saying("Account unlinked"))
}
