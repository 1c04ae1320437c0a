use crate::harness::*;

fn defaults() -> Value {
    json!({
        "registration": "closed",
        "require_verified_email": true,
        "token": {"format": "opaque", "lifetime_seconds": 2_592_000, "idle_seconds": null},
        "session": {"idle_seconds": 604_800, "max_seconds": 7_776_000},
        "lockout": {"attempts": 5, "duration_seconds": 1800},
        "rate_limit": {
            "login": {"attempts": 5, "window_seconds": 60, "count": "failures"},
            "register": {"attempts": 5, "window_seconds": 900},
            "forgot": {"attempts": 5, "window_seconds": 900},
        },
        "password": {"min_length": 8, "min_strength": 1, "require": [], "history": 0, "max_age_days": null},
        "mfa": {"required": "none"},
        "errors": {"validation_status": 422, "messages": {}},
        "allowed_origins": [],
        "links": {"reset": null, "verify": null, "invite": null},
        "branding": {"color": null, "logo_url": null},
        "governance": {"self_grants": "allowed", "delegation_max_seconds": null},
    })
}

#[tokio::test]
async fn a_patch_merges_into_the_settings_and_null_brings_a_default_back() {
    let acme = acme().await;
    let (admin, patch) = (acme.admin().await, json!({"lockout": {"attempts": 9}}));
    assert_eq!(admin.get("admin/settings").await.ok(), defaults());
    assert_eq!(admin.patch("admin/settings", patch.clone()).await.ok(), merged(defaults(), patch));
    let change =
        json!({"before": {"lockout": {"attempts": 5}}, "after": {"lockout": {"attempts": 9}}});
    acme.last_event().await["data"].assert_has(change);
    assert_eq!(acme.app.platform().await.root.get("admin/settings").await.ok(), defaults());
    assert_eq!(admin.patch("admin/settings", json!({"lockout": null})).await.ok(), defaults());
}

#[tokio::test]
async fn an_unknown_key_or_a_bad_value_is_named_and_changes_nothing() {
    let acme = acme().await;
    let faults = [
        (json!({"registation": "open"}), "registation"),
        (json!({"registation": null}), "registation"),
        (json!({"lockout": {"tries": 3}}), "lockout.tries"),
        (json!({"lockout": {"tries": null}}), "lockout.tries"),
        (json!({"lockout": {"attempts": 0}}), "lockout.attempts"),
        (json!({"token": {"format": "paper"}}), "token.format"),
        (json!({"password": {"min_length": 4}}), "password.min_length"),
        (json!({"errors": {"validation_status": 200}}), "errors.validation_status"),
        (json!({"errors": {"messages": {"NoSuchCode": "x"}}}), "errors.messages"),
        (json!({"allowed_origins": ["https://erp.example.com/app"]}), "allowed_origins"),
        (json!({"links": {"reset": "javascript:alert(1)"}}), "links.reset"),
        (json!({"branding": {"color": "red;x"}}), "branding.color"),
    ];
    for (fault, field) in faults {
        acme.root.patch("admin/settings", fault).await.invalid(&[field]);
    }
    assert_eq!(acme.root.get("admin/settings").await.ok(), defaults());
}

#[tokio::test]
async fn a_tenant_rewords_errors_by_their_code() {
    let acme = acme().await;
    acme.set(json!({"errors": {"messages": {"RegistrationClosed": "Bitte HR fragen"}}})).await;
    acme.register("ann", json!({}))
        .await
        .refused(403, "RegistrationClosed")
        .saying("Bitte HR fragen");
    acme.set(json!({"errors": {"messages": {"RegistrationClosed": null}}})).await;
    acme.register("ann", json!({})).await.saying("Registration is closed");
}
