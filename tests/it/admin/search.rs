//! A search finds what holds every word, in any order, whatever the letter case and accents.

use crate::harness::*;

const SOUZA: &str = "Ana Maria de Souza";
const LOPEZ: &str = "José López";

/// The names of what a list shows for this search.
async fn found(tenant: &Tenant, list: &str, words: &str) -> Value {
    tenant.root.list(&format!("{list}?q={}", encoded(words))).await.each("name")
}

async fn tenant_with_people() -> Tenant {
    let acme = acme().await;
    for (username, name) in [("u1", SOUZA), ("u2", LOPEZ), ("u3", "Ana Lima")] {
        acme.add_user(username, json!({"name": name, "password": null})).await;
    }
    acme
}

#[tokio::test]
async fn a_user_is_found_by_words_that_stand_apart_or_in_another_order() {
    let acme = tenant_with_people().await;

    for words in ["Ana Souza", "souza ANA", "  ana   sou ", "souza u1@example"] {
        assert_eq!(found(&acme, "admin/users", words).await, json!([SOUZA]), "{words}");
    }
}

#[tokio::test]
async fn a_user_is_found_with_or_without_accents() {
    let acme = tenant_with_people().await;

    for words in ["Lopez", "LÓPEZ", "Lo\u{301}pez", "jose lopez"] {
        assert_eq!(found(&acme, "admin/users", words).await, json!([LOPEZ]), "{words}");
    }
    assert_eq!(found(&acme, "admin/users", "María").await, json!([SOUZA]));
}

#[tokio::test]
async fn a_renamed_user_is_found_without_accents_under_the_new_name_only() {
    let ann = acme().await.add_user("u1", json!({"name": "Ann Lee"})).await;

    ann.tenant.root.patch(&ann.path(""), json!({"name": "Ann Núñez"})).await.ok();

    assert_eq!(found(&ann.tenant, "admin/users", "nunez").await, json!(["Ann Núñez"]));
    assert_eq!(found(&ann.tenant, "admin/users", "lee").await, json!([]));
}

#[tokio::test]
async fn a_search_finds_nobody_who_lacks_one_of_its_words() {
    let acme = tenant_with_people().await;

    assert_eq!(found(&acme, "admin/users", "Ana").await, json!([SOUZA, "Ana Lima"]));
    assert_eq!(found(&acme, "admin/users", "Ana López").await, json!([]));
}

#[tokio::test]
async fn a_tenant_is_found_by_its_words_without_accents() {
    let acme = acme().await;
    acme.app.tenant_with("sg", json!({"name": "Société Générale de Café"})).await;

    let tenants = found(&acme, "platform/tenants", "cafe societe").await;

    assert_eq!(tenants, json!(["Société Générale de Café"]));
    assert_eq!(found(&acme, "platform/tenants", "cafe acme").await, json!([]));
}

#[tokio::test]
async fn a_role_is_found_by_its_words_without_accents() {
    let acme = acme().await;
    acme.role("Contrôleur de gestion", &[]).await;
    acme.role("Contrôleur qualité", &[]).await;

    let roles = found(&acme, "admin/roles", "GESTION controleur").await;

    assert_eq!(roles, json!(["Contrôleur de gestion"]));
}

#[tokio::test]
async fn a_permission_is_found_by_its_words_without_accents() {
    let acme = acme().await;
    acme.permissions(&["factures.créer", "factures.lire"]).await;

    let permissions = found(&acme, "admin/permissions", "creer Factures").await;

    assert_eq!(permissions, json!(["factures.créer"]));
}

#[tokio::test]
async fn a_unit_is_found_by_words_of_its_code_and_name_without_accents() {
    let acme = acme().await;
    acme.add("units", json!({"code": "GRU", "name": "Filial São Paulo"})).await;
    acme.add("units", json!({"code": "SLZ", "name": "Filial São Luís"})).await;

    for words in ["paulo filial", "sao paulo", "gru sao"] {
        assert_eq!(
            found(&acme, "admin/units", words).await,
            json!(["Filial São Paulo"]),
            "{words}"
        );
    }
}

#[tokio::test]
async fn a_name_is_found_with_a_plain_apostrophe_and_with_the_last_name_first() {
    let acme = acme().await;
    acme.add_user("sean", json!({"name": "Seán O’Brien"})).await;

    for words in ["o'brien", "O’Brien, Sean"] {
        assert_eq!(found(&acme, "admin/users", words).await, json!(["Seán O’Brien"]), "{words}");
    }
}
