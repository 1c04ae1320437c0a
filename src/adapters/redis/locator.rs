//! Finds the one server that holds our keys: the only one, the sentinels' master, or the master of
//! our slot in a cluster.
//!
//! During a failover two servers can each take themselves for the master. So several *witnesses*
//! are asked, sentinels or nodes of the cluster, and all that answer must name the same one.

use anyhow::{Context, Result, anyhow, bail};
use futures_util::future::join_all;
use redis::{
    AsyncConnectionConfig, Cmd, ConnectionInfo, RedisResult, Value, aio::MultiplexedConnection,
};

use super::{
    CONNECT_TIME, TIMEOUT,
    address::{Address, Server},
};

/// Beyond those in the URL.
const MOST_LEARNT_WITNESSES: usize = 5;

pub struct Locator {
    pub address: Address,
    /// The hash tag that keeps all our keys in one slot of a cluster.
    tag: String,
    /// `None` until a server has answered.
    kind: Option<Kind>,
    witnesses: Vec<Witness>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Single,
    Sentinel,
    Cluster { slot: u16 },
}

struct Witness {
    server: Server,
    link: Option<MultiplexedConnection>,
}

/// Some slots of a cluster, and who serves them.
struct SlotRange {
    slots: std::ops::RangeInclusive<u16>,
    master: Server,
}

impl Locator {
    pub fn new(address: Address, tag: String) -> Self {
        let kind = address.sentinel.is_some().then_some(Kind::Sentinel);
        let witnesses = address.seeds.iter().cloned().map(Witness::new).collect();
        Self { address, tag, kind, witnesses }
    }

    pub fn is_cluster(&self) -> bool {
        matches!(self.kind, Some(Kind::Cluster { .. }))
    }

    /// The same name may come to stand for another kind of server.
    pub fn forget_if_single(&mut self) {
        self.kind.take_if(|kind| *kind == Kind::Single);
    }

    pub async fn master(&mut self) -> Result<Server> {
        let kind = match self.kind {
            Some(kind) => kind,
            None => self.find_kind().await?,
        };
        self.kind = Some(kind);

        let named = match kind {
            Kind::Single => self.address.seeds.clone(),
            Kind::Sentinel => self.ask_sentinels().await?,
            Kind::Cluster { slot } => self.ask_cluster(slot).await?,
        };
        match named.split_first() {
            None => bail!("no server knows of a master"),
            Some((first, rest)) if rest.iter().all(|other| other == first) => Ok(first.clone()),
            Some(_) => bail!("the servers do not agree on which is the master"),
        }
    }

    async fn find_kind(&mut self) -> Result<Kind> {
        let command = redis::cmd("CLUSTER").arg("KEYSLOT").arg(&self.tag).clone();
        let mut failure = None;
        for witness in &mut self.witnesses {
            match witness.ask(&self.address, &command).await {
                Ok(Value::Int(slot)) => return Ok(Kind::Cluster { slot: slot as u16 }),
                // It has no cluster support, or does not let us ask.
                Ok(_) => {
                    witness.link = None;
                    return Ok(Kind::Single);
                }
                Err(error) => failure = Some(error),
            }
        }
        Err(failure.context("no server is named")?.into())
    }

    async fn ask_sentinels(&mut self) -> Result<Vec<Server>> {
        let name = self.address.sentinel.as_ref().map(|sentinel| &sentinel.master_name);
        let command = redis::cmd("SENTINEL").arg("GET-MASTER-ADDR-BY-NAME").arg(name).clone();

        let mut named = Vec::new();
        for (_, answer) in self.ask_all(&command).await? {
            let master: Option<(String, u16)> = redis::from_redis_value(answer)?;
            named.extend(master.map(|(host, port)| Server { host, port }));
        }
        Ok(named)
    }

    async fn ask_cluster(&mut self, slot: u16) -> Result<Vec<Server>> {
        let mut named = Vec::new();
        let mut masters = Vec::new();
        for (witness, answer) in self.ask_all(redis::cmd("CLUSTER").arg("SLOTS")).await? {
            let ranges: Vec<Vec<Value>> = redis::from_redis_value(answer)?;
            for range in ranges.iter().filter_map(|range| SlotRange::parse(range, &witness)) {
                let master = self.by_certified_name(range.master).await;
                if range.slots.contains(&slot) {
                    named.push(master.clone());
                }
                masters.push(master);
            }
        }

        self.learn_witnesses(masters);
        Ok(named)
    }

    /// Azure names its nodes by one IP address, while their certificate is for the URL's host.
    async fn by_certified_name(&self, server: Server) -> Server {
        let (Ok(ip), Some(seed)) = (server.host.parse(), self.address.seeds.first()) else {
            return server;
        };
        if !self.address.has_tls() {
            return server;
        }

        let lookup = tokio::net::lookup_host((seed.host.as_str(), seed.port));
        let Ok(Ok(mut addresses)) = tokio::time::timeout(TIMEOUT, lookup).await else {
            return server;
        };
        let is_seed = addresses.any(|address| address.ip() == std::net::IpAddr::to_canonical(&ip));
        if is_seed { Server { host: seed.host.clone(), ..server } } else { server }
    }

    /// So that the cluster can still be asked when the node in the URL is the one that fails.
    fn learn_witnesses(&mut self, masters: Vec<Server>) {
        let seeds = &self.address.seeds;
        self.witnesses
            .retain(|known| seeds.contains(&known.server) || masters.contains(&known.server));
        for master in masters {
            let is_known = self.witnesses.iter().any(|known| known.server == master);
            if !is_known && self.witnesses.len() < seeds.len() + MOST_LEARNT_WITNESSES {
                self.witnesses.push(Witness::new(master));
            }
        }
    }

    /// The answers of the witnesses that gave one. Fails if none did.
    async fn ask_all(&mut self, command: &Cmd) -> Result<Vec<(Server, Value)>> {
        let address = &self.address;
        let asking = self.witnesses.iter_mut().map(|witness| witness.ask(address, command));
        let outcomes = join_all(asking.collect::<Vec<_>>()).await;

        let mut answers = Vec::new();
        let mut failure = anyhow!("no server is named");
        for (witness, outcome) in self.witnesses.iter().zip(outcomes) {
            match outcome.and_then(Value::extract_error) {
                Ok(answer) => answers.push((witness.server.clone(), answer)),
                Err(error) => failure = error.into(),
            }
        }
        if answers.is_empty() { Err(failure) } else { Ok(answers) }
    }
}

impl Witness {
    fn new(server: Server) -> Self {
        Self { server, link: None }
    }

    /// A server's refusal is a value here, and an error means that it was not reached.
    async fn ask(&mut self, address: &Address, command: &Cmd) -> RedisResult<Value> {
        let mut link = match self.link.take() {
            Some(link) => link,
            None => connect(address.of_witness(&self.server)).await?,
        };
        let answer = link.send_packed_command(command).await?;
        self.link = Some(link);
        Ok(answer)
    }
}

impl SlotRange {
    /// From one entry of `CLUSTER SLOTS`, in which an empty host means that of the node asked.
    fn parse(entry: &[Value], asked: &Server) -> Option<Self> {
        let [Value::Int(first), Value::Int(last), Value::Array(master), ..] = entry else {
            return None;
        };
        let [host, Value::Int(port), ..] = master.as_slice() else { return None };

        let host: Option<String> = redis::from_redis_value_ref(host).ok()?;
        let host = host.filter(|host| !host.is_empty()).unwrap_or_else(|| asked.host.clone());
        let master = Server { host, port: u16::try_from(*port).ok()? };
        Some(Self { slots: *first as u16..=*last as u16, master })
    }
}

pub async fn connect(server: ConnectionInfo) -> RedisResult<MultiplexedConnection> {
    let config = AsyncConnectionConfig::new()
        .set_connection_timeout(Some(CONNECT_TIME))
        .set_response_timeout(Some(TIMEOUT));
    redis::Client::open(server)?.get_multiplexed_async_connection_with_config(&config).await
}
