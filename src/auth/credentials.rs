//! Google's credential files.

use std::{
    fmt,
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    error::{Error, Kind, Result},
    system::{disk, home},
};

/// Text that must not be shown. It has no `Display`, and its `Debug` hides it.
#[derive(Clone, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Secret(String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[secret]")
    }
}

/// An OAuth client. Google wants its secret even with PKCE.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Client {
    pub(super) client_id: String,
    pub(super) client_secret: Secret,
}

/// A person's grant to a client.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct User {
    #[serde(flatten)]
    pub client: Client,
    pub refresh_token: Secret,
    pub quota_project_id: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct ServiceAccount {
    pub client_email: String,
    pub private_key: Secret,
    pub private_key_id: Option<String>,
    pub quota_project_id: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Impersonation {
    pub source_credentials: Box<Credentials>,
    service_account_impersonation_url: String,
    #[serde(default)]
    pub delegates: Vec<String>,
    pub quota_project_id: Option<String>,
}

impl Impersonation {
    /// The address of the account that is impersonated.
    pub fn account(&self) -> &str {
        let last = self.service_account_impersonation_url.rsplit('/').next().unwrap_or("");
        last.trim_end_matches(":generateAccessToken")
    }
}

/// What a credentials file holds. Addresses in the file are ignored: secrets go to the endpoint in use, only.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Credentials {
    AuthorizedUser(User),
    ServiceAccount(ServiceAccount),
    ImpersonatedServiceAccount(Impersonation),
}

/// The file as JSON. Errors give a position and never quote the content.
fn read_json(path: &Path) -> Result<Value> {
    serde_json::from_str(&disk::read_text(path)?).map_err(|error| {
        Error::input(format!("{} is not valid JSON at line {}", path.display(), error.line()))
            .advise("Download it again.")
    })
}

impl Credentials {
    pub fn read(path: &Path) -> Result<Self> {
        let json = read_json(path).map_err(|error| Error { kind: Kind::Denied, ..error })?;
        Self::deserialize(&json).map_err(|_| {
            let cause = match json["type"].as_str() {
                Some("authorized_user" | "service_account" | "impersonated_service_account") => "lacks some of its fields".into(),
                Some(kind) => format!("holds credentials of type `{kind}`, which gander does not support"),
                None => "holds no credentials".into(),
            };
            Error::denied(format!("{} {cause}", path.display()))
                .advise("Use a service-account key or an authorized-user file. An OAuth client file goes to `gander auth login --client-secret`.")
        })
    }

    pub fn identity(&self) -> String {
        match self {
            Self::AuthorizedUser(user) => user.refresh_token.expose().to_owned(),
            Self::ServiceAccount(account) => format!("{}{}", account.client_email, account.private_key.expose()),
            Self::ImpersonatedServiceAccount(it) => format!("{}{}", it.account(), it.source_credentials.identity()),
        }
    }

    pub fn who(&self) -> String {
        match self {
            Self::AuthorizedUser(_) => "the user".into(),
            Self::ServiceAccount(account) => format!("the service account {}", account.client_email),
            Self::ImpersonatedServiceAccount(it) => format!("the service account {}", it.account()),
        }
    }

    pub fn quota_project(&self) -> Option<String> {
        match self {
            Self::AuthorizedUser(User { quota_project_id, .. })
            | Self::ServiceAccount(ServiceAccount { quota_project_id, .. })
            | Self::ImpersonatedServiceAccount(Impersonation { quota_project_id, .. }) => quota_project_id.clone(),
        }
    }
}

impl Client {
    /// Reads the file that the Cloud console offers for an OAuth client of type Desktop.
    pub fn read(path: &Path) -> Result<Self> {
        let json = read_json(path)?;
        Self::deserialize(&json["installed"]).map_err(|_| {
            let (what, advice) = match json["type"].as_str() {
                Some(_) => (
                    "a key file, not an OAuth client",
                    "Set GOOGLE_APPLICATION_CREDENTIALS to it; it needs no sign-in.",
                ),
                None => (
                    "not an OAuth client of type Desktop",
                    "Create one under APIs & Services › Credentials, and download its JSON.",
                ),
            };
            Error::input(format!("{} is {what}", path.display())).advise(advice)
        })
    }
}

/// gcloud's default credentials, if there are any. It keeps them under `~/.config` on macOS too.
pub fn gcloud_file() -> Option<PathBuf> {
    let usual = || {
        let folders = directories::BaseDirs::new()?;
        Some(if cfg!(windows) {
            folders.config_dir().join("gcloud")
        } else {
            folders.home_dir().join(".config/gcloud")
        })
    };
    let folder = home::variable("CLOUDSDK_CONFIG").map(PathBuf::from).or_else(usual)?;
    Some(folder.join("application_default_credentials.json")).filter(|path| path.is_file())
}
