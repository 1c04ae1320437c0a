//! Finding and counting events.

use std::{net::IpAddr, ops::Range};

use sea_orm::{
    ColumnTrait, Condition, ExprTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, Func},
};
use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use super::{Column, Entity, Model, erasure::is_marked_as_vendors};
use crate::{
    domain::{Email, Error, Paging, Result, TenantId, Timestamp, UserId, event::EventType, text},
    store::{
        Connection,
        rows::{Scoped, starting_with},
        users,
    },
};

const MOST_PEOPLE: u64 = 20;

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
    /// A name or an address: events by and about the people who match, at most 20 of them.
    #[validate(custom(function = text::label))]
    pub q: Option<String>,
    /// Only what the vendor's staff did (`true`), or only the rest.
    pub vendor: Option<bool>,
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
    let Some(ways) = ways_to_be_involved(db, tenant, filter).await? else {
        return Ok(query.all(&db.orm_for_search(tenant)).await?);
    };

    // A query for each, because each can follow an index and one with OR cannot.
    let mut rows = Vec::new();
    for way in ways {
        rows.extend(query.clone().filter(way).all(&db.orm_for_search(tenant)).await?);
    }
    rows.sort_by_key(|row| row.seq);
    rows.dedup_by_key(|row| row.seq);
    if order == Order::NewestFirst {
        rows.reverse();
    }
    rows.truncate(limit as usize);
    Ok(rows)
}

/// The conditions of which an event must meet one to be by or about the people that the filter
/// names. `None` if it names nobody.
async fn ways_to_be_involved(
    db: &Connection,
    tenant: TenantId,
    filter: &Filter,
) -> Result<Option<Vec<Expr>>> {
    let by_or_about = |user: String| [Column::SubjectId.eq(&user), Column::ActorId.eq(&user)];
    let user = filter.user_id.as_deref().map(text::key);
    let Some(words) = &filter.q else { return Ok(user.map(|user| by_or_about(user).into())) };

    let mut named = users::ids_named(db, tenant, words, MOST_PEOPLE + 1).await?;
    if let Some(owner) = users::by_email(db, tenant, words).await? {
        named = vec![owner.id];
    }
    if named.len() as u64 > MOST_PEOPLE {
        return Err(Error::invalid("q", "More than 20 people match; type more of the name"));
    }

    let mut ways = vec![Column::EmailKey.eq(Email::key_of(words))];
    ways.extend(named.iter().flat_map(|id| by_or_about(id.to_string())));
    if let Some([is_subject, is_actor]) = user.map(by_or_about) {
        let involves_user = is_subject.or(is_actor);
        ways = ways.into_iter().map(|way| way.and(involves_user.clone())).collect();
    }
    Ok(Some(ways))
}

/// When the user last signed in, as far as the log reaches back.
pub async fn last_sign_in(
    db: &Connection,
    tenant: TenantId,
    user: UserId,
) -> Result<Option<Timestamp>> {
    // Compared as an expression, so that the index on the subject is used and not that on the type.
    let is_sign_in =
        Expr::from(Func::lower(Column::Kind.into_expr())).eq(EventType::UserLoggedIn.name());
    let theirs =
        Entity::of(tenant).filter(Column::SubjectId.eq(user.to_string())).filter(is_sign_in);
    let newest = theirs.order_by_desc(Column::Seq).select_only().column(Column::At);
    Ok(newest.into_tuple().one(&db.orm()).await?)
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

    let is_vendors =
        |wanted: bool| if wanted { is_marked_as_vendors() } else { is_marked_as_vendors().not() };
    Condition::all()
        .add_option(filter.vendor.map(is_vendors))
        .add_option(filter.kind.as_deref().map(of_kind))
        .add_option(filter.email.as_deref().map(|email| Column::EmailKey.eq(Email::key_of(email))))
        .add_option(filter.ip.as_deref().map(|ip| Column::Ip.eq(canonical(ip.trim()))))
        .add_option(filter.from.map(|from| Column::At.gte(from)))
        .add_option(filter.to.map(|to| Column::At.lt(to)))
        .add_option(filter.since_seq.map(|seq| Column::Seq.gt(seq)))
}
