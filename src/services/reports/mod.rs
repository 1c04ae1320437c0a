//! Who could do what in the past, and the evidence for an auditor.
//!
//! Grants say themselves when they held. What roles, permissions, units and users were comes from
//! today's rows and their `revisions`. None of it comes from the log, so its retention changes no
//! answer.

pub mod access;
mod approvals;
pub mod evidence;
mod history;
mod period;
mod scan;
mod standings;
mod tracer;

use crate::{access::Allowed, domain::needs};

type Auditor = Allowed<needs::ReviewAccess>;
