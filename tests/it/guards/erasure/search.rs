//! Finds a value in the database's rows, also where it is stored as a hash that anyone can compute.

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::database::{self, Row};
use crate::harness::*;

/// The columns that hold the value in any letter case, or its unsalted SHA-256 as bytes or in hex.
pub fn places_of(value: &str, rows: &[Row]) -> BTreeSet<String> {
    let lower_case = value.to_lowercase();
    let digests = [Sha256::digest(value), Sha256::digest(&lower_case)];
    let hex_digests = digests.map(hex::encode);

    let mut places = BTreeSet::new();
    for row in rows {
        for (column, bytes) in &row.cells {
            let text = String::from_utf8_lossy(bytes).to_lowercase();
            if text.contains(&lower_case) {
                places.insert(place(row, column));
            }
            let has_bytes = digests.iter().any(|digest| contains(bytes, digest));
            if has_bytes || hex_digests.iter().any(|digest| text.contains(digest)) {
                places.insert(format!("{} as SHA-256", place(row, column)));
            }
        }
    }
    places
}

/// The tables with a row of this tenant that refers to the user. This finds what is encrypted too.
pub fn tables_about(user: &User, rows: &[Row]) -> BTreeSet<String> {
    let theirs = rows.iter().filter(|row| has_id(row, &user.tenant.id) && has_id(row, &user.id));
    theirs.map(|row| row.table.clone()).collect()
}

fn has_id(row: &Row, id: &str) -> bool {
    let uuid: uuid::Uuid = id.parse().expect("a UUID");
    row.cells.values().any(|cell| contains(cell, id.as_bytes()) || contains(cell, uuid.as_bytes()))
}

fn contains(bytes: &[u8], part: &[u8]) -> bool {
    bytes.windows(part.len()).any(|window| window == part)
}

fn place(row: &Row, column: &str) -> String {
    let place = format!("{}.{column}", row.table);
    // The type of an event tells where in the source to look.
    match row.cells.get("kind").filter(|_| row.table == "events") {
        Some(kind) => format!("{place} of {}", String::from_utf8_lossy(kind)),
        None => place,
    }
}

#[tokio::test]
async fn the_search_finds_text_in_any_case_and_hashes_in_hex_and_as_bytes() {
    let acme = acme().await;
    let description = format!("NEEDLE {}", hex::encode_upper(Sha256::digest("hashed")));
    acme.add("roles", json!({"name": "clerk", "description": description})).await;
    let client = Application::register(&acme).await;

    let rows = database::all_rows(&acme.app).await;
    assert!(places_of("Needle", &rows).contains("roles.description"));
    assert!(places_of("Hashed", &rows).contains("roles.description as SHA-256"));
    assert!(places_of(&client.secret, &rows).contains("clients.secret_digest as SHA-256"));
    assert_eq!(places_of("never stored", &rows), BTreeSet::new());
}
