//! The queue of mail that has yet to be sent.

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, PrimaryKeyTrait,
    QueryFilter, QueryOrder, QuerySelect, sea_query::Expr,
};
use uuid::Uuid;

use super::{Connection, rows::table};
use crate::domain::{Result, TenantId, Timestamp, UserId};

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "mails")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub id: Uuid,
    pub tenant_id: TenantId,
    pub user_id: UserId,
    /// Encrypted, because a link in it is as good as a password.
    pub sealed: Vec<u8>,
    pub attempts: i32,
    pub created_at: Timestamp,
    pub due_at: Timestamp,
}

table!();

pub async fn due(db: &Connection, now: Timestamp) -> Result<Vec<Model>> {
    let due = Entity::find().filter(Column::DueAt.lte(now));
    let in_order = due.order_by_asc(Column::DueAt).order_by_asc(Column::Id);
    Ok(in_order.limit(50).all(&db.orm()).await?)
}

/// Takes the next attempt, unless another node has, and keeps others off until `until`.
pub async fn claim(db: &Connection, mail: &Model, until: Timestamp) -> Result<bool> {
    let unclaimed = Entity::update_many()
        .filter(Column::Id.eq(mail.id))
        .filter(Column::Attempts.eq(mail.attempts));
    let claim = unclaimed
        .col_expr(Column::Attempts, Expr::value(mail.attempts + 1))
        .col_expr(Column::DueAt, Expr::value(until));
    Ok(claim.exec(&db.orm()).await?.rows_affected == 1)
}
