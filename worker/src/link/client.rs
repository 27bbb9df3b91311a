//! The connection to a server.

use std::error::Error;
use std::time::Duration;

use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};
use tqs_proto::MAX_RESPONSE_BYTES;
use tqs_proto::campaign_client::CampaignClient;
use tqs_proto::work_client::WorkClient;

use super::LinkError;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const CALL_TIMEOUT: Duration = Duration::from_secs(60);
const KEEPALIVE: Duration = Duration::from_secs(10);

pub type Transport = InterceptedService<Channel, Credentials>;

/// Connects at the first call, and again after a failure. Clones share the connection.
#[derive(Clone)]
pub struct Client {
    channel: Channel,
    credentials: Credentials,
    url: String,
    pub(super) runtime: tokio::runtime::Handle,
}

#[derive(Clone)]
pub struct Credentials(Option<MetadataValue<Ascii>>);

impl Client {
    /// Call it inside tokio. `url` may be a bare `HOST:PORT`, and `authority` is the PEM to trust for TLS.
    pub fn new(url: &str, token: Option<&str>, authority: Option<&[u8]>) -> Result<Client, LinkError> {
        if url.contains('@') {
            return Err(LinkError("a server's URL takes no user or password: put the token in TQS_TOKEN".into()));
        }
        let default_scheme = if authority.is_some() { "https" } else { "http" };
        let (scheme, address) = url.split_once("://").unwrap_or((default_scheme, url));
        let url = format!("{scheme}://{address}");
        let unusable = |why: &str| LinkError(format!("cannot use the server URL {url}: {why}"));
        let mut endpoint = (Endpoint::from_shared(url.clone()).map_err(|error| unusable(&root_cause(&error)))?)
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(CALL_TIMEOUT)
            .http2_keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(KEEPALIVE);
        match (scheme, authority) {
            ("http", None) => {}
            ("https", Some(pem)) => {
                let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem));
                endpoint = endpoint.tls_config(tls).map_err(|error| unusable(&root_cause(&error)))?;
            }
            ("http", Some(_)) => return Err(unusable("--tls-ca needs an https:// URL")),
            ("https", None) => return Err(unusable("https:// needs --tls-ca, the certificate to trust")),
            _ => return Err(unusable("it must start with http:// or https://")),
        }
        let header = token.map(|token| format!("Bearer {token}").parse::<MetadataValue<Ascii>>()).transpose();
        let mut header = header.map_err(|_| LinkError("the token must be printable ASCII".into()))?;
        header.iter_mut().for_each(|header| header.set_sensitive(true));
        let (channel, runtime) = (endpoint.connect_lazy(), tokio::runtime::Handle::current());
        Ok(Client { channel, credentials: Credentials(header), url, runtime })
    }

    pub fn work(&self) -> WorkClient<Transport> {
        WorkClient::new(self.transport()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    pub fn campaign(&self) -> CampaignClient<Transport> {
        CampaignClient::new(self.transport()).max_decoding_message_size(MAX_RESPONSE_BYTES)
    }

    fn transport(&self) -> Transport {
        InterceptedService::new(self.channel.clone(), self.credentials.clone())
    }

    /// A failed call, in words.
    pub fn explain(&self, status: &Status) -> LinkError {
        LinkError(match status.source() {
            Some(cause) => format!("cannot reach the server at {}: {}", self.url, root_cause(cause)),
            None if status.message().is_empty() => format!("the server at {} says: {}", self.url, status.code()),
            None => format!("the server at {} says: {}", self.url, status.message()),
        })
    }
}

impl Interceptor for Credentials {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        if let Some(header) = &self.0 {
            request.metadata_mut().insert("authorization", header.clone());
        }
        Ok(request)
    }
}

/// Whether trying again cannot help.
pub(super) fn is_final(status: &Status) -> bool {
    use Code::{FailedPrecondition, InvalidArgument, OutOfRange, Unauthenticated, Unimplemented};
    match status.source() {
        // rustls's error reaches us only as text inside an I/O error.
        Some(cause) => root_cause(cause).contains("invalid peer certificate"),
        None => {
            [FailedPrecondition, InvalidArgument, OutOfRange, Unauthenticated, Unimplemented].contains(&status.code())
        }
    }
}

fn root_cause(error: &(dyn Error + 'static)) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
