//! The services behind `tenantry apply` and `tenantry export`, seen through the API.

use tenantry::services::policy::{apply::Options, export};

use crate::harness::*;

const PRUNE: Options = Options { prune: true, dry_run: false };

async fn exported(acme: &Tenant) -> String {
    let file = acme.app.inside(async |node| {
        let operator = node.command_line(node.directory.platform().await?).into_operator()?;
        export::export(&node, &operator, Some(&node.directory.open_named("acme").await?)).await
    });
    file.await.unwrap()
}

#[tokio::test]
async fn an_export_applied_again_changes_nothing_and_rebuilds_the_tenant_elsewhere() {
    let acme = erp().await;
    acme.root.post("platform/permissions", json!({"name": "reports, \"all\""})).await.created();
    acme.root.post("admin/roles/user/permissions", json!({"permissions": ["orders.*"]})).await.ok();
    let file = exported(&acme).await;
    assert_eq!(acme.app.apply(&file, PRUNE).await.unwrap().differences.len(), 0);
    let elsewhere = TestApp::start().await.platform().await;
    elsewhere.app.apply(&file, Options::default()).await.unwrap();
    assert_eq!(exported(&elsewhere).await, file);
}

#[tokio::test]
async fn only_pruning_removes_and_a_dry_run_does_not() {
    let acme = erp().await;
    let ann = acme.user_with("ann", &["viewer"]).await;
    let bare = "[tenant]\nslug = 'acme'";
    assert_eq!(acme.app.apply(bare, Options::default()).await.unwrap().differences.len(), 0);
    let foreseen = acme.app.apply(bare, Options { dry_run: true, ..PRUNE }).await.unwrap();
    assert_eq!(
        foreseen.preview.losses[0].permissions,
        ["invoices.read", "orders.read", "suppliers.read"]
    );
    assert!(ann.may("invoices.read").await);
    let done = acme.app.apply(bare, PRUNE).await.unwrap();
    assert_eq!(done.differences.len(), foreseen.differences.len());
    assert_eq!(ann.me().await.ok()["roles"], json!([]));
    assert_eq!(acme.root.list("admin/units").await, json!([]));
}

#[tokio::test]
async fn a_bad_file_gets_an_error_naming_the_field_or_line_and_changes_nothing() {
    let acme = erp().await;
    acme.user_with("ann", &["buyer"]).await;
    let (file, newest) = (exported(&acme).await, acme.last_event().await);
    let faults = [
        ("roles = [{ name = }]", "line 4"),
        ("roles = 7", "line 4"),
        ("rolls = []", "tenant.rolls"),
        ("roles = [{ name = 'a', permission = [] }]", "permission: Unknown key"),
        (
            "roles = [{ name = 'a' }, { name = 'b', permissions = ['nope'] }]",
            "tenant.roles[1].permissions",
        ),
        ("roles = [{ name = 'a' }, { name = 'A' }]", "tenant.roles[1]"),
        ("roles = [{ name = 'a', inherits = ['b'] }, { name = 'b', inherits = ['a'] }]", "role a"),
        (
            "roles = [{ name = 'buyer', permissions = ['orders.create', 'receipts.post'] }]",
            "Order and receipt",
        ),
        ("units = [{ code = 'X', name = 'X', parent = 'nope' }]", "tenant.units[0].parent"),
        ("units = [{ code = 'DE', name = 'X', parent = 'HAM' }]", "Unit DE"),
        (
            "duty_rules = [{ name = 'r', left = ['nope'], right = ['orders.read'] }]",
            "tenant.duty_rules[0].left",
        ),
        ("settings = { lockout = { attempts = 0 } }", "tenant.settings.lockout.attempts"),
    ];
    for (fault, named) in faults {
        let source =
            format!("[tenant]\nslug = 'acme'\npermissions = [{{ name = 'fine' }}]\n{fault}");
        let error =
            acme.app.apply(&source, Options::default()).await.err().expect(fault).to_string();
        assert!(error.contains(named), "{fault} gave {error}");
    }
    assert_eq!((exported(&acme).await, acme.last_event().await), (file, newest));
}
