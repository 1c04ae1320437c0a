//! `/api/v1/access` and AuthZEN: the questions that an ERP asks.

mod authzen;
mod check;
mod expired_grants;
mod forward;
mod gate;
mod gateway_origins;
mod gateway_preflights;
mod holdings;
mod misspelt_fields;
mod whom_asked;

use crate::harness::*;

/// Ann approves invoices in Hamburg, up to 10,000 EUR.
async fn approver() -> User {
    let ann = erp().await.user("ann").await;
    ann.tenant
        .grant(&ann, json!({"role": "approver", "unit": "HAM", "limit": euros("10000")}))
        .await;
    ann
}

fn approving(unit: &str, amount: &str) -> Value {
    merged(euros(amount), json!({"permission": "invoices.approve", "unit": unit}))
}

/// A service account that approves invoices and may ask about others, and Bob, who holds nothing.
async fn back_end_and_plain_user() -> (Client, User) {
    let acme = erp().await;
    let back_end = Application::register(&acme).await;
    for permission in ["iam.access.check", "invoices.approve"] {
        acme.add("grants", back_end.grant(json!({"permission": permission}))).await;
    }
    (back_end.service_account().await, acme.user("bob").await)
}
