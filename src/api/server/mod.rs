//! Accepts connections until told to stop, then finishes the requests under way.

mod connection;
mod socket;
mod tls;

use std::{sync::Arc, time::Duration};

use tokio::net::TcpListener;
use tokio_util::{sync::CancellationToken, task::TaskTracker};

use self::connection::Connection;
pub use self::tls::Tls;
use super::Front;

const SHUTDOWN_TIME: Duration = Duration::from_secs(25);

pub async fn serve(listener: TcpListener, tls: Option<Tls>, front: Front, stop: CancellationToken) {
    let front = Arc::new(front);
    let tls = tls.map(Arc::new);
    let tasks = TaskTracker::new();
    if let Some(tls) = tls.clone() {
        tasks.spawn(stop.clone().run_until_cancelled_owned(async move { tls.watch_files().await }));
    }

    while let Some(accepted) = stop.run_until_cancelled(listener.accept()).await {
        let (stream, peer) = match accepted {
            Ok(connection) => connection,
            Err(error) => {
                tracing::warn!(%error, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let _ = stream.set_nodelay(true);

        let peer = peer.ip().to_canonical();
        let connection = Connection { front: Arc::clone(&front), peer, stop: stop.clone() };
        tasks.spawn(connection.serve(stream, tls.clone()));
    }

    drop(listener);
    tasks.close();
    if tokio::time::timeout(SHUTDOWN_TIME, tasks.wait()).await.is_err() {
        tracing::warn!("stopped with requests still under way");
    }
}
