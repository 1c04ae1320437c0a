use anyhow::Result;

use super::say;
use crate::kernel::{Node, keyring};

pub async fn run(node: &Node) -> Result<()> {
    keyring::rotate(node).await?;
    match node.config.secret_key {
        Some(_) => say(
            "Rotated. Running nodes go on; give each the new key as TENANTRY_SECRET_KEY before its next start.",
        ),
        None => say(format_args!(
            "Rotated. The new key is in {}.",
            keyring::key_file(&node.config).display()
        )),
    }
}
