//! OAuth 2.0 for installed apps: PKCE, a checked `state`, and a redirect to loopback or pasted by hand.

use std::{sync::Arc, time::Duration};

use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use futures_util::{StreamExt, stream::FuturesUnordered};
use ring::digest;
use tokio::{
    io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader},
    net::{TcpListener, TcpStream},
    sync::mpsc::UnboundedReceiver,
};
use url::Url;

use super::{
    credentials::{Client, User},
    grant,
    random::random_text,
    scope::Scope,
    sign_ins::SignIns,
};
use crate::{
    error::{Error, Result},
    system::{
        job::{Job, blocking},
        net::Http,
    },
};

const PATIENCE: Duration = Duration::from_secs(15 * 60);
const AGAIN: &str = "Run `gander auth login` again.";

/// A sign-in that is waiting for the user's consent.
pub struct Login {
    /// The consent page.
    pub link: Url,
    http: Arc<Http>,
    client: Client,
    scope: Scope,
    listener: std::net::TcpListener,
    redirect: String,
    state: String,
    verifier: String,
}

impl Login {
    /// What to do when the browser is on another machine.
    pub const PASTE_HELP: &str =
        "If the browser is on another machine, its last page will fail to load. Paste that page's address here.";

    pub fn begin(http: Arc<Http>, client: Client, scope: Scope) -> Result<Self> {
        let listener = std::net::TcpListener::bind("127.0.0.1:0")?;
        listener.set_nonblocking(true)?;
        let (redirect, state, verifier) =
            (format!("http://{}", listener.local_addr()?), random_text()?, random_text()?);
        let challenge = URL_SAFE_NO_PAD.encode(digest::digest(&digest::SHA256, verifier.as_bytes()));
        let scopes = Vec::from_iter(scope.asked_together().iter().map(|scope| scope.url())).join(" ");
        let query = [
            ("client_id", client.client_id.as_str()),
            ("redirect_uri", &redirect),
            ("response_type", "code"),
            ("scope", &scopes),
            ("state", &state),
            ("code_challenge", &challenge),
            ("code_challenge_method", "S256"),
            // Together these make sure of a refresh token.
            ("access_type", "offline"),
            ("prompt", "consent"),
        ];
        let link = http.endpoint.url("accounts.google.com", &["o", "oauth2", "v2", "auth"], &query);
        Ok(Self { link, http, client, scope, listener, redirect, state, verifier })
    }

    /// Waits for the redirect, from the browser or `pasted`, and keeps the grant as `name`. Says where it was kept.
    pub async fn finish(
        self,
        pasted: UnboundedReceiver<String>,
        sign_ins: SignIns,
        name: Option<String>,
        job: Job,
    ) -> Result<String> {
        let code = tokio::time::timeout(PATIENCE, self.code(pasted)).await;
        let code = code.map_err(|_| Error::denied("nobody signed in within 15 minutes").advise(AGAIN))??;
        let form = [
            ("grant_type", "authorization_code"),
            ("code", &code),
            ("code_verifier", &self.verifier),
            ("redirect_uri", &self.redirect),
            ("client_id", &self.client.client_id),
            ("client_secret", self.client.client_secret.expose()),
        ];
        let granted = grant::post(&self.http, "token", &form, AGAIN).await?;
        if granted.scope.is_some_and(|scopes| !scopes.split(' ').any(|scope| scope == self.scope.url())) {
            let cause = format!("access to {} was not granted", self.scope.product());
            return Err(Error::denied(cause).advise("Sign in again, and tick its box."));
        }
        let refresh_token =
            granted.refresh_token.ok_or_else(|| Error::denied("Google gave no refresh token").advise(AGAIN))?;
        let user = User { client: self.client, refresh_token, quota_project_id: None };
        blocking(move || sign_ins.add(name.as_deref().unwrap_or("default"), &user, &job)).await
    }

    async fn code(&self, mut pasted: UnboundedReceiver<String>) -> Result<String> {
        let listener = TcpListener::from_std(self.listener.try_clone()?)?;
        // Browsers open connections that they never use, so each is served on its own.
        let mut visits = FuturesUnordered::new();
        loop {
            tokio::select! {
                accepted = listener.accept() => visits.push(self.serve(accepted?.0)),
                Some(outcome) = visits.next() => if let Some(outcome) = outcome { return outcome },
                Some(line) = pasted.recv() => if !line.trim().is_empty() {
                    let foreign = || Error::denied("that address is not from this sign-in: its state does not match").advise(AGAIN);
                    return self.outcome(line.trim()).unwrap_or_else(|| Err(foreign()));
                },
            }
        }
    }

    /// The code or the refusal in a redirect. `None` for any address that does not carry this sign-in's state.
    fn outcome(&self, address: &str) -> Option<Result<String>> {
        let query = address.split_once('?')?.1.split('#').next()?;
        let value = |wanted: &str| {
            url::form_urlencoded::parse(query.as_bytes()).find(|pair| pair.0 == wanted).map(|pair| pair.1)
        };
        if value("state")? != self.state {
            return None;
        }
        match value("error") {
            Some(error) => Some(Err(Error::denied(format!("the sign-in was refused: {error}")).advise(AGAIN))),
            None => Some(Ok(value("code")?.into_owned())),
        }
    }

    async fn serve(&self, mut stream: TcpStream) -> Option<Result<String>> {
        let mut lines = BufReader::new((&mut stream).take(1 << 16)).lines();
        let outcome = self.outcome(lines.next_line().await.ok()??.split(' ').nth(1)?);
        // Closing with headers unread would reset the connection before the browser had the page.
        while lines.next_line().await.ok().flatten().is_some_and(|header| !header.is_empty()) {}
        let (status, text) = match outcome {
            Some(Ok(_)) => ("200 OK", "gander has what it needs. You can close this tab."),
            Some(Err(_)) => ("200 OK", "gander was not signed in. The terminal says why."),
            None => ("400 Bad Request", "This is not the sign-in that gander is waiting for."),
        };
        let head = format!(
            "HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nContent-Length: {}\r\nConnection: close",
            text.len()
        );
        let _ = stream.write_all(format!("{head}\r\n\r\n{text}").as_bytes()).await;
        outcome
    }
}
