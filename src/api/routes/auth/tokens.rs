use crate::{
    access::Owner,
    api::{
        answer::{Answer, Data, Done},
        declare::{Routes, routes},
        extract::{NodeState, Query, Segment, Valid},
    },
    domain::{Page, Paging, Result},
    services::{
        account::tokens::{self, CreatedToken, NewToken},
        users::devices::Token,
    },
};

pub fn routes() -> Routes {
    routes![list_tokens, create_token, revoke_all_tokens, revoke_token]
}

/// My devices and personal tokens, newest first
#[utoipa::path(get, path = "/api/v1/auth/tokens", params(Paging),
    responses((status = 200, body = Page<Token>)))]
async fn list_tokens(
    node: NodeState,
    owner: Owner,
    Query(paging): Query<Paging>,
) -> Result<Page<Token>> {
    tokens::own(&node, &owner, &paging).await
}

/// Make a personal token
#[utoipa::path(post, path = "/api/v1/auth/tokens", request_body = NewToken,
    responses((status = 201, body = Data<CreatedToken>)))]
async fn create_token(
    node: NodeState,
    owner: Owner,
    Valid(input): Valid<NewToken>,
) -> Answer<CreatedToken> {
    tokens::create(&node, &owner, input).await.map(Data::created)
}

/// End all my credentials, this one too
#[utoipa::path(delete, path = "/api/v1/auth/tokens/all", responses((status = 200, body = Done)))]
async fn revoke_all_tokens(node: NodeState, owner: Owner) -> Result<Done> {
    tokens::revoke_all(&node, &owner).await?;
    Ok(Done::saying("All tokens revoked"))
}

/// End one of my credentials
#[utoipa::path(delete, path = "/api/v1/auth/tokens/{id}", responses((status = 200, body = Done)))]
async fn revoke_token(node: NodeState, owner: Owner, Segment(id): Segment<i64>) -> Result<Done> {
    tokens::revoke(&node, &owner, id).await?;
    Ok(Done::saying("Token revoked"))
}
