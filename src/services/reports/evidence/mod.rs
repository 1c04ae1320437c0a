//! The zip for an auditor. It is sent as it is made, so its size costs no memory.

mod archive;
mod changes;
mod conflicts;
mod definitions;
mod holdings;
mod layout;
pub mod manifest;
mod movements;
mod records;
mod rules;
mod summary;
pub mod verify;

use std::sync::Arc;

use futures_util::{Stream, stream};
use serde::Deserialize;
use utoipa::IntoParams;
use validator::Validate;

use self::{archive::Archive, manifest::Manifest};
use super::{Auditor, history::History, period};
use crate::{
    access::Caller,
    domain::{Result, Span, Timestamp},
    kernel::{Node, Reader, signing_keys},
    store::keys::KeyPurpose,
};

#[derive(Deserialize, Validate, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct EvidencePeriod {
    /// The period's first moment.
    pub from: Timestamp,
    /// The first moment after it. By default, and at the latest, now.
    pub to: Option<Timestamp>,
}

/// What each file is made from.
struct Source<'a> {
    reader: Reader<'a>,
    history: Arc<History>,
    period: Span,
    known: Span,
}

pub async fn export(
    node: Arc<Node>,
    admin: &Auditor,
    asked: &EvidencePeriod,
) -> Result<impl Stream<Item = Result<Vec<u8>>> + Send + use<>> {
    let period = period::between(admin, asked.from, asked.to)?;
    let tenant = signing_keys::ensure(&node, &admin.tenant, KeyPurpose::Audit).await?;
    let caller = Caller { tenant, ..Caller::clone(admin) };

    // The work stops at its next chunk once the download is dropped.
    let (sender, receiver) = tokio::sync::mpsc::channel(4);
    tokio::spawn(async move {
        if let Err(error) =
            write(&node, &caller, period, Archive::new(sender.clone(), caller.now)).await
        {
            let _ = sender.send(Err(error)).await;
        }
    });
    Ok(stream::unfold(
        receiver,
        |mut receiver| async move { Some((receiver.recv().await?, receiver)) },
    ))
}

async fn write(node: &Node, caller: &Caller, period: Span, mut archive: Archive) -> Result<()> {
    let reader = Reader::of(node, caller).await?;
    let mut manifest = Manifest::begin(&reader, caller, period).await?;
    let history = Arc::new(History::load(&reader).await?);
    let source = Source { reader, history, period, known: period::known(caller) };

    holdings::write(&source, &mut archive).await?;
    let changes = changes::write(&source, &mut archive).await?;
    movements::write(&source, &mut archive).await?;
    conflicts::write(&source, &mut archive).await?;
    records::write(&source, &mut archive).await?;

    let page = summary::render(&source, &manifest, archive.files(), changes).await?;
    archive.add_text(summary::NAME, &page).await?;
    manifest.files = archive.files().to_vec();
    archive.add_text(manifest::NAME, &manifest.signed(node, &caller.tenant)?).await?;
    archive.finish().await
}
