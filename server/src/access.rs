//! Who may talk to the server: the token, and TLS.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use subtle::ConstantTimeEq;
use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::server::TlsStream;
use tonic::transport::{Identity, ServerTlsConfig};

use crate::Error;
use crate::config::{Network, TlsFiles};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);

#[derive(Clone)]
pub struct Gate(Option<Arc<str>>);

impl Gate {
    pub fn new(network: &Network) -> Result<Gate, Error> {
        let token = network.token.as_deref().filter(|token| !token.is_empty());
        let mut addresses = [network.listen].into_iter().chain(network.http);
        match addresses.find(|address| !address.ip().to_canonical().is_loopback()) {
            Some(exposed) if token.is_none() && !network.open => Err(Error::TokenNeeded(exposed)),
            _ => Ok(Gate(token.map(Arc::from))),
        }
    }

    /// Takes the `authorization` header: a bearer token or, for browsers, any user with the token as password.
    pub fn admits(&self, authorization: Option<&[u8]>) -> bool {
        let Some(token) = &self.0 else { return true };
        authorization.and_then(offered_token).is_some_and(|offered| offered.ct_eq(token.as_bytes()).into())
    }
}

fn offered_token(authorization: &[u8]) -> Option<Vec<u8>> {
    let (scheme, credentials) = str::from_utf8(authorization).ok()?.split_once(' ')?;
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(credentials.into()),
        "basic" => Some(BASE64_STANDARD.decode(credentials).ok()?.splitn(2, |byte| *byte == b':').nth(1)?.into()),
        _ => None,
    }
}

impl tonic::service::Interceptor for Gate {
    fn call(&mut self, request: tonic::Request<()>) -> Result<tonic::Request<()>, tonic::Status> {
        if self.admits(request.metadata().get("authorization").map(|value| value.as_bytes())) {
            Ok(request)
        } else {
            Err(tonic::Status::unauthenticated("the token is missing or wrong: set TQS_TOKEN to the server's"))
        }
    }
}

/// One certificate, for both ports.
pub struct Tls {
    pub grpc: ServerTlsConfig,
    pub http: TlsAcceptor,
}

impl Tls {
    pub fn load(files: &TlsFiles) -> Result<Tls, Error> {
        let certificate = std::fs::read(&files.certificate).map_err(Error::file("read", &files.certificate))?;
        let key = std::fs::read(&files.key).map_err(Error::file("read", &files.key))?;
        let chain: Vec<_> = CertificateDer::pem_slice_iter(&certificate).map_while(Result::ok).collect();
        if chain.is_empty() {
            return Err(Error::Tls(format!("{} holds no PEM certificate", files.certificate.display())));
        }
        let private_key = PrivateKeyDer::from_pem_slice(&key)
            .map_err(|_| Error::Tls(format!("{} holds no unencrypted PEM key", files.key.display())))?;
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, but it is what gRPC and sqlx use")]
        let config = (ServerConfig::builder().with_no_client_auth().with_single_cert(chain, private_key))
            .map_err(|error| Error::Tls(error.to_string()))?;
        Ok(Tls {
            grpc: ServerTlsConfig::new().identity(Identity::from_pem(certificate, key)).timeout(HANDSHAKE_TIMEOUT),
            http: Arc::new(config).into(),
        })
    }
}

/// Handshakes run side by side, so that a slow client holds up no other.
pub struct TlsListener {
    tcp: TcpListener,
    acceptor: TlsAcceptor,
    handshakes: JoinSet<Option<(TlsStream<TcpStream>, SocketAddr)>>,
}

impl TlsListener {
    pub fn new(tcp: TcpListener, acceptor: TlsAcceptor) -> TlsListener {
        TlsListener { tcp, acceptor, handshakes: JoinSet::new() }
    }
}

impl axum::serve::Listener for TlsListener {
    type Io = TlsStream<TcpStream>;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Self::Io, SocketAddr) {
        loop {
            tokio::select! {
                (stream, peer) = axum::serve::Listener::accept(&mut self.tcp) => {
                    let handshake = tokio::time::timeout(HANDSHAKE_TIMEOUT, self.acceptor.accept(stream));
                    self.handshakes.spawn(async move { Some((handshake.await.ok()?.ok()?, peer)) });
                }
                Some(outcome) = self.handshakes.join_next() => {
                    if let Ok(Some(connection)) = outcome {
                        return connection;
                    }
                }
            }
        }
    }

    fn local_addr(&self) -> std::io::Result<SocketAddr> {
        self.tcp.local_addr()
    }
}
