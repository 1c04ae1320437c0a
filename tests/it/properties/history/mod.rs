//! The access report says of any past time what checks said at that time. No model of the rules
//! stands between the two: the oracle is the service's own live answers, written down hour by hour.

mod choices;
mod chronicle;
mod draw;
mod edits;
mod moment;
mod question;
mod tally;

use std::collections::BTreeSet;

use tenantry::domain::Timestamp;

use self::{chronicle::Chronicle, question::Question, tally::Tally};
use super::seeds_or;
use crate::harness::*;

const HOUR_IN_MILLISECONDS: i64 = 3_600_000;
const PERIODS: usize = 10;
/// How often an edit is tried again if none of its kind has taken effect yet.
const RETRIES: usize = 12;

#[tokio::test]
async fn a_report_of_any_past_time_agrees_with_the_checks_of_that_time() {
    let mut tally = Tally::default();
    for seed in seeds_or(1) {
        println!("seed {seed}");
        let app = TestApp::with(&[("audit_retention_days", "30")]).await;
        let mut chronicle = Chronicle::begin(&app, seed).await;
        live(&mut chronicle, &mut tally).await;
        app.advance(HOUR);
        ask_about_moments(&mut chronicle, &mut tally).await;
        ask_about_periods(&mut chronicle, &mut tally).await;

        forget_what_may_be_forgotten(&chronicle).await;
        ask_about_each_permission(&chronicle, &mut tally).await;
        ask_about_periods(&mut chronicle, &mut tally).await;
    }
    tally.assert_proves_enough();
}

async fn live(chronicle: &mut Chronicle, tally: &mut Tally) {
    let mut deck = edits::deck();
    chronicle.rng.shuffle(&mut deck);
    for &edit in &deck {
        chronicle.go_on_with(edit, tally).await;
        ask_about_the_present(chronicle, tally).await;
    }

    for edit in deck {
        for _ in 0..RETRIES {
            if !tally.has_seen(edit) {
                for step in edit.with_groundwork() {
                    chronicle.go_on_with(step, tally).await;
                }
            }
        }
    }
    // Lets some of the last dates come.
    for _ in 0..3 {
        chronicle.wait_an_hour().await;
    }
}

/// Erases a person and prunes the whole log.
async fn forget_what_may_be_forgotten(chronicle: &Chronicle) {
    let tenant = &chronicle.tenant;
    tenant.root.call(&format!("admin/users/{}/erase", chronicle.people[0])).await.ok();
    tenant.app.run_jobs().await;
    tenant.app.advance(400 * DAY);
    tenant.app.run_jobs().await;
    assert_eq!(tenant.events("type=role.assigned").await, json!([]), "the log was not pruned");
    tenant.app.restart(&[]).await;
}

async fn ask_about_the_present(chronicle: &mut Chronicle, tally: &mut Tally) {
    let question =
        Question::draw(&mut chronicle.rng.fork(), chronicle.present(), &chronicle.people);
    let rows = question.ask(&chronicle.tenant, json!({})).await;
    assert!(rows.iter().all(|row| row.to.is_none()), "{question:?}: {rows:#?}");
    question.assert_agreement(&rows, chronicle.present(), tally);
}

/// At the first and at the last millisecond of each hour.
async fn ask_about_moments(chronicle: &mut Chronicle, tally: &mut Tally) {
    let Chronicle { tenant, people, moments, rng } = chronicle;
    for moment in moments.iter() {
        for offset in [0, HOUR_IN_MILLISECONDS - 1] {
            let at = Timestamp(moment.time.0 + offset);
            let question = Question::draw(rng, moment, people);
            let rows = question.ask(tenant, json!({"at": at})).await;

            let next = Timestamp(at.0 + 1);
            assert!(rows.iter().all(|row| row.overlaps(at, next)), "{question:?}: {rows:#?}");
            question.assert_agreement(&rows, moment, tally);
            tally.empty_reports += usize::from(rows.is_empty());
        }
    }
}

async fn ask_about_periods(chronicle: &mut Chronicle, tally: &mut Tally) {
    let whole = whole_time(chronicle);
    let Chronicle { tenant, people, moments, rng } = chronicle;
    for _ in 0..PERIODS {
        let first = rng.usize(..moments.len());
        let last = rng.usize(first..moments.len());
        let from = Timestamp(moments[first].time.0 + rng.i64(0..2) * HOUR_IN_MILLISECONDS / 4);
        let to = Timestamp(moments[last].time.0 + rng.i64(1..3) * HOUR_IN_MILLISECONDS / 2);
        let names_of = rng.choice(moments.iter()).expect("a moment");
        let question = Question::draw(rng, names_of, people);

        let rows = question.ask(tenant, json!({"from": from, "to": to})).await;
        for moment in &moments[first..=last] {
            question.assert_agreement(&rows, moment, tally);
        }

        // A period chooses among the stretches, and cuts none of them.
        let mut uncut = question.ask(tenant, whole.clone()).await;
        uncut.retain(|row| row.overlaps(from, to));
        assert_eq!(rows, uncut, "{question:?} from {from} to {to}");
    }
}

/// Holds the reports to every check that was ever made, and to every grant.
async fn ask_about_each_permission(chronicle: &Chronicle, tally: &mut Tally) {
    let permissions = chronicle.moments.iter().flat_map(|moment| &moment.permissions);
    let names = BTreeSet::from_iter(permissions.map(|one| one.name.clone()));
    for permission in names.into_iter().map(Some).chain([None]) {
        let question = Question { permission, ..Question::default() };
        let rows = question.ask(&chronicle.tenant, whole_time(chronicle)).await;
        for moment in &chronicle.moments {
            question.assert_agreement(&rows, moment, tally);
        }
    }
}

fn whole_time(chronicle: &Chronicle) -> Value {
    let end = Timestamp(chronicle.present().time.0 + HOUR_IN_MILLISECONDS);
    json!({"from": START, "to": end})
}
