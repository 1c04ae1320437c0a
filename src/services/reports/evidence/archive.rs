//! Writes a zip into a download, and counts and hashes each file on the way.

use std::{
    io::{self, Write},
    sync::Arc,
    time::Duration,
};

use parking_lot::Mutex;
use sha2::{Digest, Sha256};
use tokio::sync::mpsc::Sender;
use zip::{
    ZipWriter,
    write::{SimpleFileOptions, StreamWriter},
};

use super::manifest::ListedFile;
use crate::{
    adapters::sheets::writing::{self, Row},
    domain::{Code, Error, Result, Timestamp},
};

/// How long a download may stand still.
const PATIENCE: Duration = Duration::from_secs(120);
const FAST_COMPRESSION: i64 = 2;

pub struct Archive {
    zip: ZipWriter<StreamWriter<Unsent>>,
    options: SimpleFileOptions,
    download: Download,
    files: Vec<ListedFile>,
    /// Of the last of `files`.
    hasher: Sha256,
}

struct Download {
    unsent: Unsent,
    sender: Sender<Result<Vec<u8>>>,
}

/// What the zip has written since the last chunk was sent.
#[derive(Clone, Default)]
struct Unsent(Arc<Mutex<Vec<u8>>>);

impl Archive {
    pub fn new(sender: Sender<Result<Vec<u8>>>, now: Timestamp) -> Self {
        let unsent = Unsent::default();
        let options = SimpleFileOptions::default().compression_level(Some(FAST_COMPRESSION));
        Self {
            zip: ZipWriter::new_stream(unsent.clone()),
            options: options.last_modified_time(zip_time(now).unwrap_or_default()),
            download: Download { unsent, sender },
            files: Vec::new(),
            hasher: Sha256::new(),
        }
    }

    pub fn files(&self) -> &[ListedFile] {
        &self.files
    }

    pub async fn start_csv(&mut self, name: &str, header: &[&str]) -> Result<()> {
        self.start(name, Some(0))?;
        self.append(&writing::first_line(header), 0).await
    }

    /// To the CSV file that was started last.
    pub async fn add_rows(&mut self, rows: Vec<Row>) -> Result<()> {
        let count = rows.len() as u64;
        self.append(&writing::encode(rows)?, count).await
    }

    pub async fn add_text(&mut self, name: &str, text: &str) -> Result<()> {
        self.start(name, None)?;
        self.append(text.as_bytes(), 0).await
    }

    pub async fn finish(self) -> Result<()> {
        self.zip.finish().map_err(Error::internal)?;
        self.download.send().await
    }

    fn start(&mut self, name: &str, rows: Option<u64>) -> Result<()> {
        self.hasher = Sha256::new();
        self.files.push(ListedFile { name: name.into(), rows, bytes: 0, sha256: String::new() });
        self.zip.start_file(name, self.options).map_err(Error::internal)
    }

    async fn append(&mut self, bytes: &[u8], rows: u64) -> Result<()> {
        self.zip.write_all(bytes).map_err(Error::internal)?;
        self.hasher.update(bytes);
        if let Some(file) = self.files.last_mut() {
            file.rows = file.rows.map(|before| before + rows);
            file.bytes += bytes.len() as u64;
            file.sha256 = hex::encode(self.hasher.clone().finalize());
        }
        self.download.send().await
    }
}

impl Download {
    async fn send(&self) -> Result<()> {
        let chunk = std::mem::take(&mut *self.unsent.0.lock());
        if chunk.is_empty() && !self.sender.is_closed() {
            // Some files are made without a query, and must not keep the thread to themselves.
            tokio::task::yield_now().await;
            return Ok(());
        }
        self.sender.send_timeout(Ok(chunk), PATIENCE).await.map_err(|_| Code::Unavailable.into())
    }
}

impl Write for Unsent {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn zip_time(time: Timestamp) -> Option<zip::DateTime> {
    let part = |pattern: &str| time.format(pattern).parse::<u8>().ok();
    let year = time.format("%Y").parse().ok()?;
    zip::DateTime::from_date_and_time(
        year,
        part("%m")?,
        part("%d")?,
        part("%H")?,
        part("%M")?,
        part("%S")?,
    )
    .ok()
}
