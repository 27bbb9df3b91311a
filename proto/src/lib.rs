//! The gRPC contract between a TQS server, its workers and its clients: see `tqs/v1/tqs.proto`.

#![allow(clippy::large_enum_variant)]

tonic::include_proto!("tqs.v1");

/// For server reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// Raised whenever a worker and a server would misread each other.
pub const PROTOCOL: u32 = 3;
pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// The largest message that a server accepts.
pub const MAX_REQUEST_BYTES: usize = 16 << 20;
/// The largest message that a client accepts. A batch holds a whole world.
pub const MAX_RESPONSE_BYTES: usize = 256 << 20;
