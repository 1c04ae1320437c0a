//! Finding and counting events.

use std::{net::IpAddr, ops::Range};

use sea_orm::{ColumnTrait, Condition, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect};
use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::{Column, Entity, Model};
use crate::{
    domain::{Email, Paging, Result, TenantId, Timestamp, UserId, event::EventType, text},
    store::{
        Connection,
        rows::{Scoped, starting_with},
    },
};

#[derive(Clone, Default, PartialEq, Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Filter {
    /// A type, or a pattern like `user.*`.
    #[serde(rename = "type")]
    pub kind: Option<String>,
    /// Events by this user or about them.
    pub user_id: Option<String>,
    /// Events about this address, also where it belongs to nobody.
    pub email: Option<String>,
    pub ip: Option<String>,
    /// Included.
    pub from: Option<Timestamp>,
    /// Excluded.
    pub to: Option<Timestamp>,
    /// Events after this `seq`, oldest first: the feed for a consumer.
    #[validate(range(min = 0, max = 9_007_199_254_740_991_i64))]
    #[param(minimum = 0)]
    pub since_seq: Option<i64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    OldestFirst,
    NewestFirst,
}

/// Up to `limit` matching events that come after `cursor` in the given order.
pub async fn search(
    db: &Connection,
    tenant: TenantId,
    filter: &Filter,
    order: Order,
    cursor: Option<i64>,
    limit: u64,
) -> Result<Vec<Model>> {
    let past_cursor = cursor.map(|seq| match order {
        Order::OldestFirst => Column::Seq.gt(seq),
        Order::NewestFirst => Column::Seq.lt(seq),
    });
    let query = Entity::of(tenant).filter(conditions(filter).add_option(past_cursor)).limit(limit);
    let query = match order {
        Order::OldestFirst => query.order_by_asc(Column::Seq),
        Order::NewestFirst => query.order_by_desc(Column::Seq),
    };
    let Some(user) = filter.user_id.as_deref().map(text::key) else {
        return Ok(query.all(&db.orm_for_search(tenant)).await?);
    };

    // Two queries, because each can follow an index and one with OR cannot.
    let mut rows =
        query.clone().filter(Column::SubjectId.eq(&user)).all(&db.orm_for_search(tenant)).await?;
    rows.extend(query.filter(Column::ActorId.eq(&user)).all(&db.orm_for_search(tenant)).await?);
    rows.sort_by_key(|row| row.seq);
    rows.dedup_by_key(|row| row.seq);
    if order == Order::NewestFirst {
        rows.reverse();
    }
    rows.truncate(limit as usize);
    Ok(rows)
}

/// A user's sign-ins, failed ones too, newest first.
pub async fn own_sign_ins(
    db: &Connection,
    tenant: TenantId,
    user: UserId,
    paging: &Paging,
) -> Result<Vec<Model>> {
    let kinds = [EventType::UserLoggedIn, EventType::LoginFailed].map(EventType::name);
    let wanted = Condition::all()
        .add(Column::SubjectId.eq(user.to_string()))
        .add(Column::Kind.is_in(kinds))
        .add_option(paging.cursor::<i64>()?.map(|after| Column::Seq.lt(after)));
    let query = Entity::of(tenant).filter(wanted).order_by_desc(Column::Seq);
    Ok(query.limit(paging.rows_to_fetch()).all(&db.orm_for_search(tenant)).await?)
}

/// The `seq` of the first event at or after `time`.
pub async fn first_seq_from(
    db: &Connection,
    tenant: TenantId,
    time: Timestamp,
) -> Result<Option<i64>> {
    let later = Entity::of(tenant).filter(Column::At.gte(time));
    let in_order = later.order_by_asc(Column::At).order_by_asc(Column::Seq);
    Ok(in_order.select_only().column(Column::Seq).into_tuple().one(&db.orm()).await?)
}

/// By `seq` and not by time, so that it reads only an index.
pub async fn count(
    db: &Connection,
    tenant: TenantId,
    kind: EventType,
    seqs: Range<i64>,
) -> Result<u64> {
    let query = Entity::of(tenant)
        .filter(Column::Seq.gte(seqs.start))
        .filter(Column::Seq.lt(seqs.end))
        .filter(Column::Kind.eq(kind.name()));
    Ok(query.select_only().column(Column::Seq).count(&db.orm_for_search(tenant)).await?)
}

fn conditions(filter: &Filter) -> Condition {
    let of_kind = |kind: &str| match kind.strip_suffix('*') {
        Some(prefix) => Column::Kind.like(starting_with(prefix)),
        None => Column::Kind.eq(kind),
    };
    let canonical = |ip: &str| ip.parse().map_or(ip.to_owned(), |ip: IpAddr| ip.to_string());

    Condition::all()
        .add_option(filter.kind.as_deref().map(of_kind))
        .add_option(filter.email.as_deref().map(|email| Column::EmailKey.eq(Email::key_of(email))))
        .add_option(filter.ip.as_deref().map(|ip| Column::Ip.eq(canonical(ip.trim()))))
        .add_option(filter.from.map(|from| Column::At.gte(from)))
        .add_option(filter.to.map(|to| Column::At.lt(to)))
        .add_option(filter.since_seq.map(|seq| Column::Seq.gt(seq)))
}
