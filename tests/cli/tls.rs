//! A server on loopback whose certificate is signed by an authority of its own, as a company's proxy would be.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpListener,
    sync::Arc,
    thread,
};

use rustls::{
    ServerConfig, ServerConnection, StreamOwned,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
};

use crate::support::Gander;

fn gander_behind_it() -> Gander {
    let certificate = CertificateDer::from_pem_slice(include_bytes!("../fixtures/throwaway-server.pem")).unwrap();
    let key = PrivateKeyDer::from_pem_slice(include_bytes!("../fixtures/throwaway-key.pem")).unwrap();
    #[allow(deprecated, reason = "it is the one that gander is built with")]
    let config = ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let config = config.with_safe_default_protocol_versions().unwrap().with_no_client_auth();
    let config = Arc::new(config.with_single_cert(vec![certificate], key).unwrap());

    let (listener, mut gander) = (TcpListener::bind("127.0.0.1:0").unwrap(), Gander::new());
    gander.env.insert("GANDER_ENDPOINT", format!("https://{}", listener.local_addr().unwrap()));
    gander.env.insert("GANDER_TOKEN", "fixed-token".into());
    thread::spawn(move || {
        for socket in listener.incoming().flatten() {
            let mut stream = StreamOwned::new(ServerConnection::new(config.clone()).unwrap(), socket);
            if BufReader::new(&mut stream).lines().map_while(Result::ok).any(|line| line.is_empty()) {
                stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\nConnection: close\r\n\r\n{}").unwrap();
            }
        }
    });
    gander
}

#[test]
fn an_unknown_authority_is_named_and_not_tried_again() {
    let run = gander_behind_it().says("ls", 4, &["the certificate of https://127.0.0.1", "root certificate"]);
    assert!(!run.err.contains("Trying again") && !run.err.contains("network"), "{}", run.err);
}

#[test]
#[cfg(target_os = "linux")]
fn an_authority_can_be_trusted() {
    let mut gander = gander_behind_it();
    gander.says("ls", 4, &["unknown certificate authority", "SSL_CERT_FILE"]);
    gander.env.insert("SSL_CERT_FILE", "root.pem".into());
    gander.says("ls", 4, &["no request can be made", "SSL_CERT_FILE"]);
    gander.write("root.pem", include_bytes!("../fixtures/throwaway-authority.pem"));
    gander.ok("ls");
}
