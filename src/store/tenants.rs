//! The tenants, of which the platform is one.

use sea_orm::{
    ColumnTrait, Condition, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter,
    PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect,
};

use super::{
    Connection, Packed,
    rows::{has_words, table},
};
use crate::domain::{Paging, Result, Settings, TenantId, Timestamp, event::Party, text};

pub const PLATFORM_SLUG: &str = "platform";

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "tenants")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: TenantId,
    pub slug: String,
    pub name: String,
    pub search_key: String,
    /// Read through `Settings::over_defaults`, so that a setting added later has a value.
    pub settings: Packed<serde_json::Value>,
    pub domains: Packed<Vec<String>>,
    pub max_users: Option<i32>,
    pub external_id: Option<String>,
    pub created_at: Timestamp,
    pub suspended_at: Option<Timestamp>,
    pub deleted_at: Option<Timestamp>,
    /// When an upgrade began to keep its history of access. `None` if all of it is known.
    pub history_starts_at: Option<Timestamp>,
}

table!(unscoped);

impl Model {
    /// A tenant with the default settings.
    pub fn new(slug: &str, name: &str, now: Timestamp) -> Result<Self> {
        let settings = Settings::over_defaults(&serde_json::json!({}))?;
        let mut tenant = Self {
            id: TenantId::generate(),
            slug: slug.into(),
            name: String::new(),
            search_key: String::new(),
            settings: Packed(serde_json::to_value(settings)?),
            domains: Packed::default(),
            max_users: None,
            external_id: None,
            created_at: now,
            suspended_at: None,
            deleted_at: None,
            history_starts_at: None,
        };
        tenant.rename(name);
        Ok(tenant)
    }

    pub fn rename(&mut self, name: &str) {
        self.name = name.trim().into();
        self.search_key = text::search_key(&format!("{}\n{}", self.name, self.slug));
    }
}

impl From<&Model> for Party {
    fn from(tenant: &Model) -> Self {
        Self::new("tenant", tenant.id, &tenant.name)
    }
}

pub async fn by_id(db: &Connection, id: TenantId) -> Result<Option<Model>> {
    Ok(Entity::find_by_id(id).one(&db.orm()).await?)
}

pub async fn by_slug(db: &Connection, slug: &str) -> Result<Option<Model>> {
    Ok(Entity::find().filter(Column::Slug.eq(slug)).one(&db.orm()).await?)
}

/// The tenants that are not deleted, oldest first.
pub async fn page(db: &Connection, search: Option<&str>, paging: &Paging) -> Result<Vec<Model>> {
    let matching = Condition::all()
        .add(Column::DeletedAt.is_null())
        .add_option(paging.cursor::<TenantId>()?.map(|after| Column::Id.gt(after)))
        .add_option(search.map(|wanted| has_words(Column::SearchKey, wanted)));
    let query = Entity::find().filter(matching).order_by_asc(Column::Id);
    Ok(query.limit(paging.rows_to_fetch()).all(&db.orm()).await?)
}
