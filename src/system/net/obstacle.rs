//! Why a request got no whole reply: the network, a proxy or a certificate.

use std::{error::Error as StdError, io, iter, time::Duration};

use rustls::CertificateError;

use super::proxy::Route;
use crate::error::{Error, Lack};

const TRUST: &str = if cfg!(target_os = "macos") {
    "A company's proxy may be signing for it. Ask for that proxy's root certificate, and trust it in Keychain Access."
} else if cfg!(windows) {
    "A company's proxy may be signing for it. Ask for that proxy's root certificate, and add it to the Trusted Root \
     Certification Authorities with certmgr.msc."
} else {
    "A company's proxy may be signing for it. Ask for that proxy's root certificate, and add it to the system's, or \
     set SSL_CERT_FILE to its PEM file."
};

/// The way that a request took.
pub struct Way<'a> {
    /// What messages call it.
    pub server: &'a str,
    pub route: Route,
    pub timeout: Duration,
}

/// `error`, and what led to it. An I/O error does not give what it wraps as its source.
fn causes<'e>(error: &'e (dyn StdError + 'static)) -> impl Iterator<Item = &'e (dyn StdError + 'static)> {
    iter::successors(Some(error), |&cause| match cause.downcast_ref().and_then(io::Error::get_ref) {
        Some(wrapped) => Some(wrapped),
        None => cause.source(),
    })
}

/// The client's own words are left out, since they quote the address.
fn root_cause(error: &reqwest::Error) -> String {
    causes(error).skip(1).last().map_or("the request failed".into(), ToString::to_string)
}

fn blocked(cause: String, advice: &str) -> Error {
    Error::unavailable(cause).advise(advice).for_want_of(Lack::Passage)
}

/// The client or the request could not be made.
pub fn before_sending(error: &reqwest::Error) -> Error {
    let advice = "If it is about certificates, check SSL_CERT_FILE, or install the system's ca-certificates.";
    blocked(format!("no request can be made: {}", root_cause(error)), advice)
}

/// A `variable` that should name a proxy does not.
pub fn garbled(variable: &str) -> Error {
    let advice = "Write it as http://USER:PASSWORD@HOST:PORT or socks5h://HOST:PORT. In a password, write @ as %40, \
                  # as %23 and / as %2F.";
    blocked(format!("{variable} cannot be read as a proxy's address"), advice)
}

impl Way<'_> {
    pub fn explain(&self, error: &reqwest::Error) -> Error {
        if let Some(rustls::Error::InvalidCertificate(fault)) = causes(error).find_map(|cause| cause.downcast_ref()) {
            return self.untrusted(fault);
        }
        let Self { server, route, timeout } = self;
        // The client's errors of proxies are private types, and can only be told by their words.
        let says = |words: &str| causes(error).any(|cause| cause.to_string().contains(words));
        match route {
            Route::Garbled(variable) => garbled(variable),
            _ if says("proxy authorization required") || says("credentials not accepted") => self.wants_password(),
            _ if says("user/pass authentication") || says("authentication incorrectly") => self.wants_password(),
            _ if says("resolving for socks proxy") => blocked(
                format!("this machine cannot look up the address of {server} for its SOCKS proxy"),
                "Write socks5h:// for socks5://, so that the proxy looks it up.",
            ),
            _ if error.is_timeout() => {
                let through =
                    if let Route::Through(proxy) = route { format!(", through {proxy}") } else { String::new() };
                Error::unavailable(format!("{server} timed out after {} s{through}", timeout.as_secs_f32()))
                    .advise("Try again, ask for less, or raise --timeout.")
            }
            Route::Through(proxy) if says("failed to create underlying connection") => {
                Error::unavailable(format!("{proxy} cannot be reached: {}", root_cause(error)))
                    .advise("Connect to the network that it is on, or change HTTPS_PROXY or the system's proxy.")
            }
            Route::Through(proxy) if error.is_connect() => {
                Error::unavailable(format!("{proxy} did not connect to {server}: {}", root_cause(error)))
                    .advise("Check its address and kind, and ask whoever runs it to allow *.googleapis.com.")
            }
            _ => Error::unavailable(format!("no whole reply from {server}: {}", root_cause(error)))
                .advise("Check the network. --offline answers from the cache."),
        }
    }

    pub fn wants_password(&self) -> Error {
        let cause = match &self.route {
            Route::Through(proxy) if proxy.has_password => format!("{proxy} refused the user name and password"),
            Route::Through(proxy) => format!("{proxy} wants a user name and password"),
            Route::Direct | Route::Garbled(_) => "a proxy on the way wants a user name and password (407)".into(),
        };
        let advice = "Give them in HTTPS_PROXY, as http://USER:PASSWORD@HOST:PORT. A proxy that takes only NTLM or \
                      Kerberos needs a relay on this machine, such as Px.";
        blocked(cause, advice)
    }

    fn untrusted(&self, fault: &CertificateError) -> Error {
        use CertificateError::*;
        let (what, advice) = match fault {
            Expired | ExpiredContext { .. } | NotValidYet | NotValidYetContext { .. } => {
                ("is out of date by this machine's clock".into(), "Check the date and time.")
            }
            NotValidForName | NotValidForNameContext { .. } => (
                "is made out to another name".into(),
                "Something else answers for it. If the network has a sign-in page, open that in a browser.",
            ),
            UnknownIssuer => ("is from an unknown certificate authority".into(), TRUST),
            other => (format!("is not trusted ({other})"), TRUST),
        };
        blocked(format!("the certificate of {} {what}", self.server), advice)
    }
}

#[cfg(test)]
mod tests {
    use std::{
        io::{Read, Write},
        net::TcpListener,
        thread,
    };

    use super::{super::proxy::Proxy, *};

    /// What comes of a request through a proxy at `lead` and a loopback port, which gives each of `replies` in turn.
    /// With no replies, nothing listens there.
    async fn through(lead: &str, replies: &'static [&'static [u8]]) -> Error {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let setting = format!("{lead}{}", listener.local_addr().unwrap());
        let listener = (!replies.is_empty()).then_some(listener);
        thread::spawn(move || {
            let (mut stream, _) = listener?.accept().ok()?;
            replies.iter().try_for_each(|reply| stream.read(&mut [0; 4096]).and_then(|_| stream.write_all(reply)).ok())
        });
        super::super::install_cryptography();
        let client = reqwest::Client::builder().proxy(reqwest::Proxy::all(&setting).unwrap()).tls_certs_only([]);
        let error = client.build().unwrap().get("https://127.0.0.1:1").send().await.unwrap_err();
        let route = Route::Through(Proxy::parse(&setting).unwrap());
        Way { server: "Google", route, timeout: Duration::ZERO }.explain(&error)
    }

    #[tokio::test]
    async fn a_proxy_is_named_with_what_it_wants_and_never_with_its_password() {
        let cases: [(&str, &[&[u8]], &str, bool); 7] = [
            ("http://", &[b"HTTP/1.1 407 Who\r\n\r\n"], "wants a user name", true),
            ("http://me:hush@", &[b"HTTP/1.1 407 Who\r\n\r\n"], "refused the user name", true),
            ("http://", &[b"HTTP/1.1 403 No\r\n\r\n"], "did not connect to Google", false),
            ("http://me:hush@", &[], "cannot be reached", false),
            ("socks5://", &[b"\x05\xff"], "wants a user name", true),
            ("socks5://me:hush@", &[b"\x05\x02", b"\x01\x01"], "refused the user name", true),
            ("socks5h://", &[b"\x05\x00", b"\x05\x02\x00\x01\0\0\0\0\0\0"], "did not connect to Google", false),
        ];
        for (lead, replies, words, is_final) in cases {
            let error = through(lead, replies).await;
            assert!(error.cause.starts_with("the proxy ") && error.cause.contains(words), "{lead}: {error}");
            assert!(!error.in_full().contains("hush"), "{error}");
            assert_eq!(error.lack == Some(Lack::Passage), is_final, "{error}");
        }
    }
}
