//! The OpenAPI document and the Swagger UI, which loads nothing from elsewhere.

use std::sync::{Arc, OnceLock};

use axum::{
    Router,
    http::header,
    response::{IntoResponse, Response},
    routing::get,
};
use utoipa_swagger_ui::{Config, SwaggerFile};

use super::{extract::Segment, openapi};
use crate::{
    domain::{Error, Result},
    kernel::Node,
};

const CONTENT_SECURITY_POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; \
    img-src 'self' data:; frame-ancestors 'none'";

pub fn routes() -> Router<Arc<Node>> {
    Router::new()
        .route("/openapi.json", get(document))
        .route("/docs", get(index))
        .route("/docs/", get(index))
        .route("/docs/{file}", get(asset))
}

async fn document() -> Result<Response> {
    static TEXT: OnceLock<Result<String>> = OnceLock::new();
    let text = TEXT
        .get_or_init(|| Ok(openapi::document()?.to_string()))
        .as_deref()
        .map_err(Error::clone)?;
    Ok(([(header::CONTENT_TYPE, "application/json")], text).into_response())
}

async fn index() -> Result<Response> {
    let file = swagger_file("index.html")?;
    let page = String::from_utf8_lossy(&file.bytes)
        .replacen("<head>", "<head><base href=\"/docs/\">", 1)
        .replacen("<title>Swagger UI", "<title>Tenantry API", 1);

    let headers = [
        (header::CONTENT_TYPE, file.content_type.as_str()),
        (header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY),
    ];
    Ok((headers, page).into_response())
}

async fn asset(Segment(name): Segment<String>) -> Result<Response> {
    let file = swagger_file(&name)?;
    Ok(([(header::CONTENT_TYPE, file.content_type)], file.bytes.into_owned()).into_response())
}

fn swagger_file(name: &str) -> Result<SwaggerFile<'static>> {
    let config = Config::from("/openapi.json")
        .use_base_layout()
        .validator_url("none")
        .try_it_out_enabled(true)
        .filter(true)
        .default_models_expand_depth(0);
    let file = utoipa_swagger_ui::serve(name, Arc::new(config)).map_err(Error::internal)?;
    file.ok_or_else(|| Error::not_found("File"))
}
