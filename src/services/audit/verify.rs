//! Checks an export with no server and no database, and names the first fault.

use std::io::BufRead;

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde_json::{Map, Value};

use super::export::{Link, SignedCheckpoint};
use crate::{
    adapters::jwt,
    domain::{chain::Checkpoint, event::Event},
};

/// What the verifier knows from elsewhere.
#[derive(Default)]
pub struct Pins {
    pub key: Option<String>,
    pub earlier: Option<SignedCheckpoint>,
}

enum Line {
    Event(Box<ChainedEvent>),
    Checkpoint(SignedCheckpoint),
}

struct ChainedEvent {
    event: Event,
    link: Link,
}

struct NumberedLine {
    number: usize,
    content: Result<Line>,
}

/// One event's place in the hash chain.
#[derive(PartialEq)]
struct Position {
    seq: i64,
    hash: String,
}

/// The run of events read so far.
#[derive(Default)]
struct Run {
    /// The event before the first.
    start: Option<Position>,
    /// The last event.
    end: Option<Position>,
    erased: u64,
    /// The hash that the file gives to the event of the pinned checkpoint.
    pinned_hash: Option<String>,
}

pub fn verify(file: impl BufRead, pins: &Pins) -> Result<SignedCheckpoint> {
    let mut lines = lines(file);
    let mut run = Run::default();
    let pinned_seq = pins.earlier.as_ref().map(|earlier| earlier.checkpoint.seq);
    let signed = run.read_to_checkpoint(&mut lines, pinned_seq)?;
    if let Some(NumberedLine { number, .. }) = lines.next() {
        bail!("line {number} follows the checkpoint: it was added or moved");
    }

    ensure!(is_signed(&signed), "the checkpoint was changed: its signature is wrong");
    if let Some(key) = &pins.key {
        ensure!(*key == signed.key, "the file is signed with another key: {}", signed.key);
    }

    run.require_matches(&signed.checkpoint)?;
    if let Some(earlier) = &pins.earlier {
        run.require_continues(earlier, &signed)?;
    }
    Ok(signed)
}

/// The checkpoint that an export ends in. The file may also be that line alone.
pub fn checkpoint_of(file: impl BufRead) -> Result<SignedCheckpoint> {
    match lines(file).last().map(|line| line.content) {
        Some(Ok(Line::Checkpoint(signed))) if is_signed(&signed) => Ok(signed),
        _ => bail!("it does not end in a validly signed checkpoint"),
    }
}

impl Run {
    /// Checks each event against its own seal and against the event before it.
    fn read_to_checkpoint(
        &mut self,
        lines: &mut impl Iterator<Item = NumberedLine>,
        pinned_seq: Option<i64>,
    ) -> Result<SignedCheckpoint> {
        while let Some(NumberedLine { number, content }) = lines.next() {
            let ChainedEvent { event, link } =
                match content.with_context(|| self.unreadable(number))? {
                    Line::Event(chained) => *chained,
                    Line::Checkpoint(signed) => return Ok(signed),
                };
            let seq = event.seq;
            if !link.seal.fits(link.tenant_id, &link.previous, &event) {
                // The `seq` in the line may be what was changed.
                let expected = self.end.as_ref().map_or(seq, |end| end.seq + 1);
                bail!("event {expected} was changed (line {number})");
            }

            let previous = Position { seq: seq.saturating_sub(1), hash: link.previous };
            let last = self.end.as_ref().unwrap_or(&previous);
            if seq != last.seq + 1 {
                return Err(
                    misplaced(last.seq + 1, seq, lines).context(format!("at line {number}"))
                );
            }
            ensure!(
                last.hash == previous.hash,
                "event {} was changed and sealed anew, or event {seq} was",
                last.seq
            );

            self.start.get_or_insert(previous);
            self.erased += link.seal.erased_parts();
            if Some(seq) == pinned_seq {
                self.pinned_hash = Some(link.seal.hash.clone());
            }
            self.end = Some(Position { seq, hash: link.seal.hash });
        }

        let last = self.end.as_ref().context("the file holds no events and no checkpoint")?;
        bail!("the file is cut off after event {}: its checkpoint is missing", last.seq)
    }

    /// The message for a line that cannot be read.
    fn unreadable(&self, number: usize) -> String {
        match &self.end {
            Some(last) => {
                format!("line {number}, after event {}, was changed or cut off", last.seq)
            }
            None => format!("line {number} is not part of an export"),
        }
    }

    /// The run must begin and end where the checkpoint says.
    fn require_matches(&self, checkpoint: &Checkpoint) -> Result<()> {
        let signed_start =
            Position { seq: checkpoint.after_seq, hash: checkpoint.after_hash.clone() };
        let start = self.start.as_ref().unwrap_or(&signed_start);
        ensure!(start.seq <= signed_start.seq, "event {} was dropped", signed_start.seq + 1);
        ensure!(*start == signed_start, "event {} was changed or added", start.seq + 1);

        let Position { seq: last, hash } = self.end.as_ref().unwrap_or(&signed_start);
        ensure!(*last >= checkpoint.seq, "event {} was dropped", last + 1);
        ensure!(*last == checkpoint.seq, "event {} was added", checkpoint.seq + 1);
        ensure!(
            *hash == checkpoint.hash,
            "event {last}, or one before it, was changed and sealed anew"
        );
        ensure!(
            self.erased == checkpoint.erased,
            "personal fields were blanked or filled in after the export"
        );
        Ok(())
    }

    /// The run must pass through the event at which an earlier export ended.
    fn require_continues(
        &self,
        earlier: &SignedCheckpoint,
        signed: &SignedCheckpoint,
    ) -> Result<()> {
        let old = &earlier.checkpoint;
        let new = &signed.checkpoint;
        ensure!(
            old.tenant_id == new.tenant_id && earlier.key == signed.key,
            "the earlier checkpoint is of another tenant or key"
        );
        ensure!(
            old.seq <= new.seq,
            "event {} was dropped: the earlier checkpoint reaches further",
            new.seq + 1
        );

        let hash = if old.seq == new.after_seq {
            Some(&new.after_hash)
        } else {
            self.pinned_hash.as_ref()
        };
        let hash = hash.with_context(|| {
            format!("the file starts after event {}, where the earlier checkpoint ends", old.seq)
        })?;
        ensure!(
            *hash == old.hash,
            "the log up to event {} was rewritten since the earlier checkpoint",
            old.seq
        );
        Ok(())
    }
}

/// Tells a moved event from a dropped one by looking for it in the rest of the file.
fn misplaced(expected: i64, found: i64, rest: impl Iterator<Item = NumberedLine>) -> anyhow::Error {
    if found < expected {
        return anyhow!("event {found} was moved or repeated");
    }

    for NumberedLine { number, content } in rest {
        if let Ok(Line::Event(later)) = content
            && later.event.seq == expected
        {
            return anyhow!("event {expected} was moved to line {number}");
        }
    }
    anyhow!("event {expected} was dropped")
}

fn is_signed(signed: &SignedCheckpoint) -> bool {
    jwt::is_signed(&signed.key, signed.checkpoint.message().as_bytes(), &signed.signature)
}

/// The lines that are not blank. A read error is the last of them, since it may repeat for ever.
fn lines(file: impl BufRead) -> impl Iterator<Item = NumberedLine> {
    let mut has_failed = false;
    let through_first_error = file.lines().take_while(move |line| {
        let follows_error = has_failed;
        has_failed = line.is_err();
        !follows_error
    });

    (1..).zip(through_first_error).filter_map(|(number, line)| {
        let content = match line {
            Ok(line) if line.trim().is_empty() => return None,
            Ok(line) => parse(&line),
            Err(error) => Err(error.into()),
        };
        Some(NumberedLine { number, content })
    })
}

fn parse(line: &str) -> Result<Line> {
    let mut fields: Map<String, Value> = serde_json::from_str(line.trim_start_matches('\u{feff}'))?;
    if fields.contains_key("checkpoint") {
        return Ok(Line::Checkpoint(serde_json::from_value(fields.into())?));
    }

    let link = fields
        .remove("chain")
        .context("it has no chain; only an unfiltered JSON Lines export does")?;
    let event = serde_json::from_value(fields.into())?;
    let link = serde_json::from_value(link)?;
    Ok(Line::Event(Box::new(ChainedEvent { event, link })))
}
