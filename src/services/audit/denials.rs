//! Logs refused admin requests. Anyone who is signed in can cause them, and each event takes the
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
/// How many different requests of one caller a window tells apart. A path can be varied without
/// end, so the rest are counted together.
const MOST_REQUESTS: usize = 20;
const OTHER_REQUESTS: &str = "Other requests";

/// The open windows, one for each caller.
#[derive(Default)]
struct Windows(Mutex<HashMap<CallerKey, Window>>);

#[derive(PartialEq, Eq, Hash)]
struct CallerKey {
    tenant: TenantId,
    id: Option<String>,
}

struct Window {
    caller: Caller,
    ends_at: Timestamp,
    requests: BTreeMap<String, Repeats>,
}

struct Repeats {
    message: String,
    unlogged: u64,
}

/// Whether a caller's window has seen a request before.
#[derive(PartialEq)]
enum Occurrence {
    First,
    Repeat,
}

pub async fn record(node: &Node, caller: &Caller, request: &str, refusal: &Error) -> Result<()> {
    let request = text::clip(request, 300);
    let message = refusal.message.to_string();
    let windows = node.state::<Windows>();
    if windows.note(caller, &request, &message) == Occurrence::Repeat {
        return Ok(());
    }

    let event = AccessDenied { request: request.clone(), message, count: None };
    let logged = log(node, caller, vec![event]).await;
    if logged.is_err() {
        // Noted again, it counts as a repeat, so `flush` logs it later.
        windows.note(caller, &request, &refusal.message);
    }
    logged
}

/// Logs the counts of the windows that are over by `time`.
pub async fn flush(node: &Node, time: Timestamp) -> Result<()> {
    let windows = node.state::<Windows>();
    let over: Vec<_> = windows.0.lock().extract_if(|_, window| window.ends_at <= time).collect();

    let mut outcome = Ok(());
    for (_, window) in over {
        let events = window.events();
        if events.is_empty() {
            continue;
        }

        // If logging fails, the counts wait for the next flush, unless the tenant was deleted.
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
    fn note(&self, caller: &Caller, request: &str, message: &str) -> Occurrence {
        let mut windows = self.0.lock();
        let window = windows.entry(CallerKey::of(caller)).or_insert_with(|| Window::open(caller));

        if window.requests.contains_key(request) {
            window.count(request, message, 1);
            Occurrence::Repeat
        } else if window.requests.len() < MOST_REQUESTS {
            window.count(request, message, 0);
            Occurrence::First
        } else {
            window.count(OTHER_REQUESTS, message, 1);
            Occurrence::Repeat
        }
    }

    fn put_back(&self, old: Window) {
        let mut windows = self.0.lock();
        let key = CallerKey::of(&old.caller);
        let window = windows.entry(key).or_insert_with(|| Window::open(&old.caller));
        for (request, repeats) in old.requests {
            window.count(&request, &repeats.message, repeats.unlogged);
        }
    }
}

impl CallerKey {
    fn of(caller: &Caller) -> Self {
        Self { tenant: caller.tenant.id, id: caller.party().id }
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

    fn events(&self) -> Vec<AccessDenied> {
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
    // The caller may have been erased since. Their personal data must not come back into the log.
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
