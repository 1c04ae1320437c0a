//! Sign-ins and failures by day, for a chart.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use crate::{
    access::Allowed,
    domain::{Result, TenantId, Timestamp, event::EventType, needs},
    kernel::Node,
    store::{Connection, events},
};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Period {
    /// Days in UTC, today included.
    #[validate(range(min = 1, max = 90))]
    #[param(minimum = 1, maximum = 90, default = 14)]
    pub days: Option<i64>,
}

#[derive(Serialize, ToSchema)]
pub struct DayActivity {
    pub day: Timestamp,
    pub sign_ins: u64,
    pub failures: u64,
}

pub async fn by_day(
    node: &Node,
    admin: &Allowed<needs::ReadAudit>,
    period: &Period,
) -> Result<Vec<DayActivity>> {
    of_tenant(&node.db.reader, admin.tenant.id, period.days.unwrap_or(14), admin.now).await
}

pub(crate) async fn of_tenant(
    db: &Connection,
    tenant: TenantId,
    day_count: i64,
    now: Timestamp,
) -> Result<Vec<DayActivity>> {
    let today = Timestamp::default().plus_seconds(now.seconds() / Timestamp::DAY * Timestamp::DAY);

    let mut days = Vec::new();
    // A day's events are a range of `seq`, which ends where the next day's begins.
    let mut end = i64::MAX;
    for days_ago in 0..day_count {
        let day = today.plus_seconds(-days_ago * Timestamp::DAY);
        let start = events::first_seq_from(db, tenant, day).await?.unwrap_or(end);
        let sign_ins = events::count(db, tenant, EventType::UserLoggedIn, start..end).await?;
        let failures = events::count(db, tenant, EventType::LoginFailed, start..end).await?;
        days.push(DayActivity { day, sign_ins, failures });
        end = start;
    }

    days.reverse();
    Ok(days)
}
