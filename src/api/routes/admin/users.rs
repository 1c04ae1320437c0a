use std::sync::Arc;

use axum::{
    body::Body,
    extract::State,
    response::{IntoResponse, Response},
};
use utoipa::ToSchema;

use crate::{
    access::Allowed,
    adapters::sheets,
    api::{
        answer::{Answer, Data, Done, download},
        declare::{Routes, routes},
        extract::{CsvFormat, DryRun, NodeState, Parsed, Query, Segment, Valid, read_body},
    },
    domain::{
        Page, Paging, Result, UserId,
        needs::{ManageUsers, ReadUsers},
    },
    kernel::writer::Mode,
    services::{
        governance::departure::{self, ChangedUser},
        imports::staff::{self, ImportReport},
        users::{
            create::{self, NewUser},
            devices::Token,
            edit::{self, UserPatch},
            lifecycle,
            list::{self, UserFilter},
            view::User,
        },
    },
};

pub fn routes() -> Routes {
    routes![
        list_users, create_user, get_user, list_user_tokens, revoke_user_tokens;
        dry_run: update_user, delete_user, import_users
    ]
}

/// An xlsx or CSV file.
#[derive(ToSchema)]
#[schema(value_type = String, format = Binary)]
struct Workbook(());

/// List users, oldest first
///
/// As CSV it is the file that the import reads, without grants that have dates or a limit.
#[utoipa::path(get, path = "/api/v1/admin/users", params(UserFilter, Paging, CsvFormat),
    responses((status = 200, content((Page<User> = "application/json"), (String = "text/csv")))))]
async fn list_users(
    State(node): NodeState,
    admin: Allowed<ReadUsers>,
    Query(filter): Query<UserFilter>,
    Query(paging): Query<Paging>,
    Query(format): Query<CsvFormat>,
) -> Result<Response> {
    if format.is_wanted() {
        let chunks = staff::export::as_csv(node, &admin, &filter).await?;
        return Ok(download("users.csv", chunks));
    }
    Ok(list::list(&node, &admin, &filter, &paging).await?.into_response())
}

/// Create and update users from a CSV or xlsx file
///
/// The body is the file, of at most 50 MiB and 200,000 rows. Columns: `email`, `name` or
/// `first name` and `last name`, `username`, `phone`, `roles`, `unit`, `external id`,
/// `password hash`. One bad row refuses the whole file; `details` has each with its `row` and
/// `column`. More than 500 rows are written as a job, whose progress `/api/v1/admin/jobs` shows.
#[utoipa::path(post, path = "/api/v1/admin/users/import", params(staff::Options),
    request_body(content(
        (String = "text/csv", example = "email,name,roles\nann@example.com,Ann Lee,user\n"),
        (Workbook = "application/octet-stream"))),
    responses((status = 200, body = Data<ImportReport>)))]
async fn import_users(
    State(node): NodeState,
    admin: Allowed<ManageUsers>,
    Query(options): Query<staff::Options>,
    body: Body,
) -> Answer<ImportReport> {
    let turn = staff::wait_for_turn(&node).await?;
    let file = read_body(body, sheets::MOST_MIB).await?;
    let no_progress = Arc::new(|_: &str, _, _| ());
    Ok(staff::import(Arc::clone(&node), turn, admin, file, options, no_progress).await?.into())
}

/// Create or invite a user
#[utoipa::path(post, path = "/api/v1/admin/users", request_body = NewUser,
    responses((status = 201, body = Data<User>)))]
async fn create_user(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Parsed(input): Parsed<NewUser>,
) -> Answer<User> {
    create::create(&node, &admin, input).await.map(Data::created)
}

/// Get a user
#[utoipa::path(get, path = "/api/v1/admin/users/{id}",
    responses((status = 200, body = Data<User>)))]
async fn get_user(
    node: NodeState,
    admin: Allowed<ReadUsers>,
    Segment(id): Segment<UserId>,
) -> Answer<User> {
    Ok(list::get(&node, &admin, id).await?.into())
}

/// Change a user
///
/// The dry run of a leaving date shows what is lost, and what must be handed over.
#[utoipa::path(patch, path = "/api/v1/admin/users/{id}", params(DryRun), request_body = UserPatch,
    responses((status = 200, body = Data<ChangedUser>)))]
async fn update_user(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
    Query(dry_run): Query<DryRun>,
    Valid(patch): Valid<UserPatch>,
) -> Answer<ChangedUser> {
    if dry_run.mode() == Mode::DryRun {
        return departure::preview_update(&node, &admin, id, patch).await.map(Data::previewed);
    }
    Ok(ChangedUser::from(edit::update(&node, &admin, id, patch).await?).into())
}

/// Delete a user
///
/// Ends every credential. The user can be restored, and the email stays taken.
#[utoipa::path(delete, path = "/api/v1/admin/users/{id}", params(DryRun),
    responses((status = 200, body = Data<ChangedUser>)))]
async fn delete_user(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
    Query(dry_run): Query<DryRun>,
) -> Answer<ChangedUser> {
    if dry_run.mode() == Mode::DryRun {
        return departure::preview_deletion(&node, &admin, id).await.map(Data::previewed);
    }
    Ok(ChangedUser::from(lifecycle::delete(&node, &admin, id).await?).into())
}

/// A user's devices and personal tokens
#[utoipa::path(get, path = "/api/v1/admin/users/{id}/tokens", params(Paging),
    responses((status = 200, body = Page<Token>)))]
async fn list_user_tokens(
    node: NodeState,
    admin: Allowed<ReadUsers>,
    Segment(id): Segment<UserId>,
    Query(paging): Query<Paging>,
) -> Result<Page<Token>> {
    list::devices(&node, &admin, id, &paging).await
}

/// Sign a user out everywhere
#[utoipa::path(delete, path = "/api/v1/admin/users/{id}/tokens",
    responses((status = 200, body = Done)))]
async fn revoke_user_tokens(
    node: NodeState,
    admin: Allowed<ManageUsers>,
    Segment(id): Segment<UserId>,
) -> Result<Done> {
    lifecycle::sign_out(&node, &admin, id).await?;
    Ok(Done::saying("All tokens revoked"))
}
