//! Checks that a zip can be read in only one way.
//!
//! A zip names each file twice, before its content and in a directory at the end, and programs
//! differ in which they believe. The library that unpacks it here hides a second file of one name,
//! and bytes that belong to no file. The auditor's program may show just those.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Result, ensure};

const DIRECTORY_ENTRY: &[u8] = b"PK\x01\x02";
const FILE_HEADER: &[u8] = b"PK\x03\x04";
/// The flag for a file whose sizes follow its content, and how long that part is.
const SIZES_FOLLOW: u64 = 1 << 3;
const SIZES_LENGTH: u64 = 16;
const MOST_ENTRIES: usize = 1000;

/// What a header and a directory entry both say about a file.
#[derive(PartialEq)]
struct Described {
    name: Vec<u8>,
    flags: u64,
    method: u64,
}

struct Entry {
    described: Described,
    packed_size: u64,
    offset: u64,
}

/// The names of all files, in order. They must fill the zip from its first byte to its directory.
pub fn names(mut file: impl Read + Seek, directory_start: u64) -> Result<Vec<String>> {
    let mut names = Vec::new();
    let mut reached = 0;
    for entry in directory(&mut file, directory_start)? {
        let name = String::from_utf8_lossy(&entry.described.name).into_owned();
        ensure!(entry.offset == reached, "something was added before {}", name.escape_debug());

        file.seek(SeekFrom::Start(reached))?;
        let mut header = [0; 30];
        file.read_exact(&mut header)?;
        let described = Described {
            flags: number(&header[6..8]),
            method: number(&header[8..10]),
            name: bytes(&mut file, number(&header[26..28]))?,
        };
        let sizes_follow = described.flags & SIZES_FOLLOW != 0;
        let sizes_agree = sizes_follow || number(&header[18..22]) == entry.packed_size;
        ensure!(
            header.starts_with(FILE_HEADER) && described == entry.described && sizes_agree,
            "{} was changed",
            name.escape_debug()
        );

        reached = file.stream_position()? + number(&header[28..30]) + entry.packed_size;
        reached += if sizes_follow { SIZES_LENGTH } else { 0 };
        names.push(name);
    }
    ensure!(reached == directory_start, "something was added after the last file");
    Ok(names)
}

fn directory(file: &mut (impl Read + Seek), start: u64) -> Result<Vec<Entry>> {
    file.seek(SeekFrom::Start(start))?;
    let mut entries = Vec::new();
    let mut fixed = [0; 46];
    while file.read_exact(&mut fixed).is_ok() && fixed.starts_with(DIRECTORY_ENTRY) {
        ensure!(entries.len() < MOST_ENTRIES, "files were added");
        let described = Described {
            flags: number(&fixed[8..10]),
            method: number(&fixed[10..12]),
            name: bytes(file, number(&fixed[28..30]))?,
        };
        entries.push(Entry {
            described,
            packed_size: number(&fixed[20..24]),
            offset: number(&fixed[42..46]),
        });

        let extra_and_comment = number(&fixed[30..32]) + number(&fixed[32..34]);
        bytes(file, extra_and_comment)?;
    }
    Ok(entries)
}

fn bytes(file: &mut impl Read, count: u64) -> Result<Vec<u8>> {
    let mut read = vec![0; count as usize];
    file.read_exact(&mut read)?;
    Ok(read)
}

/// Least significant byte first.
fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
}
