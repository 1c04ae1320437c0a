use crate::{
    access::Owner,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Valid},
    },
    domain::Result,
    kernel::Visitor,
    services::{
        account::password_change::{self, PasswordChange},
        sign_in::{
            password_reset::{self, EmailAddress, PasswordReset},
            strength::{self, Assessment, Candidate},
            verification::LinkToken,
        },
    },
};

pub fn routes() -> Routes {
    routes![forgot_password, check_reset_link, reset_password, change_password, assess_password]
}

/// Mail a link to reset the password
///
/// Answers alike whether or not the address has an account. The link lasts an hour and works once.
#[utoipa::path(post, path = "/api/v1/auth/password/forgot",
    security(()), request_body = EmailAddress,
    responses((status = 200, body = Done)))]
async fn forgot_password(
    node: NodeState,
    visitor: Visitor,
    Valid(input): Valid<EmailAddress>,
) -> Result<Done> {
    password_reset::request(&node, &visitor, &input.email).await?;
    Ok(Done::saying("Password reset link sent to your email"))
}

/// Would this reset link work?
#[utoipa::path(post, path = "/api/v1/auth/password/reset/check",
    security(()), request_body = LinkToken,
    responses((status = 200, body = Done)))]
async fn check_reset_link(
    node: NodeState,
    visitor: Visitor,
    Valid(link): Valid<LinkToken>,
) -> Result<Done> {
    password_reset::check_link(&node, &visitor, link).await?;
    Ok(Done::saying("The link works"))
}

/// Set a new password with the link's token
///
/// Ends every credential and lifts a lock.
#[utoipa::path(post, path = "/api/v1/auth/password/reset",
    security(()), request_body = PasswordReset,
    responses((status = 200, body = Done)))]
async fn reset_password(
    node: NodeState,
    visitor: Visitor,
    Valid(input): Valid<PasswordReset>,
) -> Result<Done> {
    password_reset::reset(&node, &visitor, input).await?;
    Ok(Done::saying("Password has been reset successfully"))
}

/// Change my password
///
/// Ends every other credential.
#[utoipa::path(post, path = "/api/v1/auth/password/change", request_body = PasswordChange,
    responses((status = 200, body = Done)))]
async fn change_password(
    node: NodeState,
    owner: Owner,
    Valid(input): Valid<PasswordChange>,
) -> Result<Done> {
    password_change::change(&node, &owner, input).await?;
    Ok(Done::saying("Password changed successfully"))
}

/// Score a password against the tenant's policy
#[utoipa::path(post, path = "/api/v1/auth/password/check", security(()), request_body = Candidate,
    responses((status = 200, body = Data<Assessment>)))]
async fn assess_password(
    node: NodeState,
    visitor: Visitor,
    Valid(input): Valid<Candidate>,
) -> Answer<Assessment> {
    Ok(strength::assess(&node, &visitor, input).await?.into())
}
