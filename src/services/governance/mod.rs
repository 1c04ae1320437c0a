//! How a finance team runs its own access: requests, emergencies, holiday cover and reviews.

pub mod delegations;
pub mod departure;
pub mod requests;
pub mod reviews;
pub mod waiting;

use crate::domain::Timestamp;

/// Access that starts far ahead would block, by the duty rules, what an admin grants meanwhile.
fn start_problem(starts_at: Option<Timestamp>, now: Timestamp) -> Option<&'static str> {
    starts_at.filter(|&start| start > now.plus_months(12)).map(|_| "Must be within a year")
}
