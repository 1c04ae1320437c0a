//! The connection to Redis. Any call may find Redis away, and every caller can do without it.
//!
//! This reconnects by hand and not with the `redis` crate's `ConnectionManager`, for two reasons:
//!
//! - Callers must learn of each reconnection, because a Redis that restarted may hold older stamps
//!   than before. The manager reconnects unnoticed; here each `Answer` names its connection.
//! - While Redis is away, a request must get that answer at once and go to the database. The
//!   manager would have it wait for the attempts to reconnect.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicU64, Ordering},
    },
    time::Duration,
};

use parking_lot::RwLock;
use redis::{AsyncConnectionConfig, Cmd, FromRedisValue, aio::MultiplexedConnection};

const TIMEOUT: Duration = Duration::from_millis(300);
const RETRY_PAUSE: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct Redis(Arc<Shared>);

struct Shared {
    client: redis::Client,
    prefix: String,
    /// `None` while Redis is away.
    open: RwLock<Option<OpenConnection>>,
    connections_made: AtomicU64,
    is_reconnecting: AtomicBool,
}

#[derive(Clone)]
struct OpenConnection {
    link: MultiplexedConnection,
    /// From 1.
    number: u64,
}

pub struct Answer<T> {
    pub value: T,
    /// Changes with every reconnection, after which Redis may hold older data than before.
    pub connection: u64,
}

impl Redis {
    /// `installation` keeps the keys of services that share one Redis apart.
    pub async fn connect(url: &str, installation: &str) -> anyhow::Result<Self> {
        let client = redis::Client::open(url).map_err(|error| {
            anyhow::anyhow!("the Redis URL is not usable: {}", error.category())
        })?;
        let redis = Self(Arc::new(Shared {
            client,
            prefix: format!("tenantry:{installation}"),
            open: RwLock::new(None),
            connections_made: AtomicU64::new(0),
            is_reconnecting: AtomicBool::new(false),
        }));

        if let Err(error) = redis.reconnect().await {
            tracing::warn!(%error, "Redis is away; answering from the database");
        }
        Ok(redis)
    }

    pub fn key(&self, kind: &str, name: impl std::fmt::Display) -> String {
        format!("{}:{kind}:{name}", self.0.prefix)
    }

    /// Answers at once with `None` while Redis is known to be away.
    pub async fn ask<T: FromRedisValue>(&self, command: &Cmd) -> Option<Answer<T>> {
        let Some(OpenConnection { mut link, number }) = self.0.open.read().clone() else {
            self.reconnect_in_background();
            return None;
        };

        match command.query_async(&mut link).await {
            Ok(value) => Some(Answer { value, connection: number }),
            Err(error) => {
                metrics::counter!("tenantry_redis_failures_total").increment(1);
                // Only the first request to fail on this connection closes it and warns.
                let closed = self.0.open.write().take_if(|open| open.number == number);
                if closed.is_some() {
                    tracing::warn!(%error, "Redis is away; answering from the database");
                }
                None
            }
        }
    }

    /// For what other nodes must hear: tries a fresh connection before giving up.
    pub async fn send_with_retry(&self, command: &Cmd) {
        if self.ask::<()>(command).await.is_none() && self.reconnect().await.is_ok() {
            self.ask::<()>(command).await;
        }
    }

    async fn reconnect(&self) -> redis::RedisResult<()> {
        let config = AsyncConnectionConfig::new()
            .set_connection_timeout(Some(TIMEOUT))
            .set_response_timeout(Some(TIMEOUT));
        let mut link = self.0.client.get_multiplexed_async_connection_with_config(&config).await?;
        // A frozen or loading server still accepts connections.
        redis::cmd("EXISTS").arg(&self.0.prefix).exec_async(&mut link).await?;

        let number = self.0.connections_made.fetch_add(1, Ordering::SeqCst) + 1;
        *self.0.open.write() = Some(OpenConnection { link, number });
        Ok(())
    }

    fn reconnect_in_background(&self) {
        if self.0.is_reconnecting.swap(true, Ordering::SeqCst) {
            return;
        }

        let redis = self.clone();
        tokio::spawn(async move {
            match redis.reconnect().await {
                Ok(()) => tracing::info!("Redis is back"),
                Err(_) => tokio::time::sleep(RETRY_PAUSE).await,
            }
            redis.0.is_reconnecting.store(false, Ordering::SeqCst);
        });
    }
}
