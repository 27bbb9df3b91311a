//! `--http`: the live report, the summary, Prometheus metrics and a health check.

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::get;
use tokio::net::TcpListener;
use tokio_rustls::TlsAcceptor;

use crate::access::{Gate, TlsListener};
use crate::snapshot::Snapshot;
use crate::{Handle, metrics, report};

const PAGE_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

/// Serves until the campaign is over.
pub async fn serve(listener: TcpListener, handle: Handle, gate: Gate, tls: Option<TlsAcceptor>) {
    let routes = Router::new()
        .route("/", get(page))
        .route("/report.html", get(page))
        .route("/summary.json", get(summary))
        .route("/metrics", get(exposition))
        .route_layer(middleware::from_fn_with_state(gate, authorise))
        .route("/healthz", get(async || "ok\n"))
        .with_state(handle.clone());
    let served = match tls {
        Some(tls) => axum::serve(TlsListener::new(listener, tls), routes).with_graceful_shutdown(handle.over()).await,
        None => axum::serve(listener, routes).with_graceful_shutdown(handle.over()).await,
    };
    if let Err(error) = served {
        tracing::error!("the HTTP server failed: {error}");
    }
}

async fn authorise(State(gate): State<Gate>, request: Request, next: Next) -> Response {
    if gate.admits(request.headers().get(header::AUTHORIZATION).map(|value| value.as_bytes())) {
        return next.run(request).await;
    }
    let advice = "Send the token as a bearer token, or as the password of any user.\n";
    (StatusCode::UNAUTHORIZED, [(header::WWW_AUTHENTICATE, "Basic realm=\"tqs\"")], advice).into_response()
}

async fn page(State(handle): State<Handle>) -> Result<impl IntoResponse, StatusCode> {
    let render = move || {
        let snapshot = handle.campaign().snapshot();
        report::html(&Snapshot { live: true, ..snapshot })
    };
    let page = tokio::task::spawn_blocking(render).await.map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)?;
    Ok(([(header::CONTENT_SECURITY_POLICY, PAGE_POLICY), (header::CACHE_CONTROL, "no-store")], Html(page)))
}

async fn summary(State(handle): State<Handle>) -> impl IntoResponse {
    let json = serde_json::to_string_pretty(&handle.summary()).expect("a summary is plain data");
    ([(header::CONTENT_TYPE, "application/json")], json)
}

async fn exposition(State(handle): State<Handle>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], metrics::render(&handle.summary()))
}
