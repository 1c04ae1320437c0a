//! The questions that an ERP asks. Each is answered by `Policy::judge`.

pub mod authzen;
pub mod check;
mod emergency_log;
pub mod forward;
pub mod holdings;
mod preparers;
mod subject;
pub mod who;
