//! Finding events.

use sea_orm::{ColumnTrait, Condition, QueryFilter, QueryOrder, QuerySelect};
use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use crate::{
    access::{Allowed, Owner},
    domain::{
        Email, Page, Paging, Result, TenantId, Timestamp,
        event::{Event, EventType},
        needs, text,
    },
    kernel::Node,
    store::{
        self, Scoped,
        events::{self, Column},
    },
};

#[derive(Clone, Default, PartialEq, Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct EventFilter {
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
pub(super) enum Order {
    OldestFirst,
    NewestFirst,
}

pub async fn list(
    node: &Node,
    admin: &Allowed<needs::ReadAudit>,
    filter: &EventFilter,
    paging: &Paging,
) -> Result<Page<Event>> {
    let order = if filter.since_seq.is_some() { Order::OldestFirst } else { Order::NewestFirst };
    let rows = read(node, admin.tenant.id, filter, order, paging.cursor()?, paging.rows_to_fetch())
        .await?;
    Ok(paging.page(rows, |row| row.seq).map(Event::from))
}

/// The user's own sign-ins, failed ones too, newest first.
pub async fn history(node: &Node, owner: &Owner, paging: &Paging) -> Result<Page<Event>> {
    let kinds = [EventType::UserLoggedIn, EventType::LoginFailed].map(EventType::name);
    let wanted = Condition::all()
        .add(Column::SubjectId.eq(owner.id().to_string()))
        .add(Column::Kind.is_in(kinds))
        .add_option(paging.cursor::<i64>()?.map(|after| Column::Seq.lt(after)));
    let query = events::Entity::of(owner.tenant.id).filter(wanted).order_by_desc(Column::Seq);
    let rows = query.limit(paging.rows_to_fetch()).all(&node.db.reader).await?;
    Ok(paging.page(rows, |row| row.seq).map(Event::from))
}

/// Up to `limit` matching events that come after `cursor` in the given order.
pub(super) async fn read(
    node: &Node,
    tenant: TenantId,
    filter: &EventFilter,
    order: Order,
    cursor: Option<i64>,
    limit: u64,
) -> Result<Vec<events::Model>> {
    let query = events::Entity::of(tenant).limit(limit);
    let (query, beyond) = match order {
        Order::OldestFirst => {
            (query.order_by_asc(Column::Seq), cursor.map(|seq| Column::Seq.gt(seq)))
        }
        Order::NewestFirst => {
            (query.order_by_desc(Column::Seq), cursor.map(|seq| Column::Seq.lt(seq)))
        }
    };
    let query = query.filter(conditions(filter).add_option(beyond));
    let Some(user) = filter.user_id.as_deref().map(text::key) else {
        return Ok(query.all(&node.db.reader).await?);
    };
    // Two queries, because each can follow an index and one with OR cannot.
    let mut rows = query.clone().filter(Column::SubjectId.eq(&user)).all(&node.db.reader).await?;
    rows.extend(query.filter(Column::ActorId.eq(&user)).all(&node.db.reader).await?);
    rows.sort_by_key(|row| if order == Order::OldestFirst { row.seq } else { -row.seq });
    rows.dedup_by_key(|row| row.seq);
    rows.truncate(limit as usize);
    Ok(rows)
}

fn conditions(filter: &EventFilter) -> Condition {
    let of_kind = |kind: &str| match kind.strip_suffix('*') {
        Some(prefix) => Column::Kind.like(store::starting_with(prefix)),
        None => Column::Kind.eq(kind),
    };
    let canonical =
        |ip: &str| ip.parse().map_or(ip.to_owned(), |ip: std::net::IpAddr| ip.to_string());
    Condition::all()
        .add_option(filter.kind.as_deref().map(of_kind))
        .add_option(filter.email.as_deref().map(|email| Column::EmailKey.eq(Email::key_of(email))))
        .add_option(filter.ip.as_deref().map(|ip| Column::Ip.eq(canonical(ip.trim()))))
        .add_option(filter.from.map(|from| Column::At.gte(from)))
        .add_option(filter.to.map(|to| Column::At.lt(to)))
        .add_option(filter.since_seq.map(|seq| Column::Seq.gt(seq)))
}
