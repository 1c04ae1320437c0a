//! Refused admin requests. Anyone who is signed in can cause them, and each event takes the
//! tenant's write lock, so a request that is repeated is logged once and then as a count.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use parking_lot::Mutex;

use crate::{
    access::Caller,
    domain::{Code, Error, Result, TenantId, Timestamp, event::Party, text},
    kernel::{
        Change, Node,
        events::{AccessDenied, Payload},
    },
    store::users,
};

const WINDOW_SECONDS: i64 = Timestamp::MINUTE;
/// Of one caller in one window. A path can be varied without end.
const MOST_REQUESTS: usize = 20;
const OTHER_REQUESTS: &str = "Other requests";

/// The open windows, by tenant and by the caller's id.
#[derive(Default)]
struct Windows(Mutex<HashMap<(TenantId, Option<String>), Window>>);

struct Window {
    caller: Caller,
    ends_at: Timestamp,
    requests: BTreeMap<String, Repeats>,
}

struct Repeats {
    message: String,
    unlogged: u64,
}

pub async fn record(node: &Node, caller: &Caller, request: &str, refusal: &Error) -> Result<()> {
    let request = text::clip(request, 300);
    let message = refusal.message.to_string();
    let windows = node.state::<Windows>();
    if !windows.is_first(caller, &request, &message) {
        return Ok(());
    }

    let event = AccessDenied { request: request.clone(), message, count: None };
    let logged = log(node, caller, vec![event]).await;
    if logged.is_err() {
        // It comes with the count instead.
        windows.is_first(caller, &request, &refusal.message);
    }
    logged
}

/// Logs the counts of the windows that are over by `time`.
pub async fn flush(node: &Node, time: Timestamp) -> Result<()> {
    let windows = node.state::<Windows>();
    let over: Vec<_> = windows.0.lock().extract_if(|_, window| window.ends_at <= time).collect();

    let mut outcome = Ok(());
    for (_, window) in over {
        let events = window.counts();
        if events.is_empty() {
            continue;
        }
        // A deleted tenant's count goes with it; any other waits for the next round.
        let logged = log(node, &window.caller, events).await;
        if logged.as_ref().is_err_and(|error| error.code != Code::TenantNotFound) {
            windows.put_back(window);
            outcome = logged;
        }
    }
    outcome
}

impl Windows {
    /// Counts the refusal, unless it is the first of its request in the caller's window.
    fn is_first(&self, caller: &Caller, request: &str, message: &str) -> bool {
        let mut windows = self.0.lock();
        let window = windows
            .entry((caller.tenant.id, caller.party().id))
            .or_insert_with(|| Window::open(caller));

        let is_new = !window.requests.contains_key(request);
        let is_first = is_new && window.requests.len() < MOST_REQUESTS;
        let key = if is_new && !is_first { OTHER_REQUESTS } else { request };
        window.count(key, message, u64::from(!is_first));
        is_first
    }

    fn put_back(&self, old: Window) {
        let mut windows = self.0.lock();
        let key = (old.caller.tenant.id, old.caller.party().id);
        let window = windows.entry(key).or_insert_with(|| Window::open(&old.caller));
        for (request, repeats) in old.requests {
            window.count(&request, &repeats.message, repeats.unlogged);
        }
    }
}

impl Window {
    fn open(caller: &Caller) -> Self {
        Self {
            caller: caller.clone(),
            ends_at: caller.now.plus_seconds(WINDOW_SECONDS),
            requests: BTreeMap::new(),
        }
    }

    fn count(&mut self, request: &str, message: &str, times: u64) {
        let first = || Repeats { message: message.into(), unlogged: 0 };
        self.requests.entry(request.into()).or_insert_with(first).unlogged += times;
    }

    fn counts(&self) -> Vec<AccessDenied> {
        let repeated = self.requests.iter().filter(|(_, repeats)| repeats.unlogged > 0);
        let event = |(request, repeats): (&String, &Repeats)| AccessDenied {
            request: request.clone(),
            message: repeats.message.clone(),
            count: Some(repeats.unlogged),
        };
        repeated.map(event).collect()
    }
}

async fn log(node: &Node, caller: &Caller, events: Vec<AccessDenied>) -> Result<()> {
    let mut change = Change::begin(node, caller.tenant.id, Arc::default()).await?;
    change.act_as(caller);
    // They may have been erased since, and must not come back into the log.
    if let Some(session) = caller.session()
        && users::by_id(&change.tx, session.home.id, session.account.user.id).await?.is_none()
    {
        change.actor = Some(Party { name: None, email: None, ..caller.party() });
        change.source = Arc::default();
    }

    for event in events {
        change.record(event.about(&*caller.tenant));
    }
    change.commit().await
}
