//! The app on a runtime of its own, so that it runs beside the test and can be stopped for good.

use std::{sync::Arc, time::Duration};

use tenantry::{app::App, config::Config, domain::Clock, kernel::Node};
use tokio::runtime::{Builder, Runtime};
use tokio_util::sync::CancellationToken;

pub struct Server {
    pub node: Arc<Node>,
    pub handle: tokio::runtime::Handle,
    runtime: Option<Runtime>,
}

impl Server {
    /// No background job runs by itself: see `TestApp::run_jobs`.
    pub async fn start(config: Config, clock: Clock) -> Self {
        let start = move || {
            let runtime = Builder::new_multi_thread().worker_threads(2).enable_all().build();
            let runtime = runtime.expect("a runtime starts");
            let app = runtime.block_on(App::build(config, clock)).expect("the app starts");
            let node = Arc::clone(&app.node);
            runtime.spawn(app.serve(CancellationToken::new()));
            Self { node, handle: runtime.handle().clone(), runtime: Some(runtime) }
        };
        tokio::task::spawn_blocking(start).await.expect("the app starts")
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let (runtime, db) = (self.runtime.take(), &self.node.db);
        let close = async { tokio::time::timeout(Duration::from_secs(10), db.close()).await };
        // A runtime can neither block nor end on a thread that drives another.
        std::thread::scope(|scope| {
            scope.spawn(move || runtime.map(|runtime| runtime.block_on(close)));
        });
    }
}
