use crate::{
    access::Allowed,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{DryRun, NodeState, Query, Segment, Valid},
    },
    domain::{
        Result, UserId,
        needs::{EraseUsers, ManageUsers, UnlockUsers},
    },
    kernel::writer::{Mode, Outcome},
    services::{
        governance::departure::{self, ChangedUser},
        users::{
            lifecycle::{self, Suspension},
            view::User,
        },
    },
};

pub fn routes() -> Routes {
    routes![
        resume_user, unlock_user, invite_user, reset_user_mfa, erase_user;
        dry_run: suspend_user, restore_user
    ]
}

/// Suspend a user and end all their credentials
#[utoipa::path(post, path = "/api/v1/admin/users/{id}/suspend",
    params(DryRun), request_body = Option<Suspension>,
    responses((status = 200, body = Data<ChangedUser>)))]
async fn suspend_user(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
    Query(dry_run): Query<DryRun>,
    Valid(input): Valid<Suspension>,
) -> Answer<ChangedUser> {
    if dry_run.mode() == Mode::DryRun {
        return departure::preview_suspension(&node, &admin, id).await.map(Data::previewed);
    }
    Ok(ChangedUser::from(lifecycle::suspend(&node, &admin, id, input).await?).into())
}

/// Let a suspended user sign in again
#[utoipa::path(post, path = "/api/v1/admin/users/{id}/resume",
    responses((status = 200, body = Data<User>)))]
async fn resume_user(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
) -> Answer<User> {
    Ok(lifecycle::resume(&node, &admin, id).await?.into())
}

/// Lift a lock
#[utoipa::path(post, path = "/api/v1/admin/users/{id}/unlock",
    responses((status = 200, body = Data<User>)))]
async fn unlock_user(
    node: NodeState,
    admin: Allowed<UnlockUsers>,
    Segment(id): Segment<UserId>,
) -> Answer<User> {
    Ok(lifecycle::unlock(&node, &admin, id).await?.into())
}

/// Bring a deleted user back, with their grants
#[utoipa::path(post, path = "/api/v1/admin/users/{id}/restore", params(DryRun),
    responses((status = 200, body = Data<Outcome<User>>)))]
async fn restore_user(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
    Query(dry_run): Query<DryRun>,
) -> Answer<Outcome<User>> {
    let outcome = lifecycle::restore(&node, &admin, id, dry_run.mode()).await?;
    Ok(Data::saved(outcome))
}

/// Mail a new invitation to a user who has no password
#[utoipa::path(post, path = "/api/v1/admin/users/{id}/invite",
    responses((status = 200, body = Data<User>)))]
async fn invite_user(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
) -> Answer<User> {
    Ok(lifecycle::invite(&node, &admin, id).await?.into())
}

/// Remove a user's second factor
#[utoipa::path(post, path = "/api/v1/admin/users/{id}/mfa/reset",
    responses((status = 200, body = Data<User>)))]
async fn reset_user_mfa(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
) -> Answer<User> {
    Ok(lifecycle::reset_second_factor(&node, &admin, id).await?.into())
}

/// Erase a person's data for good
///
/// From the audit log too, whose chain stays whole. Frees the email.
#[utoipa::path(post, path = "/api/v1/admin/users/{id}/erase",
    responses((status = 200, body = Done)))]
async fn erase_user(
    node: NodeState,
    admin: Allowed<EraseUsers>,
    Segment(id): Segment<UserId>,
) -> Result<Done> {
    lifecycle::erase(&node, &admin, id).await?;
    Ok(Done::saying("User erased"))
}
