//! The time that a report is about.

use crate::{
    access::Caller,
    domain::{Error, Result, Span, Timestamp},
};

/// The one millisecond.
pub fn instant(caller: &Caller, at: Timestamp) -> Result<Span> {
    Ok(Span::at(known_time(caller, "at", at)?))
}

/// An end that lies ahead is cut to now.
pub fn between(caller: &Caller, from: Timestamp, to: Option<Timestamp>) -> Result<Span> {
    if to.is_some_and(|to| to <= from) {
        return Err(Error::invalid("to", "Must be after from"));
    }
    let from = known_time(caller, "from", from)?;
    Ok(Span::between(Some(from), Timestamp::earliest([to, Some(Span::at(caller.now).to)])))
}

/// All that is known: after an upgrade, nothing before it.
pub fn known(caller: &Caller) -> Span {
    Span::between(caller.tenant.history_starts_at, None)
}

fn known_time(caller: &Caller, field: &str, time: Timestamp) -> Result<Timestamp> {
    if time > caller.now.plus_seconds(Timestamp::CLOCK_SLACK) {
        return Err(Error::invalid(field, "Must not be in the future"));
    }
    if let Some(start) = caller.tenant.history_starts_at.filter(|&start| time < start) {
        let message =
            format!("The history of access starts at {start}, when this installation was upgraded");
        return Err(Error::invalid(field, message).with("history_starts_at", start));
    }
    Ok(time.min(caller.now))
}
