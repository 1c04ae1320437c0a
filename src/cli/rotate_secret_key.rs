use anyhow::Result;

use super::say;
use crate::kernel::{Node, keyring};

pub async fn run(node: &Node) -> Result<()> {
    keyring::rotate(node).await?;

    if node.config.secret_key.is_some() {
        return say(
            "Rotated. Running nodes go on; give each the new key as TENANTRY_SECRET_KEY before its \
            next start.",
        );
    }
    let key_file = keyring::key_file(&node.config);
    say(format_args!("Rotated. The new key is in {}.", key_file.display()))
}
