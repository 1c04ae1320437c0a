mod account;
mod consents;
mod mfa;
mod passwords;
mod providers;
mod sign_in;
mod tokens;

use crate::api::declare::Routes;

pub fn routes() -> Routes {
    sign_in::routes()
        .merge(account::routes())
        .merge(passwords::routes())
        .merge(mfa::routes())
        .merge(tokens::routes())
        .merge(consents::routes())
        .merge(providers::routes())
}
