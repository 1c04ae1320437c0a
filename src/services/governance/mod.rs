//! How a finance team runs its own access: requests, emergencies, holiday cover and reviews.

pub mod delegations;
pub mod departure;
pub mod requests;
pub mod reviews;
pub mod waiting;
