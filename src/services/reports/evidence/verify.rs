//! Checks a zip of evidence with no server and no database, and names the first fault.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result, bail, ensure};
use sha2::{Digest, Sha256};
use zip::ZipArchive;

use super::manifest::{self, ListedFile, SignedManifest};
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
    for name in all_names(zip)? {
        let Some(place) = expected.iter().position(|expected| *expected == name) else {
            bail!("{} was added", name.escape_debug());
        };
        expected.swap_remove(place);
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

/// From the zip's central directory. The library shows only one of two files with the same name,
/// and the auditor's program may open the other.
fn all_names(zip: ZipArchive<impl Read + Seek>) -> Result<Vec<String>> {
    const ENTRY_SIGNATURE: &[u8] = b"PK\x01\x02";
    let start = zip.central_directory_start();
    let mut file = zip.into_inner();
    file.seek(SeekFrom::Start(start))?;

    let mut names = Vec::new();
    let mut header = [0; 46];
    while file.read_exact(&mut header).is_ok() && header.starts_with(ENTRY_SIGNATURE) {
        let length_at = |place: usize| u16::from_le_bytes([header[place], header[place + 1]]);
        let mut name = vec![0; length_at(28).into()];
        file.read_exact(&mut name)?;
        names.push(String::from_utf8_lossy(&name).into_owned());

        let extra_and_comment = i64::from(length_at(30)) + i64::from(length_at(32));
        file.seek_relative(extra_and_comment)?;
    }
    Ok(names)
}
