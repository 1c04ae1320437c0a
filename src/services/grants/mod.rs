//! Who holds what. Assigning a role is a grant with no conditions.

pub mod assign;
pub mod create;

pub mod list;

pub mod view;
pub mod violations;

use crate::{access::Allowed, domain::needs};

pub type Delegate = Allowed<needs::DelegateAccess>;
