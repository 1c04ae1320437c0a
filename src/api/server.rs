//! Accepts connections until told to stop, then finishes the requests under way.

use std::{convert::Infallible, sync::Arc, time::Duration};

use axum::body::Body;
use hyper::{server::conn::http1, service::service_fn};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    server::graceful::GracefulShutdown,
};
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use super::Front;

const HEADER_TIME: Duration = Duration::from_secs(10);
const SHUTDOWN_TIME: Duration = Duration::from_secs(25);

pub async fn serve(listener: TcpListener, front: Front, stop: CancellationToken) {
    let front = Arc::new(front);
    let connections = GracefulShutdown::new();
    let mut http = http1::Builder::new();
    // With half-close, a client that hangs up cannot cancel a write between commit and stamp.
    http.timer(TokioTimer::new()).header_read_timeout(HEADER_TIME).half_close(true);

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

        let front = Arc::clone(&front);
        let peer = peer.ip().to_canonical();
        let service = service_fn(move |request: hyper::Request<hyper::body::Incoming>| {
            let front = Arc::clone(&front);
            // Boxed, or each idle connection would hold the room for a whole request.
            Box::pin(async move {
                Ok::<_, Infallible>(front.handle(peer, request.map(Body::new)).await)
            })
        });
        tokio::spawn(connections.watch(http.serve_connection(TokioIo::new(stream), service)));
    }

    drop(listener);
    if tokio::time::timeout(SHUTDOWN_TIME, connections.shutdown()).await.is_err() {
        tracing::warn!("stopped with requests still under way");
    }
}
