//! A reviewer keeps or revokes one grant.

use serde::Deserialize;
use utoipa::ToSchema;
use validator::Validate;

use super::{
    find,
    items::{self, ReviewItem},
    reaches, share_of, successors,
};
use crate::{
    access::{Account, Caller},
    domain::{Code, Error, Result, ReviewItemId, UserId, text},
    kernel::{
        Change, Node, Reader,
        events::{Payload, ReviewDecided},
        writer::{self, AccountEdit, Authority, Mode, Outcome, Preview},
    },
    services::users::people,
    store::{
        self, grants,
        review_items::{self, ItemDecision, Model, Selection},
        reviews,
    },
};

#[derive(Deserialize, Validate, ToSchema)]
pub struct ReviewVerdict {
    #[schema(inline)]
    pub decision: Choice,
    #[validate(custom(function = text::note))]
    pub comment: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Choice {
    Keep,
    Revoke,
}

pub async fn decide(
    node: &Node,
    caller: &Caller,
    id: ReviewItemId,
    verdict: ReviewVerdict,
    mode: Mode,
) -> Result<Outcome<ReviewItem>> {
    let reviewer = caller.require_person()?.account.user.id;
    let (mut change, _) = Change::by(node, caller, caller.tenant.id).await?;
    let tenant = change.tenant.id;
    let not_found = || Error::not_found("Review item");
    let item = review_items::find(&change.tx, tenant, id).await?.ok_or_else(not_found)?;
    let mut review = find(&change.tx, tenant, item.review_id).await?;
    require_theirs(&change, &review, &item, reviewer).await?;

    // An erased person has no account, and no grant that has not ended.
    let holder = Account::load(&change.tx, tenant, item.user_id).await?;
    let revocation = match holder.clone().filter(|_| verdict.decision == Choice::Revoke) {
        Some(account) => Some(revocation(&change, &review, &item, account).await?),
        None => None,
    };
    if mode == Mode::DryRun {
        let Some(edit) = revocation else { return Ok(Outcome::DryRun(Preview::default())) };
        return Ok(Outcome::DryRun(
            writer::preview_account(&change, Authority::Governance, &edit).await?,
        ));
    }

    let (decision, count) = match verdict.decision {
        Choice::Keep => (ItemDecision::Keep, &mut review.kept),
        Choice::Revoke => (ItemDecision::Revoke, &mut review.revoked),
    };
    *count += 1;
    reviews::update(&change.tx, &review).await?;
    let item = Model {
        reviewer_id: Some(reviewer),
        decision: Some(decision),
        decided_at: Some(change.now),
        comment: text::present(verdict.comment),
        ..item
    };
    store::update(&change.tx, &item).await?;
    record(&mut change, &item, decision).await?;

    if let Some(edit) = revocation {
        writer::write_account(&mut change, Authority::Governance, edit).await?;
    } else if let Some(account) = holder {
        successors::lift_deadlines(&mut change, account).await?;
    }
    let view = items::views(&Reader::within(&change).await?, vec![item]).await?.pop();
    change.commit().await?;
    view.map(Outcome::Saved).ok_or_else(not_found)
}

async fn require_theirs(
    change: &Change<'_>,
    review: &reviews::Model,
    item: &Model,
    reviewer: UserId,
) -> Result<()> {
    if item.user_id == reviewer {
        return Err(Code::Forbidden.saying("Nobody reviews their own access"));
    }
    if !review.takes_decisions(change.now) {
        return Err(Code::Conflict.saying("This review is closed"));
    }
    if item.decision.is_some() {
        return Err(Code::Conflict.saying("This has been decided already"));
    }

    let reader = Reader::within(change).await?;
    let share = share_of(&reader, &change.account(reviewer).await?).await?;
    if Selection::of_share(reader.tenant, &share, reader.now)
        .with_id(item.id)
        .count(reader.db)
        .await?
        == 0
    {
        return Err(Code::Forbidden.saying("Somebody else is to review this"));
    }
    Ok(())
}

/// Ends the grant, and what has taken over from it since the review opened.
async fn revocation(
    change: &Change<'_>,
    review: &reviews::Model,
    item: &Model,
    account: Account,
) -> Result<AccountEdit> {
    if !reaches(review, &change.policy().await?, &account.grants, change.now) {
        return Err(Code::Forbidden.saying(
            "This person has admin permissions, and whoever opened this review cannot change \
             admins; ask a tenant admin to end it",
        ));
    }

    let ending = successors::covered_by(change, review, &[item.grant_id], &account.grants).await?;
    let mut edit =
        AccountEdit::of(account).with_end_reason(Some(format!("Revoked in {}", review.name)));
    edit.end_where(|grant| ending.contains(&grant.id) && grant.is_live(change.now));
    Ok(edit)
}

async fn record(change: &mut Change<'_>, item: &Model, decision: ItemDecision) -> Result<()> {
    let policy = change.policy().await?;
    let grant = grants::find(&change.tx, item.tenant_id, item.grant_id).await?;
    let name = grant.map(|grant| policy.source_name(&grant).to_owned()).unwrap_or_default();
    let subject = people::party_of(change, item.user_id).await?;
    change.record(
        ReviewDecided { review_id: item.review_id, grant_id: item.grant_id, name, decision }
            .about(subject),
    );
    Ok(())
}
