//! The OpenAPI document and the Swagger UI, which loads nothing from elsewhere.

use std::sync::{Arc, OnceLock};

use axum::{
    Router,
    http::header,
    response::{IntoResponse, Response},
    routing::get,
};
use utoipa_swagger_ui::{Config, SwaggerFile};

use super::{
    extract::{NodeState, Segment},
    openapi,
};
use crate::{
    domain::{Error, Result},
    kernel::Node,
    services::demo,
};

const CONTENT_SECURITY_POLICY: &str = "default-src 'self'; style-src 'self' 'unsafe-inline'; \
    img-src 'self' data:; frame-ancestors 'none'";

/// After a sign-in on the page, the next call works without a visit to *Authorize*.
const USE_TOKEN_OF_SIGN_IN: &str = r#"
const showSwagger = window.onload;
window.onload = () => {
  showSwagger();
  window.ui.getConfigs().responseInterceptor = (response) => {
    const { token, user } = response.body?.data ?? {};
    if (response.ok && token && user) window.ui.preauthorizeApiKey("bearer", token);
    return response;
  };
};
"#;

pub fn routes() -> Router<Arc<Node>> {
    Router::new()
        .route("/openapi.json", get(document))
        .route("/docs", get(index))
        .route("/docs/", get(index))
        .route("/docs/{file}", get(asset))
}

async fn document(node: NodeState) -> Result<Response> {
    static TEXT: OnceLock<Result<String>> = OnceLock::new();
    static TEXT_FOR_DEMO: OnceLock<Result<String>> = OnceLock::new();
    let text = if demo::is_shown(&node) {
        TEXT_FOR_DEMO.get_or_init(|| Ok(openapi::document_for_demo()?.to_string()))
    } else {
        TEXT.get_or_init(|| Ok(openapi::document()?.to_string()))
    };
    let text = text.as_deref().map_err(Error::clone)?;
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
    let mut bytes = file.bytes.into_owned();
    if name == "swagger-initializer.js" {
        bytes.extend(USE_TOKEN_OF_SIGN_IN.as_bytes());
    }
    Ok(([(header::CONTENT_TYPE, file.content_type)], bytes).into_response())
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
