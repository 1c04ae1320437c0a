//! Calls the handler of a path without parameters straight away.
//!
//! axum's router spends some ten allocations on each request, for parameters and layers that these
//! routes do not have. It still answers all that is not found here, such as a wrong method.

use std::{collections::HashMap, sync::Arc};

use axum::{
    extract::Request, handler::Handler, http::Method, response::Response, routing::MethodFilter,
};
use futures_util::future::BoxFuture;

use crate::kernel::Node;

pub type DirectHandler =
    Arc<dyn Fn(Request, Arc<Node>) -> BoxFuture<'static, Response> + Send + Sync>;

#[derive(Default)]
pub struct DirectRoutes(HashMap<String, Vec<(MethodFilter, DirectHandler)>>);

pub fn handler<T: 'static>(handler: impl Handler<T, Arc<Node>>) -> DirectHandler {
    Arc::new(move |request, node| Box::pin(handler.clone().call(request, node)))
}

impl DirectRoutes {
    pub fn add(&mut self, method: MethodFilter, path: &str, handler: DirectHandler) {
        if !path.contains('{') {
            self.0.entry(path.into()).or_default().push((method, handler));
        }
    }

    pub fn find(&self, method: &Method, path: &str) -> Option<&DirectHandler> {
        let wanted = MethodFilter::try_from(method.clone()).ok()?;
        let (_, handler) = self.0.get(path)?.iter().find(|(method, _)| *method == wanted)?;
        Some(handler)
    }
}
