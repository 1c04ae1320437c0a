mod jobs;
mod limits;
mod shared_commits;
mod wide_edits;

use crate::harness::*;

/// A staff list of `count` people, `p0@example.com` and so on, who hold these roles.
fn staff(count: usize, roles: &str) -> String {
    let rows = (0..count).map(|number| format!("p{number}@example.com,P {number},{roles}\n"));
    format!("email,name,roles\n{}", String::from_iter(rows))
}

async fn import(admin: &Client, file: String) -> Reply {
    admin.send_bytes("POST", "admin/users/import", file).await
}

async fn count_events(app: &TestApp, kind: &str) -> usize {
    app.count_rows(&format!("SELECT seq FROM events WHERE kind = '{kind}'")).await
}
