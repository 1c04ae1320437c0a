//! What imports have brought in. Nothing is imported twice, so what was revoked stays revoked.

use sea_orm::{DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait};

use super::rows::table;
use crate::domain::TenantId;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "imported")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    /// Of the item's kind and its keys in the other system.
    #[sea_orm(primary_key, auto_increment = false)]
    pub digest: Vec<u8>,
}

table!();
