//! Serves one connection, and holds no buffers while it is idle.
//!
//! hyper keeps some 16 KiB for each connection, and a signed-in browser is idle nearly all the
//! time. So hyper gets a connection only when a byte arrives, and gives it back once it has gone
//! quiet.

use std::{
    convert::Infallible,
    future::poll_fn,
    net::IpAddr,
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use axum::{
    body::{Body, HttpBody},
    http::header,
    response::Response,
};
use futures_util::future::BoxFuture;
use hyper::{body::Incoming, server::conn::http1, service::Service};
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::{net::TcpStream, time::timeout};
use tokio_util::sync::CancellationToken;

use super::{Tls, socket::Socket};
use crate::api::{Front, extract};

/// For a handshake, for a request's header, and for an idle connection's next request.
const PATIENCE: Duration = Duration::from_secs(10);
/// How often a connection is looked at while requests come, and while one takes its time.
const SHORT_TICK: Duration = Duration::from_millis(25);
const LONG_TICK: Duration = Duration::from_millis(250);

pub struct Connection {
    pub front: Arc<Front>,
    pub peer: IpAddr,
    pub stop: CancellationToken,
}

/// What the requests of one connection share with the loop that watches it.
struct Exchange {
    front: Arc<Front>,
    peer: IpAddr,
    had_request: AtomicBool,
    /// The last request was read to its end, and hyper has the whole answer.
    is_complete: AtomicBool,
}

struct Requests(Arc<Exchange>);

impl Connection {
    pub async fn serve(self, stream: TcpStream, tls: Option<Arc<Tls>>) -> Option<()> {
        let mut socket = match tls {
            None => Socket::new(stream),
            Some(tls) => {
                let handshake = Box::pin(timeout(PATIENCE, tls.accept(stream)));
                Socket::new(self.stop.run_until_cancelled(handshake).await?.ok()?.ok()?)
            }
        };

        loop {
            let next = timeout(PATIENCE, socket.has_more());
            if self.stop.run_until_cancelled(next).await != Some(Ok(true)) {
                return Box::pin(timeout(LONG_TICK, socket.close())).await.ok();
            }

            // Boxed, or the idle connection would hold the room for all that.
            socket = Box::pin(self.serve_until_idle(socket)).await?;
        }
    }

    /// `None` once the connection is closed.
    async fn serve_until_idle(&self, socket: Socket) -> Option<Socket> {
        let is_flushed = socket.flush_state();
        let exchange = Arc::new(Exchange {
            front: Arc::clone(&self.front),
            peer: self.peer,
            had_request: AtomicBool::new(false),
            is_complete: AtomicBool::new(false),
        });

        let mut http = http1::Builder::new();
        http.timer(TokioTimer::new()).header_read_timeout(PATIENCE).writev(false);
        // With half-close, a client that hangs up cannot cancel a write between commit and stamp.
        http.half_close(true);
        let mut http = http.serve_connection(TokioIo::new(socket), Requests(Arc::clone(&exchange)));

        let mut tick = SHORT_TICK;
        while timeout(tick, &mut http).await.is_err() {
            if self.stop.is_cancelled() {
                Pin::new(&mut http).graceful_shutdown();
                let _ = http.await;
                return None;
            }

            let had_request = exchange.had_request.swap(false, Relaxed);
            if !had_request && exchange.is_complete.load(Relaxed) && is_flushed.load(Relaxed) {
                Pin::new(&mut http).graceful_shutdown();
                poll_fn(|context| http.poll_without_shutdown(context)).await.ok()?;
                let parts = http.into_parts();
                return Some(parts.io.into_inner().starting_with(&parts.read_buf));
            }
            tick = if had_request { SHORT_TICK } else { LONG_TICK };
        }
        None
    }
}

impl Service<hyper::Request<Incoming>> for Requests {
    type Response = Response;
    type Error = Infallible;
    type Future = BoxFuture<'static, Result<Response, Infallible>>;

    fn call(&self, request: hyper::Request<Incoming>) -> Self::Future {
        let exchange = Arc::clone(&self.0);
        exchange.had_request.store(true, Relaxed);
        exchange.is_complete.store(false, Relaxed);

        Box::pin(async move {
            let is_read_whole = extract::is_small(request.body());
            let response = exchange.front.handle(exchange.peer, request.map(Body::new)).await;

            let is_streamed = response.body().size_hint().exact().is_none();
            let is_last = response.headers().contains_key(header::CONNECTION);
            exchange.is_complete.store(is_read_whole && !is_streamed && !is_last, Relaxed);
            Ok(response)
        })
    }
}
