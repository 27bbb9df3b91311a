//! The token, TLS, and messages that the server must refuse.

use std::io::Write;
use std::net::TcpStream;
use std::process::Command;

use tonic::Code;
use tqs_proto as pb;

use crate::harness::*;

#[test]
fn listening_beyond_loopback_needs_a_token() {
    let mut sandbox = Sandbox::new();
    sandbox.token.clear();
    sandbox.run("server --listen 0.0.0.0:0").refuses("TQS_TOKEN");
    sandbox.run("server --listen 127.0.0.1:0 --http 0.0.0.0:0").refuses("TQS_TOKEN");
}

#[test]
fn only_health_is_served_without_the_token() {
    let mut sandbox = Sandbox::new();
    sandbox.token = "sesame".into();
    let (mut server, address) = sandbox.server("--http 127.0.0.1:0");
    let http = server.address("the report is at ");
    for command in ["status", "stop", "worker --target sqlite::memory:"] {
        sandbox.run(&format!("{command} --server {address} --token sesam")).refuses("the token is missing or wrong");
        sandbox.run(&format!("{command} --server {address} --token=")).refuses("the token is missing or wrong");
    }
    assert!(http_get(&http, "/healthz", "").starts_with("HTTP/1.1 200"));
    for (path, content) in [("/", "<html"), ("/metrics", "tqs_campaign_seconds "), ("/summary.json", "\"running\"")] {
        for refused in ["", "Bearer sesame2", "Basic c2VzYW1lOg==", "Basic !"] {
            assert!(http_get(&http, path, refused).starts_with("HTTP/1.1 401"), "{path} with {refused:?}");
        }
        // The second is `me:sesame`.
        for admitted in ["Bearer sesame", "Basic bWU6c2VzYW1l"] {
            assert!(http_get(&http, path, admitted).contains(content), "{path} with {admitted:?}");
        }
    }
    assert!(!server.log().contains("sesame"));
}

#[test]
fn bad_messages_are_refused_and_the_server_stays_up() {
    let sandbox = Sandbox::new();
    let (_server, address) = sandbox.server("");
    let mut work = sandbox.client(&address).work();
    let mut join = |request| RUNTIME.block_on(work.join(request)).unwrap_err();
    let hello = pb::JoinRequest {
        protocol: pb::PROTOCOL,
        release: pb::RELEASE.into(),
        engine: "Toy".into(),
        dialect_json: "{".into(),
        ..Default::default()
    };
    let refusal = join(pb::JoinRequest { protocol: 1, ..hello.clone() });
    let parts = [&format!("with protocol {}, and", pb::PROTOCOL), "with protocol 1: use the same release"];
    assert!(parts.iter().all(|part| refusal.message().contains(part)), "{refusal}");
    assert!(join(pb::JoinRequest { engine: "x".repeat(1_000), ..hello.clone() }).message().contains("at most"));
    let oversized = pb::JoinRequest { engine: "x".repeat(pb::MAX_REQUEST_BYTES), ..hello.clone() };
    assert_eq!(join(oversized).code(), Code::OutOfRange);
    assert!(join(hello).message().contains("malformed dialect"));

    let deep = pb::mismatch::Submission::SeenJson("[".repeat(100_000));
    for about in [None, Some(pb::news::About::Mismatch(pb::Mismatch { number: 1, submission: Some(deep) }))] {
        let request = pb::ExchangeRequest { news: vec![pb::News { number: 1, about }], ..Default::default() };
        assert_eq!(RUNTIME.block_on(work.exchange(request)).unwrap_err().code(), Code::InvalidArgument);
    }
    assert_eq!(RUNTIME.block_on(work.lease(pb::LeaseRequest { session: 5 })).unwrap_err().code(), Code::NotFound);
    TcpStream::connect(&address)
        .unwrap()
        .write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\xff\xff\xff\xff\xff\xff")
        .unwrap();
    assert_eq!(sandbox.status(&address)["targets"], serde_json::json!([]));
}

#[test]
#[ignore = "needs openssl, and TQS_TEST_PYTHON"]
fn both_ports_speak_tls() {
    let python = std::env::var("TQS_TEST_PYTHON").expect("TQS_TEST_PYTHON");
    let sandbox = Sandbox::new();
    for name in ["ours", "other"] {
        let request = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN={name} -keyout {name}.key \
             -out {name}.pem -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE"
        );
        sandbox.spawn(Command::new("openssl").args(request.split_whitespace())).wait().exits(0);
    }
    sandbox.run("server --listen 127.0.0.1:0 --tls-cert ours.pem --tls-key other.key").refuses("TLS certificate");
    let (mut server, address) =
        sandbox.server("--tls-cert ours.pem --tls-key ours.key --http 127.0.0.1:0 --queries 20");

    let fetch = "import http.client, ssl, sys\n\
                 link = http.client.HTTPSConnection(sys.argv[1], context=ssl.create_default_context(cafile='ours.pem'))\n\
                 link.request('GET', '/healthz')\n\
                 print(link.getresponse().status)";
    let http = server.address("the report is at ");
    assert_eq!(sandbox.spawn(Command::new(python).args(["-c", fetch, &http])).wait().exits(0).stdout, "200\n");

    sandbox.run(&format!("status --server {address}")).exits(2);
    let worker = format!("worker --target sqlite::memory: --server https://{address}");
    sandbox.run(&worker).refuses("needs --tls-ca");
    sandbox.run(&format!("{worker} --tls-ca other.pem")).refuses("certificate");
    sandbox.run(&format!("{worker} --tls-ca ours.pem")).exits(0);
    server.wait().exits(0);
}
