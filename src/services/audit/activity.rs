//! Sign-ins and failures by day, for a chart.

use sea_orm::{ColumnTrait, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use validator::Validate;

use crate::{
    access::Allowed,
    domain::{Result, Timestamp, event::EventType, needs},
    kernel::Node,
    store::{
        Scoped,
        events::{Column, Entity},
    },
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

/// Turns each day into a range of `seq`, so that the counts read only an index.
pub async fn by_day(
    node: &Node,
    admin: &Allowed<needs::ReadAudit>,
    period: &Period,
) -> Result<Vec<DayActivity>> {
    let (db, log) =
        (&node.db.reader, Entity::of(admin.tenant.id).select_only().column(Column::Seq));
    let today =
        Timestamp::default().plus_seconds(admin.now.seconds() / Timestamp::DAY * Timestamp::DAY);
    let (mut days, mut end) = (Vec::new(), i64::MAX);
    for back in 0..period.days.unwrap_or(14) {
        let day = today.plus_seconds(-back * Timestamp::DAY);
        let first = log
            .clone()
            .filter(Column::At.gte(day))
            .order_by_asc(Column::At)
            .order_by_asc(Column::Seq);
        let start = first.into_tuple::<i64>().one(db).await?.unwrap_or(end);
        let that_day = log.clone().filter(Column::Seq.gte(start)).filter(Column::Seq.lt(end));
        let count =
            |kind: EventType| that_day.clone().filter(Column::Kind.eq(kind.name())).count(db);
        let (sign_ins, failures) =
            (count(EventType::UserLoggedIn).await?, count(EventType::LoginFailed).await?);
        days.push(DayActivity { day, sign_ins, failures });
        end = start;
    }
    days.reverse();
    Ok(days)
}
