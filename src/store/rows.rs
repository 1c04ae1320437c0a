//! Reading and writing rows. A query on a tenant's data starts from the tenant.

use sea_orm::{
    ActiveModelTrait, ColumnTrait, Condition, ConnectionTrait, DeleteMany, EntityTrait,
    IntoActiveModel, Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter, Select, UpdateMany,
    sea_query::LikeExpr,
};

use crate::domain::{Result, TenantId, text};

/// Small enough for every database's limit on parameters, and for its cache of statements.
const ROWS_PER_INSERT: usize = 100;

/// A table whose every row belongs to one tenant.
pub trait Scoped: EntityTrait {
    const TENANT: Self::Column;

    fn of(tenant: TenantId) -> Select<Self> {
        Self::find().filter(Self::TENANT.eq(tenant))
    }

    fn update_in(tenant: TenantId) -> UpdateMany<Self> {
        Self::update_many().filter(Self::TENANT.eq(tenant))
    }

    fn delete_in(tenant: TenantId) -> DeleteMany<Self> {
        Self::delete_many().filter(Self::TENANT.eq(tenant))
    }
}

/// The rest of an entity, after its `Model`.
macro_rules! table {
    (unscoped) => {
        #[derive(Clone, Copy, Debug, sea_orm::EnumIter, sea_orm::DeriveRelation)]
        pub enum Relation {}

        impl sea_orm::ActiveModelBehavior for ActiveModel {}
    };
    () => {
        table!(unscoped);

        impl $crate::store::Scoped for Entity {
            const TENANT: Column = Column::TenantId;
        }
    };
}
pub(super) use table;

type Active<M> = <<M as ModelTrait>::Entity as EntityTrait>::ActiveModel;

pub async fn insert<M>(db: &impl ConnectionTrait, row: M) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
    <M::Entity as EntityTrait>::Model: IntoActiveModel<Active<M>>,
{
    M::Entity::insert(row.into_active_model()).exec_without_returning(db).await?;
    Ok(())
}

pub async fn insert_all<M>(db: &impl ConnectionTrait, rows: Vec<M>) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
    <M::Entity as EntityTrait>::Model: IntoActiveModel<Active<M>>,
{
    insert_in_batches(db, rows.into_iter().map(IntoActiveModel::into_active_model)).await
}

pub(super) async fn insert_in_batches<A>(
    db: &impl ConnectionTrait,
    mut rows: impl ExactSizeIterator<Item = A>,
) -> Result<()>
where
    A: ActiveModelTrait,
    <A::Entity as EntityTrait>::Model: IntoActiveModel<A>,
{
    while rows.len() > 0 {
        // Powers of two for the remainder keep the number of distinct statements small.
        let size =
            if rows.len() >= ROWS_PER_INSERT { ROWS_PER_INSERT } else { 1 << rows.len().ilog2() };
        let batch: Vec<A> = rows.by_ref().take(size).collect();
        A::Entity::insert_many(batch).exec_without_returning(db).await?;
    }
    Ok(())
}

/// Writes the whole row. Safe under the tenant's lock, if the row was read under it too.
pub async fn update<M>(db: &impl ConnectionTrait, row: &M) -> Result<()>
where
    M: ModelTrait + IntoActiveModel<Active<M>>,
{
    let mut values = row.clone().into_active_model().reset_all();
    for key in <M::Entity as EntityTrait>::PrimaryKey::iter() {
        values.not_set(key.into_column());
    }
    M::Entity::update_many().set(values).filter(primary_key(row)).exec(db).await?;
    Ok(())
}

pub async fn delete<M: ModelTrait>(db: &impl ConnectionTrait, row: &M) -> Result<()> {
    M::Entity::delete_many().filter(primary_key(row)).exec(db).await?;
    Ok(())
}

/// Matches a search key that holds `wanted`, in which `%` and `_` are literal.
pub fn containing(wanted: &str) -> LikeExpr {
    LikeExpr::new(format!("%{}%", literal(&text::key(wanted)))).escape('!')
}

/// Matches text that starts with `prefix`, taken literally.
pub fn starting_with(prefix: &str) -> LikeExpr {
    LikeExpr::new(format!("{}%", literal(prefix))).escape('!')
}

fn literal(text: &str) -> String {
    text.replace('!', "!!").replace('%', "!%").replace('_', "!_")
}

fn primary_key<M: ModelTrait>(row: &M) -> Condition {
    let columns =
        <M::Entity as EntityTrait>::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column);
    columns.fold(Condition::all(), |all, column| all.add(column.eq(row.get(column))))
}
