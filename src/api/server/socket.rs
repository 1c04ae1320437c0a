//! A plain or encrypted stream that can pass from hyper to us and back without losing a byte.

use std::{
    io,
    pin::Pin,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    task::{Context, Poll, ready},
};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf};

pub trait Stream: AsyncRead + AsyncWrite + Send + 'static {}

impl<S: AsyncRead + AsyncWrite + Send + 'static> Stream for S {}

pub struct Socket {
    stream: Pin<Box<dyn Stream>>,
    /// Taken from the stream, but not yet part of any request.
    unread: Vec<u8>,
    is_flushed: Arc<AtomicBool>,
}

impl Socket {
    pub fn new(stream: impl Stream) -> Self {
        Self { stream: Box::pin(stream), unread: Vec::new(), is_flushed: Arc::new(true.into()) }
    }

    /// Says whether all that was offered for writing has gone out.
    pub fn flush_state(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.is_flushed)
    }

    /// Puts back bytes that were read.
    pub fn starting_with(mut self, bytes: &[u8]) -> Self {
        self.unread = [bytes, &self.unread].concat();
        self
    }

    /// Waits for the next byte. False if the client has closed the connection.
    pub async fn has_more(&mut self) -> bool {
        if self.unread.is_empty() {
            self.unread.extend(self.stream.read_u8().await);
        }
        !self.unread.is_empty()
    }

    pub async fn close(mut self) {
        let _ = self.stream.shutdown().await;
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if self.unread.is_empty() {
            return self.stream.as_mut().poll_read(context, buffer);
        }

        let count = self.unread.len().min(buffer.remaining());
        buffer.put_slice(self.unread.drain(..count).as_slice());
        Poll::Ready(Ok(()))
    }
}

impl AsyncWrite for Socket {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.is_flushed.store(false, Relaxed);
        self.stream.as_mut().poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.stream.as_mut().poll_flush(context))?;
        self.is_flushed.store(true, Relaxed);
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.stream.as_mut().poll_shutdown(context)
    }
}
