//! One list of handlers gives the router at once, and the OpenAPI document when it is asked for.
//!
//! Describing the routes at every start would hold several MiB that few nodes ever use.

use std::sync::Arc;

use axum::{Router, handler::Handler, routing::MethodRouter};
use utoipa::openapi::{HttpMethod, OpenApi};
use utoipa_axum::{
    PathItemExt,
    router::{OpenApiRouter, UtoipaMethodRouter},
};

use super::{
    direct::{self, DirectHandler, DirectRoutes},
    dry_run::DryRuns,
};
use crate::kernel::Node;

/// Lists handlers that have `#[utoipa::path]`, which declares a type `__path_<handler>` for each.
/// Those after `dry_run:` take that parameter. Those after `any_method:` are described for one
/// method and answer all.
macro_rules! routes {
    (any_method: $($handler:ident),+ $(,)?) => {
        pastey::paste! {
            $crate::api::declare::Routes::default()
                $(.with::<[<__path_ $handler>]>(axum::routing::any($handler), || utoipa_axum::routes!($handler)))+
        }
    };
    ($($handler:ident),+; dry_run: $($with_dry_run:ident),+ $(,)?) => {
        routes![$($handler),+].merge(routes![$($with_dry_run),+].having_dry_runs())
    };
    ($($handler:ident),+ $(,)?) => {
        pastey::paste! {
            $crate::api::declare::Routes::default()
                $(.declared::<[<__path_ $handler>], _>($handler, || utoipa_axum::routes!($handler)))+
        }
    };
}
pub(super) use routes;

type Describe = fn() -> UtoipaMethodRouter<Arc<Node>>;

#[derive(Default)]
pub struct Routes(Vec<Route>);

struct Route {
    path: String,
    methods: Vec<HttpMethod>,
    has_dry_run: bool,
    handler: MethodRouter<Arc<Node>>,
    direct: Option<DirectHandler>,
    describe: Describe,
}

impl Routes {
    /// Adds a handler for the methods that `P` declares.
    pub fn declared<P: utoipa::Path, T: 'static>(
        self,
        handler: impl Handler<T, Arc<Node>>,
        describe: Describe,
    ) -> Self {
        let mut router = MethodRouter::new();
        for method in P::methods() {
            router = router.on(method.to_method_filter(), handler.clone());
        }

        let mut routes = self.with::<P>(router, describe);
        if let Some(route) = routes.0.last_mut() {
            route.direct = Some(direct::handler(handler));
        }
        routes
    }

    pub fn with<P: utoipa::Path>(
        mut self,
        handler: MethodRouter<Arc<Node>>,
        describe: Describe,
    ) -> Self {
        self.0.push(Route {
            path: P::path(),
            methods: P::methods(),
            has_dry_run: false,
            handler,
            direct: None,
            describe,
        });
        self
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    pub fn having_dry_runs(mut self) -> Self {
        for route in &mut self.0 {
            route.has_dry_run = true;
        }
        self
    }

    pub fn dry_runs(&self) -> DryRuns {
        let mut dry_runs = DryRuns::default();
        for route in self.0.iter().filter(|route| route.has_dry_run) {
            for method in &route.methods {
                dry_runs.add(method.to_method_filter(), &route.path);
            }
        }
        dry_runs
    }

    pub fn direct(&self) -> DirectRoutes {
        let mut direct = DirectRoutes::default();
        for route in &self.0 {
            let Some(handler) = &route.direct else { continue };
            for method in &route.methods {
                direct.add(method.to_method_filter(), &route.path, Arc::clone(handler));
            }
        }
        direct
    }

    pub fn into_router(self) -> Router<Arc<Node>> {
        let mut router = Router::new();
        for route in self.0 {
            router = router.route(&route.path, route.handler);
        }
        router
    }

    pub fn describe(&self) -> OpenApi {
        let described = self.0.iter().map(|route| (route.describe)());
        described.fold(OpenApiRouter::default(), OpenApiRouter::routes).into_openapi()
    }
}

#[cfg(test)]
mod tests {
    #[utoipa::path(method(get, post), path = "/either")]
    async fn either() {}

    #[test]
    fn a_handler_of_two_methods_is_described_for_both() {
        let described = routes![either].describe();
        let item = &described.paths.paths["/either"];
        assert!(item.get.is_some() && item.post.is_some());
    }
}
