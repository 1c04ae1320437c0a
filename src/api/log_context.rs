//! Names the request and its tenant in every log line that is written while it is answered.
//!
//! A `tracing` span would do the same at a cost to every request, though hardly any logs a line.

use std::{cell::OnceCell, fmt};

use axum::http::HeaderValue;
use serde_json::Value;
use tracing::{Event, Subscriber};
use tracing_subscriber::{
    fmt::{FmtContext, FormatEvent, FormatFields, format::Writer},
    registry::LookupSpan,
};

use crate::access::Tenant;

struct Request {
    id: HeaderValue,
    tenant: OnceCell<Tenant>,
}

tokio::task_local! {
    static REQUEST: Request;
}

pub fn within<F: Future>(id: HeaderValue, answer: F) -> impl Future<Output = F::Output> {
    REQUEST.scope(Request { id, tenant: OnceCell::new() }, answer)
}

/// Only the first call in a request counts. Outside a request it does nothing.
pub fn learn_tenant(tenant: &Tenant) {
    let _ = REQUEST.try_with(|request| {
        request.tenant.get_or_init(|| tenant.clone());
    });
}

/// Adds `request_id` and `tenant` to the lines of another format.
pub struct WithRequest<F> {
    pub format: F,
    pub is_json: bool,
}

impl<S, N, F> FormatEvent<S, N> for WithRequest<F>
where
    S: Subscriber + for<'a> LookupSpan<'a>,
    N: for<'a> FormatFields<'a> + 'static,
    F: FormatEvent<S, N>,
{
    fn format_event(
        &self,
        context: &FmtContext<'_, S, N>,
        mut out: Writer<'_>,
        event: &Event<'_>,
    ) -> fmt::Result {
        let fields = REQUEST.try_with(|request| {
            let id = Value::from(request.id.to_str().unwrap_or_default());
            let tenant = Value::from(request.tenant.get().map(|tenant| tenant.slug.as_str()));
            (id, tenant)
        });
        let Ok((id, tenant)) = fields else { return self.format.format_event(context, out, event) };

        let mut line = String::new();
        self.format.format_event(context, Writer::new(&mut line), event)?;
        match line.trim_end().strip_suffix('}').filter(|_| self.is_json) {
            Some(open) => writeln!(out, r#"{open},"request_id":{id},"tenant":{tenant}}}"#),
            None => writeln!(out, "{} request_id={id} tenant={tenant}", line.trim_end()),
        }
    }
}
