//! The gRPC services: `Work`, `Campaign`, health and reflection.

use std::time::Duration;

use futures_util::StreamExt;
use futures_util::stream::{self, BoxStream};
use tokio::net::TcpListener;
use tokio::time::{Instant, timeout, timeout_at};
use tonic::service::interceptor::InterceptedService;
use tonic::transport::server::TcpIncoming;
use tonic::transport::{Server, ServerTlsConfig};
use tonic::{Request, Response, Status};
use tqs_proto as pb;
use tqs_proto::campaign_server::CampaignServer;
use tqs_proto::work_server::WorkServer;

use crate::access::Gate;
use crate::campaign::{Ending, Offer};
use crate::{Error, Handle, wire};

const LEASE_WAIT: Duration = Duration::from_secs(1);
const WATCH_INTERVAL: Duration = Duration::from_secs(1);
const KEEPALIVE: Duration = Duration::from_secs(30);

type Answer<T> = Result<Response<T>, Status>;

/// Returns the future that serves until the campaign is over.
pub async fn serve(
    listener: TcpListener,
    handle: Handle,
    gate: Gate,
    tls: Option<ServerTlsConfig>,
) -> Result<impl Future<Output = ()> + use<>, Error> {
    let mut server = Server::builder().http2_keepalive_interval(Some(KEEPALIVE)).max_concurrent_streams(4096);
    if let Some(tls) = tls {
        server = server.tls_config(tls).map_err(|error| Error::Tls(error.to_string()))?;
    }
    let (reporter, health) = tonic_health::server::health_reporter();
    reporter.set_serving::<WorkServer<Handle>>().await;
    reporter.set_serving::<CampaignServer<Handle>>().await;
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(pb::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let work = WorkServer::new(handle.clone()).max_decoding_message_size(pb::MAX_REQUEST_BYTES);
    let router = server
        .add_service(health)
        .add_service(reflection().build_v1().map_err(Error::internal)?)
        .add_service(reflection().build_v1alpha().map_err(Error::internal)?)
        .add_service(InterceptedService::new(work, gate.clone()))
        .add_service(CampaignServer::with_interceptor(handle.clone(), gate));
    let incoming = TcpIncoming::from(listener).with_nodelay(Some(true));
    Ok(async move {
        if let Err(error) = router.serve_with_incoming_shutdown(incoming, handle.clone().over()).await {
            handle.campaign().fault = Some(format!("the gRPC server failed: {error}"));
            handle.stop(Ending::Suspended);
        }
    })
}

#[tonic::async_trait]
impl pb::work_server::Work for Handle {
    async fn join(&self, request: Request<pb::JoinRequest>) -> Answer<pb::JoinResponse> {
        let session = request.get_ref().session;
        let (identity, repertoire) = wire::identity(request.into_inner())?;
        let received = self.campaign().join(session, &identity, repertoire)?;
        Ok(Response::new(pb::JoinResponse { received, known_json: self.campaign().known_scripts(session) }))
    }

    async fn lease(&self, request: Request<pb::LeaseRequest>) -> Answer<pb::LeaseResponse> {
        let deadline = Instant::now() + LEASE_WAIT;
        loop {
            let changed = self.work_changed.notified();
            let offer = self.campaign().lease(request.get_ref().session)?;
            let (lease, done) = match offer {
                Offer::Lease(id, batch) => (Some(pb::Lease { id, batch }), false),
                Offer::Done => (None, true),
                Offer::NotNow if timeout_at(deadline, changed).await.is_ok() && Instant::now() < deadline => continue,
                Offer::NotNow => (None, false),
            };
            return Ok(Response::new(pb::LeaseResponse { lease, done }));
        }
    }

    async fn exchange(&self, request: Request<pb::ExchangeRequest>) -> Answer<pb::ExchangeResponse> {
        let heartbeat = wire::heartbeat(request.into_inner())?;
        let frees_work = heartbeat.leaving || !heartbeat.news.is_empty();
        let reply = self.campaign().exchange(heartbeat)?;
        if frees_work {
            self.work_changed.notify_waiters();
        }
        Ok(Response::new(reply.into()))
    }
}

#[tonic::async_trait]
impl pb::campaign_server::Campaign for Handle {
    type WatchStatusStream = BoxStream<'static, Result<pb::Status, Status>>;

    async fn get_status(&self, _: Request<pb::GetStatusRequest>) -> Answer<pb::Status> {
        Ok(Response::new(self.summary().into()))
    }

    async fn watch_status(&self, _: Request<pb::WatchStatusRequest>) -> Answer<Self::WatchStatusStream> {
        let statuses = stream::unfold(Some((self.clone(), Duration::ZERO)), async |watching| {
            let (handle, wait) = watching?;
            let is_last = timeout(wait, handle.clone().over()).await.is_ok();
            Some((Ok(handle.summary().into()), (!is_last).then_some((handle, WATCH_INTERVAL))))
        });
        Ok(Response::new(statuses.boxed()))
    }

    async fn list_findings(&self, _: Request<pb::ListFindingsRequest>) -> Answer<pb::ListFindingsResponse> {
        let findings = self.campaign().findings().into_iter().map(wire::header).collect();
        Ok(Response::new(pb::ListFindingsResponse { findings }))
    }

    async fn get_finding(&self, request: Request<pb::GetFindingRequest>) -> Answer<pb::GetFindingResponse> {
        let id = request.into_inner().id;
        let finding = self.campaign().finding(&id).cloned();
        let finding = finding.ok_or_else(|| Status::not_found(format!("there is no finding {id:.200}")))?;
        Ok(Response::new(pb::GetFindingResponse {
            header: Some(wire::header(&finding)),
            repro_sql: finding.script(),
            finding_json: serde_json::to_string(&finding).expect("a finding is plain data"),
        }))
    }

    async fn pause(&self, _: Request<pb::PauseRequest>) -> Answer<pb::Status> {
        tracing::info!("asked to pause");
        self.campaign().pause(true);
        Ok(Response::new(self.summary().into()))
    }

    async fn resume(&self, _: Request<pb::ResumeRequest>) -> Answer<pb::Status> {
        tracing::info!("asked to resume");
        self.campaign().pause(false);
        self.work_changed.notify_waiters();
        Ok(Response::new(self.summary().into()))
    }

    async fn stop(&self, _: Request<pb::StopRequest>) -> Answer<pb::Status> {
        tracing::info!("asked to stop");
        Handle::stop(self, Ending::Finished);
        Ok(Response::new(self.summary().into()))
    }
}
