//! The one TLS configuration, for AWS and for everyone else.

use std::sync::Arc;

use rustls::{ClientConfig, RootCertStore};

pub fn mozilla_roots() -> RootCertStore {
    RootCertStore { roots: webpki_roots::TLS_SERVER_ROOTS.to_vec() }
}

pub fn trusting(roots: RootCertStore) -> ClientConfig {
    #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but starts faster than aws-lc")]
    let provider = rustls::crypto::ring::default_provider();
    ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .expect("ring supports the default protocol versions")
        .with_root_certificates(roots)
        .with_no_client_auth()
}
