//! `/api/v1/admin`: what a tenant's administrators and managers do.

mod address_changes;
mod audit;
mod audit_export;
mod care_of_users;
mod deleted_holders;
mod duty_rules;
mod erasure;
mod grants;
mod invisible_characters;
mod last_admin;
mod lasting_authority;
mod linked_accounts;
mod no_way_up;
mod paging;
mod permission_authority;
mod refusal_log;
mod role_authority;
mod roles;
mod search;
mod settings;
mod settings_authority;
mod token_rank;
mod unit_authority;
mod units;
mod users;
mod vendor_mark;

use crate::harness::*;

/// The rows of a CSV download.
fn downloaded_rows(reply: &Reply) -> Value {
    assert_eq!(reply.expect(200).header("content-type"), Some("text/csv; charset=utf-8"));
    csv_rows(&reply.text)
}
