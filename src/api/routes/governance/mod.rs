//! What every person can do about access: ask for it, decide on it, lend it and review it.

mod delegations;
mod requests;
mod review_items;

use crate::api::declare::Routes;

pub fn routes() -> Routes {
    requests::routes().merge(delegations::routes()).merge(review_items::routes())
}
