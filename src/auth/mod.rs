//! Turning credentials into a fresh bearer token.

pub mod client_steps;
mod credentials;
mod grant;
pub mod keyring;
mod login;
mod random;
mod scope;
mod secrets;
mod sign_ins;

use std::{
    sync::Arc,
    time::{Duration, SystemTime},
};

use tokio::sync::Mutex;

pub use self::{credentials::Client, grant::TOKEN_HOST, login::Login, scope::Scope, sign_ins::SignIns};
use self::{
    credentials::{Credentials, Secret},
    sign_ins::SignIn,
};
use crate::{
    error::{Error, Kind, Lack, Result},
    system::{
        home::{self, Home},
        job::{Job, blocking},
        net::{Endpoint, Http},
        text,
    },
};

/// Where the credentials in use come from.
enum Origin {
    Token(Secret),
    File {
        place: String,
        credentials: Credentials,
    },
    /// Its secret is read only when a token is needed, so a cached answer never wakes the keyring.
    SignIn(SignIns, SignIn),
}

struct Token {
    value: Secret,
    scopes: Option<String>,
    /// Wall-clock time, which goes on while a laptop sleeps.
    renew_at: SystemTime,
}

/// Hands out tokens for one identity.
pub struct Authorizer {
    /// The way to the token service.
    http: Arc<Http>,
    scope: Scope,
    /// With what cached replies are filed under. An error is kept until a request needs credentials.
    found: Result<(Origin, String)>,
    quota_project: Option<String>,
    /// Held across a refresh, so that there is one at a time. A refusal is kept too, and not asked for again.
    token: Mutex<Option<Result<Token>>>,
}

impl Authorizer {
    /// Finds credentials: the sign-in called `name` if one is given; else `GANDER_TOKEN`,
    /// `GOOGLE_APPLICATION_CREDENTIALS`, the default sign-in and gcloud's file, in that order.
    pub fn discover(home: &Home, http: Arc<Http>, name: Option<&str>, scope: Scope) -> Self {
        let found = Self::origin(home, &http, name).map(|origin| {
            let identity = match &origin {
                Origin::Token(token) => token.expose().to_owned(),
                Origin::File { credentials, .. } => credentials.identity(),
                Origin::SignIn(_, sign_in) => sign_in.id.clone(),
            };
            (origin, text::digest(&[identity.as_bytes()]))
        });
        let own_project = match &found {
            Ok((Origin::File { credentials, .. }, _)) => credentials.quota_project(),
            _ => None,
        };
        let quota_project = home::variable("GOOGLE_CLOUD_QUOTA_PROJECT").or(own_project);
        Self { http, scope, found, quota_project, token: Mutex::new(None) }
    }

    /// For tokens that go to `server`, which need not be where they come from. It has no credentials if those were
    /// given for another host.
    pub fn bound_for(mut self, server: &Endpoint) -> Self {
        let own = &self.http.endpoint;
        let may_go = match &self.found {
            Ok((Origin::Token(_), _)) | Err(_) => true,
            Ok((Origin::File { .. }, _)) => server == own || server.is_loopback(),
            Ok((Origin::SignIn(..), _)) => server == own || (server.is_loopback() && own.is_loopback()),
        };
        if !may_go {
            let cause = format!("the credentials of {} are not for {}", self.who(), server.name());
            self.found = Err(Error::denied(cause).advise("Set GANDER_TOKEN to a token for that server."));
        }
        self
    }

    fn origin(home: &Home, http: &Http, name: Option<&str>) -> Result<Origin> {
        let sign_ins = SignIns::new(home, &http.endpoint);
        if let Some(name) = name {
            let sign_in = sign_ins.named(name)?;
            return Ok(Origin::SignIn(sign_ins, sign_in));
        }
        if let Some(token) = home::variable("GANDER_TOKEN") {
            let is_token = token.trim().bytes().all(|byte| byte.is_ascii_graphic());
            let fault = || {
                Error::denied("GANDER_TOKEN holds characters that no token has")
                    .advise("Set it to the bare access token.")
            };
            return is_token.then(|| Origin::Token(token.trim().into())).ok_or_else(fault);
        }
        let file = |place: String| Ok(Origin::File { credentials: Credentials::read(place.as_ref())?, place });
        // These files came from Google and are often there for other tools, so no other host is offered them.
        let takes_googles = http.endpoint.is_google() || http.endpoint.is_loopback();
        if let Some(path) = home::variable("GOOGLE_APPLICATION_CREDENTIALS").filter(|_| takes_googles) {
            return file(path);
        }
        if let Some(sign_in) = sign_ins.all()?.into_iter().next() {
            return Ok(Origin::SignIn(sign_ins, sign_in));
        }
        match credentials::gcloud_file().filter(|_| takes_googles) {
            Some(path) => file(path.display().to_string()),
            None => Err(Error::denied("nobody is signed in")
                .advise("Run `gander auth login`, or try gander on made-up data with `--source demo`.")),
        }
    }

    fn found(&self) -> Result<&(Origin, String)> {
        self.found.as_ref().map_err(Error::clone)
    }

    /// A digest that differs between identities and gives nothing of them away.
    pub fn identity(&self) -> Result<&str> {
        Ok(&self.found()?.1)
    }

    /// The identity in words, for messages.
    pub fn who(&self) -> String {
        match &self.found {
            Ok((Origin::Token(_), _)) => "the owner of GANDER_TOKEN".into(),
            Ok((Origin::File { place, credentials }, _)) => format!("{} from {place}", credentials.who()),
            Ok((Origin::SignIn(_, sign_in), _)) => format!("the sign-in `{}`", sign_in.name),
            Err(_) => "nobody".into(),
        }
    }

    pub fn quota_project(&self) -> Option<&str> {
        self.quota_project.as_deref()
    }

    pub fn can_refresh(&self) -> bool {
        !matches!(self.found, Ok((Origin::Token(_), _)))
    }

    /// Gets a token, and refuses it if Google lists its scopes and none will do, as gcloud's default will not
    /// for Analytics. Returns whether Google listed them.
    pub async fn check_scopes(&self, job: &Job) -> Result<bool> {
        self.bearer(None, job).await?;
        let held = self.token.lock().await;
        let Some(Ok(Token { scopes: Some(scopes), .. })) = &*held else { return Ok(false) };
        if self.scope.is_among(scopes) {
            return Ok(true);
        }
        Err(Error::denied(format!("the token of {} lacks the scope {}", self.who(), self.scope.url()))
            .advise(self.scope.advice())
            .for_want_of(Lack::Scope))
    }

    /// A token that is not about to expire, and is not the one that the server has `rejected`.
    pub async fn bearer(&self, rejected: Option<&str>, job: &Job) -> Result<String> {
        let mut held = self.token.lock().await;
        match &*held {
            Some(Ok(token)) if SystemTime::now() < token.renew_at && Some(token.value.expose()) != rejected => {
                return Ok(token.value.expose().to_owned());
            }
            Some(Err(error)) if error.kind == Kind::Denied => return Err(error.clone()),
            _ => {}
        }
        let granted = match &self.found()?.0 {
            Origin::Token(token) => return Ok(token.expose().to_owned()),
            Origin::File { credentials, .. } => grant::access(self.scope, &self.http, credentials).await,
            Origin::SignIn(sign_ins, sign_in) => {
                let (sign_ins, sign_in, job) = (sign_ins.clone(), sign_in.clone(), job.clone());
                let user = blocking(move || sign_ins.user(&sign_in, &job)).await.map_err(|unread| unread.error)?;
                grant::access(self.scope, &self.http, &Credentials::AuthorizedUser(user)).await
            }
        };
        let token = held.insert(granted.map(|access| Token {
            value: access.token,
            scopes: access.scopes,
            renew_at: SystemTime::now() + access.life - (access.life / 2).min(Duration::from_secs(120)),
        }));
        token.as_ref().map(|token| token.value.expose().to_owned()).map_err(Error::clone)
    }
}
