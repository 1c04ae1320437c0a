//! What happened at Acme in the last four months.

use anyhow::{Context, Result, bail};
use serde_json::{Value, json};

use super::{
    people,
    stage::{Stage, input},
};
use crate::{
    domain::{Paging, RequestId, ReviewId},
    kernel::writer::{Mode, Outcome},
    services::{
        access::check,
        governance::{delegations, requests, reviews},
        grants,
        policy::{apply, file::PolicyFile, request_policies},
        tenants::settings,
        users,
    },
    store::{self, mails},
};

const POLICY: &str = include_str!("../../../policies/examples/erp.toml");
const BUSINESS_ROLES: [&str; 7] =
    ["buyer", "storekeeper", "accountant", "approver", "controller", "treasurer", "auditor"];

pub async fn play(mut stage: Stage) -> Result<()> {
    let platform =
        stage.node.command_line(stage.node.directory.platform().await?).into_operator()?;
    apply::apply(
        &stage.node,
        &platform,
        PolicyFile::parse(POLICY, None)?,
        apply::Options::default(),
    )
    .await?;
    people::hire(&mut stage).await?;
    let stage = &stage;

    stage.go_to(-128);
    set_rules(stage).await?;
    stage.go_to(-126);
    let new = json!({
        "role": "approver", "unit": "HAM", "limit": euros(20_000), "reason": "I lead purchasing"
    });
    ask_and_approve(stage, "jonas", new, "As agreed with the branch").await?;
    stage.go_to(-84);
    hold_first_review(stage).await?;
    stage.go_to(-62);
    set_leaving_date(stage, "jonas", -48).await?;
    stage.go_to(-50);
    raise_limit_of_ann(stage).await?;
    stage.go_to(-38);
    arrange_holiday_cover(stage).await?;
    stage.go_to(-20);
    approve_request_of_priya(stage).await?;
    stage.go_to(-6);
    make_exception_for_chloe(stage).await?;
    set_leaving_date(stage, "lena", 10).await?;
    stage.go_to(-4);
    for username in ["ann", "chloe"] {
        stage.sign_out(stage.sign_in(username).await?).await?;
    }
    stage.go_to(-3);
    open_review(stage, "This quarter's review", 12).await?;
    stage.go_to(-2);
    pay_in_an_emergency(stage).await?;
    stage.go_to(-1);
    let reason = "I check the warehouse's invoices while Lena hands over";
    ask(
        stage,
        "bea",
        json!({"role": "approver", "unit": "HAM-WH", "limit": euros(2500), "reason": reason}),
    )
    .await?;

    // Nobody reads mail at acme.example.
    let tenant = stage.operator().await?.tenant.id;
    Ok(store::delete_all_of::<mails::Model>(&stage.node.db.writer, tenant).await?)
}

async fn set_rules(stage: &Stage) -> Result<()> {
    let admin = stage.sign_in("admin").await?;
    let month = json!({"governance": {"delegation_max_seconds": 31 * 86_400}});
    settings::patch(&stage.node, &stage.allowed(&admin).await?, &month).await?;

    let by_manager = json!({"approver": "manager"});
    let by_admin = json!({"approver": "user", "user_id": stage.id_of("admin")?});
    let emergency = json!({"eligible_role": "accountant", "max_seconds": 4 * 3600});
    for (role, policy) in [
        ("viewer", json!({"steps": [by_manager]})),
        ("approver", json!({"steps": [by_manager], "max_seconds": 365 * 86_400})),
        ("treasurer", json!({"steps": [by_manager, by_admin], "emergency": emergency})),
    ] {
        request_policies::put(&stage.node, &stage.allowed(&admin).await?, role, input(policy)?)
            .await?;
    }
    stage.sign_out(admin).await
}

async fn open_review(stage: &Stage, name: &str, due_day: i64) -> Result<ReviewId> {
    let admin = stage.sign_in("admin").await?;
    let new = json!({
        "name": name, "due_at": stage.day(due_day), "roles": BUSINESS_ROLES, "on_silence": "keep",
        "reviewer": "manager", "fallback_user_id": stage.id_of("admin")?
    });
    let review =
        reviews::open::open(&stage.node, &stage.allowed(&admin).await?, input(new)?).await?;
    stage.sign_out(admin).await?;
    Ok(review.id)
}

/// All is kept, but for what Tomás held in an earlier job.
async fn hold_first_review(stage: &Stage) -> Result<()> {
    let review = open_review(stage, "Last quarter's review", -70).await?;
    stage.go_to(-81);
    for name in ["marek", "admin"] {
        let reviewer = stage.sign_in(name).await?;
        let theirs =
            reviews::items::own(&stage.node, &reviewer, &input(json!({}))?, &Paging::default())
                .await?;
        for item in theirs.data {
            let is_leftover = item.grant.user_id == stage.id_of("tomas")?
                && item.grant.role.as_deref() == Some("approver");
            let verdict = if is_leftover {
                json!({"decision": "revoke", "comment": "He has moved to treasury"})
            } else {
                json!({"decision": "keep"})
            };
            stage.wait_minutes(1);
            reviews::decide::decide(&stage.node, &reviewer, item.id, input(verdict)?, Mode::Save)
                .await?;
        }
        if name == "admin" {
            reviews::close::close(&stage.node, &stage.allowed(&reviewer).await?, review).await?;
        }
        stage.sign_out(reviewer).await?;
    }
    Ok(())
}

async fn set_leaving_date(stage: &Stage, username: &str, day: i64) -> Result<()> {
    let admin = stage.sign_in("admin").await?;
    let patch = input(json!({"leaves_at": stage.day(day)}))?;
    users::edit::update(&stage.node, &stage.allowed(&admin).await?, stage.id_of(username)?, patch)
        .await?;
    stage.sign_out(admin).await
}

async fn raise_limit_of_ann(stage: &Stage) -> Result<()> {
    let admin = stage.sign_in("admin").await?;
    let hers = input(json!({"user_id": stage.id_of("ann")?, "role": "approver"}))?;
    let mut hers =
        grants::list::list(&stage.node, &stage.allowed(&admin).await?, &hers, &Paging::default())
            .await?;
    let grant = hers.data.pop().context("Ann is no approver")?;

    let patch = input(json!({"limit": euros(10_000), "reason": "Takes over from Jonas"}))?;
    grants::change::replace(
        &stage.node,
        &stage.allowed(&admin).await?,
        grant.id,
        patch,
        Mode::Save,
    )
    .await?;
    stage.sign_out(admin).await
}

async fn arrange_holiday_cover(stage: &Stage) -> Result<()> {
    let marek = stage.sign_in("marek").await?;
    let new = json!({
        "to_user_id": stage.id_of("ann")?, "limit": euros(25_000), "reason": "Holiday",
        "starts_at": stage.day(-35), "expires_at": stage.day(-23)
    });
    delegations::create::create(&stage.node, &marek, input(new)?, Mode::Save).await?;
    stage.sign_out(marek).await
}

async fn approve_request_of_priya(stage: &Stage) -> Result<()> {
    let reason = "Munich has no approver until the new hire starts";
    let new = json!({
        "role": "approver", "unit": "MUC", "limit": euros(500), "expires_at": stage.day(25),
        "reason": reason
    });
    ask_and_approve(stage, "priya", new, "Small invoices only").await
}

async fn ask_and_approve(stage: &Stage, username: &str, new: Value, comment: &str) -> Result<()> {
    let request = ask(stage, username, new).await?;

    stage.wait_minutes(95);
    let marek = stage.sign_in("marek").await?;
    let verdict = input(json!({"comment": comment}))?;
    requests::decide::approve(&stage.node, &marek, request, verdict, Mode::Save).await?;
    stage.sign_out(marek).await
}

async fn make_exception_for_chloe(stage: &Stage) -> Result<()> {
    let admin = stage.sign_in("admin").await?;
    let new = json!({
        "user_id": stage.id_of("chloe")?, "role": "storekeeper", "unit": "LYO",
        "expires_at": stage.day(12),
        "exception": {"rule": "Order and receipt", "reason": "Covers for a colleague on leave"}
    });
    grants::create::create(&stage.node, &stage.allowed(&admin).await?, input(new)?, Mode::Save)
        .await?;
    stage.sign_out(admin).await
}

async fn pay_in_an_emergency(stage: &Stage) -> Result<()> {
    let reason = "Tomás is ill, and two suppliers must be paid today";
    let new = json!({
        "role": "treasurer", "unit": "DE", "limit": euros(20_000), "reason": reason,
        "emergency": true
    });
    ask(stage, "priya", new).await?;

    for (unit, amount) in [("HAM", "12480.00"), ("MUC", "3150.50")] {
        let priya = stage.sign_in("priya").await?;
        let payment = json!({
            "permission": "payments.release", "unit": unit, "amount": amount, "currency": "EUR"
        });
        check::check(&stage.node, &priya, input(payment)?).await?;
        stage.sign_out(priya).await?;
    }
    Ok(())
}

async fn ask(stage: &Stage, username: &str, new: Value) -> Result<RequestId> {
    let asker = stage.sign_in(username).await?;
    let Outcome::Saved(request) =
        requests::ask::ask(&stage.node, &asker, input(new)?, Mode::Save).await?
    else {
        bail!("the request was not saved");
    };
    stage.sign_out(asker).await?;
    Ok(request.id)
}

fn euros(amount: u32) -> Value {
    json!({"amount": amount.to_string(), "currency": "EUR"})
}
