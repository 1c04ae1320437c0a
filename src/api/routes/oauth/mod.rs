//! OAuth 2 and OpenID Connect. The services read the parameters by the RFCs' rules; the types in
//! these files only describe them.

mod back_channel;
mod browser;

use crate::api::declare::Routes;

pub fn routes() -> Routes {
    browser::routes().merge(back_channel::routes())
}
