//! What a user proved to get a credential.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// How a user showed who they are. Later releases may add methods.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SignInMethod {
    Password,
    Registration,
    Invitation,
    Provider,
}
