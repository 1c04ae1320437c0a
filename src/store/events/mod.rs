//! The event log: appended to, and changed only by erasure and retention.

pub mod erasure;
mod search;

pub use search::{Filter, Order, count, first_seq_from, last_sign_in, own_sign_ins, search};

use sea_orm::{
    ColumnTrait, DeriveEntityModel, DerivePrimaryKey, EntityTrait, EnumIter, FromQueryResult,
    PrimaryKeyTrait, QueryFilter, QueryOrder, QuerySelect, Select,
};
use serde_json::Map;
use uuid::Uuid;

use super::{
    Connection, Packed, log_heads,
    rows::{Scoped, table},
};
use crate::domain::{
    Email, Result, TenantId, Timestamp, UserId,
    chain::Seal,
    event::{Event, EventType, NewEvent, Party, RequestSource, Touch},
};

type Fields = Packed<Map<String, serde_json::Value>>;

#[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
#[sea_orm(table_name = "events")]
pub struct Model {
    #[sea_orm(primary_key, auto_increment = false)]
    pub tenant_id: TenantId,
    #[sea_orm(primary_key, auto_increment = false)]
    pub seq: i64,
    pub id: Uuid,
    pub kind: String,
    pub at: Timestamp,
    pub touch: Touch,
    pub actor_type: Option<String>,
    pub actor_id: Option<String>,
    pub actor_name: Option<String>,
    pub actor_email: Option<String>,
    pub ip: Option<String>,
    pub user_agent: Option<String>,
    pub subject_type: String,
    pub subject_id: Option<String>,
    pub subject_name: Option<String>,
    pub subject_email: Option<String>,
    pub email_key: Option<String>,
    pub data: Fields,
    pub personal: Fields,
    pub actor_salt: Option<Vec<u8>>,
    pub actor_digest: Vec<u8>,
    pub subject_salt: Option<Vec<u8>>,
    pub subject_digest: Vec<u8>,
    pub hash: Vec<u8>,
}

table!();

impl Model {
    /// Gives the event the next place in the chain and moves the head on.
    pub fn following(
        head: &mut log_heads::Model,
        new: NewEvent,
        actor: Option<Party>,
        source: &RequestSource,
        at: Timestamp,
    ) -> Self {
        let event = Event {
            seq: head.seq + 1,
            id: Uuid::now_v7(),
            kind: new.kind.name().into(),
            at,
            actor,
            subject: new.subject,
            ip: source.ip.map(|ip| ip.to_string()),
            user_agent: source.user_agent.clone(),
            data: new.data.clone().into_iter().chain(new.personal.clone()).collect(),
        };
        let personal_keys = new.personal.keys().cloned().collect();
        let seal = Seal::new(head.tenant_id, &head.hash, &event, personal_keys);

        head.seq = event.seq;
        head.hash.clone_from(&seal.hash);
        if new.touch != Touch::Nothing {
            head.stamp = event.seq;
        }

        let bytes = |text: String| hex::decode(text).unwrap_or_default();
        let actor = event.actor.as_ref();
        Self {
            tenant_id: head.tenant_id,
            seq: event.seq,
            id: event.id,
            kind: event.kind,
            at,
            touch: new.touch,
            actor_type: actor.map(|actor| actor.kind.clone()),
            actor_id: actor.and_then(|actor| actor.id.clone()),
            actor_name: actor.and_then(|actor| actor.name.clone()),
            actor_email: actor.and_then(|actor| actor.email.clone()),
            ip: event.ip,
            user_agent: event.user_agent,
            subject_type: event.subject.kind,
            subject_id: event.subject.id,
            subject_name: event.subject.name,
            email_key: event.subject.email.as_deref().map(Email::key_of),
            subject_email: event.subject.email,
            data: Packed(new.data),
            personal: Packed(new.personal),
            actor_salt: seal.actor_salt.map(bytes),
            actor_digest: bytes(seal.actor_digest),
            subject_salt: seal.subject_salt.map(bytes),
            subject_digest: bytes(seal.subject_digest),
            hash: bytes(seal.hash),
        }
    }

    pub fn seal(&self) -> Seal {
        Seal {
            actor_salt: self.actor_salt.as_ref().map(hex::encode),
            actor_digest: hex::encode(&self.actor_digest),
            subject_salt: self.subject_salt.as_ref().map(hex::encode),
            subject_digest: hex::encode(&self.subject_digest),
            personal: self.personal.keys().cloned().collect(),
            hash: hex::encode(&self.hash),
        }
    }
}

impl From<Model> for Event {
    fn from(row: Model) -> Self {
        Self {
            seq: row.seq,
            id: row.id,
            kind: row.kind,
            at: row.at,
            actor: row.actor_type.map(|kind| Party {
                kind,
                id: row.actor_id,
                name: row.actor_name,
                email: row.actor_email,
            }),
            subject: Party {
                kind: row.subject_type,
                id: row.subject_id,
                name: row.subject_name,
                email: row.subject_email,
            },
            ip: row.ip,
            user_agent: row.user_agent,
            data: row.data.0.into_iter().chain(row.personal.0).collect(),
        }
    }
}

/// Up to `limit` events after `seq`, oldest first.
fn since(tenant: TenantId, seq: i64, limit: u64) -> Select<Entity> {
    Entity::of(tenant).filter(Column::Seq.gt(seq)).order_by_asc(Column::Seq).limit(limit)
}

pub async fn find(db: &Connection, tenant: TenantId, seq: i64) -> Result<Option<Model>> {
    Ok(Entity::find_by_id((tenant, seq)).one(&db.orm()).await?)
}

/// An event's place in time and in the chain.
#[derive(FromQueryResult)]
pub struct Position {
    pub seq: i64,
    pub at: Timestamp,
    pub hash: Vec<u8>,
}

pub async fn oldest(db: &Connection, tenant: TenantId, most: u64) -> Result<Vec<Position>> {
    let query =
        since(tenant, 0, most).select_only().columns([Column::Seq, Column::At, Column::Hash]);
    Ok(query.into_model().all(&db.orm()).await?)
}

pub async fn delete_through(db: &Connection, tenant: TenantId, seq: i64) -> Result<()> {
    Entity::delete_in(tenant).filter(Column::Seq.lte(seq)).exec(&db.orm()).await?;
    Ok(())
}

/// What one event made stale.
#[derive(FromQueryResult)]
pub struct Touched {
    pub seq: i64,
    pub kind: String,
    pub touch: Touch,
    pub subject_id: Option<String>,
}

/// What the events after `seq` made stale, oldest first.
pub async fn touches(
    db: &Connection,
    tenant: TenantId,
    seq: i64,
    limit: u64,
) -> Result<Vec<Touched>> {
    let columns = [Column::Seq, Column::Kind, Column::Touch, Column::SubjectId];
    let query = since(tenant, seq, limit).select_only().columns(columns);
    Ok(query.into_model().all(&db.orm()).await?)
}

/// The users whose account an event after `seq` has changed, each once.
pub async fn users_touched_since(
    db: &Connection,
    tenant: TenantId,
    seq: i64,
) -> Result<Vec<UserId>> {
    let touching = Entity::of(tenant)
        .filter(Column::Seq.gt(seq))
        .filter(Column::Touch.eq(Touch::User))
        .filter(Column::Kind.ne(EventType::TokenRefreshed.name()));
    let subjects = touching.select_only().column(Column::SubjectId).distinct();
    let ids: Vec<Option<String>> = subjects.into_tuple().all(&db.orm()).await?;
    Ok(ids.into_iter().filter_map(|id| id?.parse().ok()).collect())
}
