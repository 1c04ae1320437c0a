//! What happens to every request before and after its route.

use std::{
    net::IpAddr,
    panic::AssertUnwindSafe,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use axum::{
    Router,
    extract::Request,
    http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, Uri, header},
    response::{IntoResponse, Response},
};
use futures_util::FutureExt;
use tower::Service;

use super::{
    console, cors, docs,
    dry_run::DryRuns,
    extract::{self, RequestContext},
    forwarded, log_context,
    refusal::{self, ErrorFormat},
    routes, source, tenancy,
};
use crate::{
    domain::{Code, Error, secret},
    kernel::Node,
    services::audit,
};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub struct Front {
    node: Arc<Node>,
    router: Router,
    dry_runs: DryRuns,
    /// Starts at random, so that ids differ between nodes and runs.
    next_request: AtomicU64,
}

impl Front {
    pub fn new(node: Arc<Node>) -> Self {
        let routes = routes::all();
        let dry_runs = routes.dry_runs();
        let router = routes
            .into_router()
            .merge(docs::routes())
            .fallback(console::serve)
            .method_not_allowed_fallback(async || Error::from(Code::MethodNotAllowed))
            .with_state(Arc::clone(&node));
        let next_request = AtomicU64::new(u64::from_le_bytes(secret::random_bytes()));
        Self { node, router, dry_runs, next_request }
    }

    pub async fn handle(&self, peer: IpAddr, request: Request) -> Response {
        let (started, id) = (Instant::now(), self.request_id(request.headers()));
        let mut response = log_context::within(id.clone(), self.answer(peer, request)).await;
        let headers = response.headers_mut();
        headers.insert(REQUEST_ID, id);
        headers.entry(header::CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
        headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        if self.node.config.metrics_listen.is_some() {
            let status = response.status().as_str().to_owned();
            metrics::histogram!("tenantry_request_seconds", "status" => status)
                .record(started.elapsed());
        }
        response
    }

    async fn answer(&self, peer: IpAddr, mut request: Request) -> Response {
        let node = &*self.node;
        let arrived = extract::await_small_body(request.body_mut()).await;
        let prefix = tenancy::strip_prefix(request.uri_mut());
        let (method, uri, headers) =
            (request.method().clone(), request.uri().clone(), request.headers());
        let origin = headers.get(header::ORIGIN).cloned();
        // A probe must not depend on the database, whatever host it asks for.
        let host = source::host(&node.config, peer, headers).filter(|_| uri.path() != "/healthz");
        let named = tenancy::named(node, prefix.as_deref(), headers, host).await;
        let source = source::of(&node.config, peer, headers);
        let context = RequestContext::new(named.as_ref().ok().cloned().flatten(), source);

        // A proxy reads any 2xx from a gate as "allowed", and a gate's query may be a visitor's.
        let is_gate = forwarded::is_gate(uri.path());
        let dry_run = if is_gate { Ok(()) } else { self.dry_runs.check(&method, &uri) };
        let mut response = match named.and(arrived.clone()).and(dry_run) {
            _ if !is_gate && cors::is_preflight(&method, headers) => cors::preflight(headers),
            Err(error)
                if error.code == Code::TenantNotFound && console::is_page(&method, uri.path()) =>
            {
                (StatusCode::NOT_FOUND, console::page(headers)).into_response()
            }
            Err(error) => error.into_response(),
            Ok(()) => {
                request.extensions_mut().insert(context.clone());
                self.route(request).await
            }
        };
        if let Some(error) = response.extensions_mut().remove::<Error>() {
            response = Box::pin(self.refuse(error, &context, (&method, &uri), response)).await;
            if !arrived.is_ok_and(|is_whole| is_whole) {
                response
                    .headers_mut()
                    .insert(header::CONNECTION, HeaderValue::from_static("close"));
            }
        }
        if let Some(cookie) = context.take_cookie() {
            response.headers_mut().append(header::SET_COOKIE, cookie);
        }
        if let Some(origin) = origin {
            Box::pin(cors::add_headers(node, context.trusting(), origin, response.headers_mut()))
                .await;
            if cors::is_open(uri.path()) {
                cors::open_to_all(response.headers_mut());
            }
        }
        // The query may hold a link's token, so it is never logged.
        tracing::debug!(%method, path = uri.path(), status = response.status().as_u16(), "answered");
        response
    }

    async fn route(&self, request: Request) -> Response {
        match AssertUnwindSafe(self.router.clone().call(request)).catch_unwind().await {
            Ok(Ok(response)) => response,
            Err(_) => Error::internal("a handler panicked").into_response(),
        }
    }

    async fn refuse(
        &self,
        error: Error,
        context: &RequestContext,
        (method, uri): (&Method, &Uri),
        sent: Response,
    ) -> Response {
        let mut error = error;
        if let Some(admin) = context.admin().filter(|_| error.code == Code::Forbidden) {
            let request = format!("{method} {}", uri.path());
            error = audit::denials::record(&self.node, admin, &request, &error)
                .await
                .err()
                .unwrap_or(error);
        }
        let mut headers = sent.into_parts().0.headers;
        headers.remove(header::CONTENT_LENGTH);
        refusal::render(&error, ErrorFormat::of(uri.path()), context.tenant(), headers)
    }

    fn request_id(&self, headers: &HeaderMap) -> HeaderValue {
        let is_fit_to_log =
            |id: &&HeaderValue| (1..=200).contains(&id.len()) && id.to_str().is_ok();
        headers.get(REQUEST_ID).filter(is_fit_to_log).cloned().unwrap_or_else(|| {
            let mut digits = [0; 16];
            let _ = hex::encode_to_slice(
                self.next_request.fetch_add(1, Relaxed).to_be_bytes(),
                &mut digits,
            );
            HeaderValue::from_bytes(&digits).unwrap_or(HeaderValue::from_static("-"))
        })
    }
}
