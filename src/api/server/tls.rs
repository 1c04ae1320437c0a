//! TLS on the listener, from PEM files that may be replaced while it runs.

use std::{io, path::Path, sync::Arc, time::Duration};

use anyhow::{Context, Result, anyhow, ensure};
use parking_lot::RwLock;
use tokio::net::TcpStream;
use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        CertificateError, Error, RootCertStore, ServerConfig,
        client::verify_server_cert_signed_by_trust_anchor,
        crypto::aws_lc_rs,
        pki_types::{CertificateDer, PrivateKeyDer, UnixTime, pem::PemObject},
        server::ParsedCertificate,
    },
    server::TlsStream,
};

use crate::config::TlsFiles;

const WATCH_PAUSE: Duration = Duration::from_secs(2);

pub struct Tls {
    files: TlsFiles,
    loaded: RwLock<Loaded>,
}

struct Loaded {
    pem: Pem,
    acceptor: TlsAcceptor,
}

/// Contents are compared, and not times: Kubernetes and certbot swap a link to other files.
#[derive(PartialEq)]
struct Pem {
    certificate: Vec<u8>,
    key: Vec<u8>,
}

impl Tls {
    pub async fn load(files: &TlsFiles) -> Result<Self> {
        let pem = Pem::read(files).await?;
        let acceptor = pem.acceptor()?;
        Ok(Self { files: files.clone(), loaded: RwLock::new(Loaded { pem, acceptor }) })
    }

    pub(super) async fn accept(&self, stream: TcpStream) -> io::Result<TlsStream<TcpStream>> {
        let acceptor = self.loaded.read().acceptor.clone();
        acceptor.accept(stream).await
    }

    /// Never returns. The two files are seldom replaced at once, so a bad pair is only passed over.
    pub(super) async fn watch_files(&self) {
        let mut last_fault = None;
        loop {
            tokio::time::sleep(WATCH_PAUSE).await;
            let fault = self.reload().await.err().map(|error| format!("{error:#}"));
            if let Some(error) = fault.as_ref().filter(|_| fault != last_fault) {
                tracing::warn!(%error, "keeping the old TLS certificate");
            }
            last_fault = fault;
        }
    }

    async fn reload(&self) -> Result<()> {
        let pem = Pem::read(&self.files).await?;
        if pem != self.loaded.read().pem {
            let acceptor = pem.acceptor()?;
            *self.loaded.write() = Loaded { pem, acceptor };
            tracing::info!("loaded a new TLS certificate");
        }
        Ok(())
    }
}

impl Pem {
    async fn read(files: &TlsFiles) -> Result<Self> {
        Ok(Self {
            certificate: read(&files.certificate, "TENANTRY_TLS_CERT_FILE").await?,
            key: read(&files.key, "TENANTRY_TLS_KEY_FILE").await?,
        })
    }

    /// The parser's own errors may quote the key, so none is passed on.
    fn acceptor(&self) -> Result<TlsAcceptor> {
        let chain: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&self.certificate).collect();
        let chain = chain.unwrap_or_default();
        ensure!(!chain.is_empty(), "TENANTRY_TLS_CERT_FILE holds no whole PEM certificate");
        ensure!(
            !chain.iter().take(1).any(has_expired),
            "the certificate in TENANTRY_TLS_CERT_FILE has expired"
        );
        let key = PrivateKeyDer::from_pem_slice(&self.key)
            .map_err(|_| anyhow!("TENANTRY_TLS_KEY_FILE holds no unencrypted PEM private key"))?;

        let mut config = ServerConfig::builder_with_provider(aws_lc_rs::default_provider().into())
            .with_safe_default_protocol_versions()?
            .with_no_client_auth()
            .with_single_cert(chain, key)
            .context("TENANTRY_TLS_KEY_FILE is not the key of TENANTRY_TLS_CERT_FILE")?;
        config.alpn_protocols = vec![b"http/1.1".to_vec()];
        Ok(Arc::new(config).into())
    }
}

/// rustls tells that only while it verifies. It looks at the dates before it misses an authority.
fn has_expired(certificate: &CertificateDer<'_>) -> bool {
    let Ok(parsed) = ParsedCertificate::try_from(certificate) else { return false };
    let algorithms = aws_lc_rs::default_provider().signature_verification_algorithms.all;
    let nobody = RootCertStore::empty();
    let verdict = verify_server_cert_signed_by_trust_anchor(
        &parsed,
        &nobody,
        &[],
        UnixTime::now(),
        algorithms,
    );
    matches!(
        verdict,
        Err(Error::InvalidCertificate(
            CertificateError::Expired | CertificateError::ExpiredContext { .. }
        ))
    )
}

async fn read(path: &Path, setting: &str) -> Result<Vec<u8>> {
    let contents = tokio::fs::read(path).await;
    contents.with_context(|| format!("cannot read {} ({setting})", path.display()))
}
