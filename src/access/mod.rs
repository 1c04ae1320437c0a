//! Who may do what, and the caches that answer it without ever serving a revoked right.

mod account;
mod caller;
mod catalogue;
mod decision;
mod directory;
pub mod duties;
mod enforcer;
mod entitlement;
mod freshness;
mod guard;
pub mod hierarchy;
mod inheritance;
mod ledger;
pub mod mfa;
mod role_book;
mod shortcut;
mod tenant;
mod unit_tree;

pub use account::{Account, Credential};
pub use caller::{Caller, Operator, Owner, Principal, Session};
pub use catalogue::{BuiltInRole, Definitions, pattern_covers};
pub use decision::{Asked, Decision, Policy, Question, Reason};
pub use directory::Directory;
pub use enforcer::Enforcer;
pub use entitlement::{Difference, Entitlement, UserAccess};
pub use guard::{Allowed, Guard};
pub use ledger::Stamped;
pub use role_book::{RoleBook, Rule, Slot};
pub use tenant::Tenant;
pub use unit_tree::UnitTree;
