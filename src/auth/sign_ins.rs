//! The named sign-ins of one home. The list holds no secret, only where each is kept.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{
    credentials::{Client, User},
    grant, keyring, random,
    secrets::{self, Storage, Unread},
};
use crate::{
    error::{Error, Kind, Result},
    system::{
        disk::{self, Access},
        home::Home,
        job::Job,
        net::{Endpoint, Http},
        text,
    },
};

/// Of the list, and of the secrets that it points to.
const VERSION: u32 = 1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SignIn {
    pub name: String,
    pub storage: Storage,
    /// Random, so that the keyring entries of two homes never meet.
    pub(super) id: String,
    endpoint: String,
}

#[derive(Serialize, Deserialize)]
struct List {
    version: u32,
    /// The default comes first.
    #[serde(default)]
    sign_in: Vec<SignIn>,
}

/// The sign-ins that were made at one endpoint.
#[derive(Clone, Debug)]
pub struct SignIns {
    folder: PathBuf,
    endpoint: String,
}

impl SignIns {
    pub fn new(home: &Home, endpoint: &Endpoint) -> Self {
        Self { folder: home.data.clone(), endpoint: endpoint.name().to_owned() }
    }

    fn path(&self) -> PathBuf {
        self.folder.join("sign-ins.toml")
    }

    fn read(&self) -> Result<Vec<SignIn>> {
        match self.path() {
            path if path.exists() => Ok(disk::parse_toml::<List>(&disk::read_text(&path)?, &path, VERSION)?.sign_in),
            _ => Ok(Vec::new()),
        }
    }

    /// Takes the sign-in called `name` out of the list, and puts `first` at its head.
    fn rewrite(&self, name: &str, first: Option<SignIn>) -> Result<()> {
        let others = self.read()?.into_iter().filter(|other| other.endpoint != self.endpoint || other.name != name);
        let list = List { version: VERSION, sign_in: first.into_iter().chain(others).collect() };
        disk::write(&self.path(), Access::Private, toml::to_string(&list).map_err(Error::other)?)
    }

    /// All of them, the default first.
    pub fn all(&self) -> Result<Vec<SignIn>> {
        Ok(self.read()?.into_iter().filter(|sign_in| sign_in.endpoint == self.endpoint).collect())
    }

    pub fn named(&self, name: &str) -> Result<SignIn> {
        let all = self.all()?;
        all.iter().find(|sign_in| sign_in.name == name).cloned().ok_or_else(|| {
            let otherwise = format!("`gander auth login --as {name}` makes it.");
            Error::denied(format!("there is no sign-in named `{name}`")).advise(text::suggest(
                name,
                all.iter().map(|sign_in| sign_in.name.as_str()),
                &otherwise,
            ))
        })
    }

    pub(super) fn user(&self, sign_in: &SignIn, job: &Job) -> Result<User, Unread> {
        let secret = secrets::load(&self.folder, &sign_in.id, sign_in.storage, job)?;
        let damaged = |_| Error::denied("the stored sign-in is damaged").advise("Run `gander auth login` again.");
        Ok(serde_json::from_str(&secret).map_err(damaged)?)
    }

    /// The OAuth client of an earlier sign-in, so that its file is needed only once.
    pub fn known_client(&self, job: &Job) -> Option<Client> {
        Some(self.user(self.all().ok()?.first()?, job).ok()?.client)
    }

    /// Keeps `user` as the default sign-in, and says where its secret went.
    pub(super) fn add(&self, name: &str, user: &User, job: &Job) -> Result<String> {
        let (earlier, id) = (self.named(name).ok(), random::random_text()?);
        let stored = secrets::store(&self.folder, &id, serde_json::to_string(user).map_err(Error::other)?, job)?;
        let storage = stored.storage();
        self.rewrite(name, Some(SignIn { name: name.to_owned(), storage, id, endpoint: self.endpoint.clone() }))?;
        if let Some(earlier) = earlier {
            secrets::forget(&self.folder, &earlier.id, earlier.storage, job);
        }
        Ok(format!("Signed in as `{name}`. {stored}"))
    }

    pub fn make_default(&self, name: &str) -> Result<()> {
        self.rewrite(name, Some(self.named(name)?))
    }

    /// Revokes a sign-in and forgets it. Returns whether Google revoked it; it may have been void already.
    /// If Google or the secret cannot be reached, the sign-in is kept, so that it can still be revoked later.
    pub async fn remove(&self, http: &Http, sign_in: &SignIn, job: &Job) -> Result<bool> {
        let revoked = match self.user(sign_in, job) {
            Ok(user) => grant::post(http, "revoke", &[("token", user.refresh_token.expose())], "").await.map(drop),
            Err(Unread { error, is_withheld: true }) => {
                let switch = keyring::SWITCH;
                return Err(error.advise(format!(
                    "The sign-in is kept so that it can be revoked. Try again, or with {switch}=1 only forget it."
                )));
            }
            Err(Unread { error, .. }) => Err(error),
        };
        if let Some(error) = revoked.as_ref().err().filter(|error| error.kind == Kind::Unavailable) {
            return Err(error.clone().advise("The sign-in is kept so that it can be revoked. Try again when online."));
        }
        self.rewrite(&sign_in.name, None)?;
        secrets::forget(&self.folder, &sign_in.id, sign_in.storage, job);
        Ok(revoked.is_ok())
    }
}
