mod permissions;
mod roles;
mod tenants;

use crate::api::declare::Routes;

pub fn routes() -> Routes {
    tenants::routes().merge(permissions::routes()).merge(roles::routes())
}
