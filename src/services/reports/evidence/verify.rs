//! Checks a zip of evidence with no server and no database, and names the first fault.

use std::io::{Read, Seek};

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};
use zip::ZipArchive;

use super::{
    layout,
    manifest::{self, ListedFile, SignedManifest},
};
use crate::adapters::jwt;

const LONGEST_MANIFEST: u64 = 1 << 20;

/// `key` is the one that must have signed it.
pub fn verify(file: impl Read + Seek, key: Option<&str>) -> Result<SignedManifest> {
    let mut zip = ZipArchive::new(file).context("it is not a whole zip file")?;
    let signed = read_manifest(&mut zip)?;
    let is_signed =
        jwt::is_signed(&signed.key, signed.manifest.message()?.as_bytes(), &signed.signature);
    ensure!(is_signed, "{} was changed: its signature is wrong", manifest::NAME);
    ensure!(
        key.is_none_or(|key| key == signed.key),
        "the file is signed with another key: {}",
        signed.key
    );

    for listed in &signed.manifest.files {
        let Ok(content) = zip.by_name(&listed.name) else { bail!("{} is missing", listed.name) };
        ensure!(is_as_listed(content, listed).unwrap_or(false), "{} was changed", listed.name);
    }

    let mut expected: Vec<&str> =
        signed.manifest.files.iter().map(|listed| listed.name.as_str()).collect();
    expected.push(manifest::NAME);
    let unpacked: Vec<String> =
        zip.file_names().map(|name| Ok(name?.into_owned())).collect::<Result<_>>()?;
    let directory_start = zip.central_directory_start();
    let names = layout::names(zip.into_inner(), directory_start)?;
    for name in &names {
        let Some(place) = expected.iter().position(|expected| expected == name) else {
            bail!("{} was added", name.escape_debug());
        };
        expected.swap_remove(place);
    }
    if let Some((name, _)) = names.iter().zip(unpacked).find(|(name, unpacked)| *name != unpacked) {
        bail!("{name} was renamed");
    }
    Ok(signed)
}

fn read_manifest(zip: &mut ZipArchive<impl Read + Seek>) -> Result<SignedManifest> {
    let Ok(content) = zip.by_name(manifest::NAME) else { bail!("{} is missing", manifest::NAME) };
    serde_json::from_reader(content.take(LONGEST_MANIFEST))
        .with_context(|| format!("{} was changed", manifest::NAME))
}

fn is_as_listed(content: impl Read, listed: &ListedFile) -> Result<bool> {
    // One byte more shows a longer file, without unpacking all of it.
    let mut content = content.take(listed.bytes.saturating_add(1));
    let mut hasher = Sha256::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        match content.read(&mut buffer)? {
            0 => return Ok(hex::encode(hasher.finalize()) == listed.sha256),
            count => hasher.update(&buffer[..count]),
        }
    }
}
