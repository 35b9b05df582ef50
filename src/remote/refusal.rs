//! What each kind of refusal means: whether to try again, and what to tell the user.

use std::time::Duration;

use crate::{
    auth::Scope,
    error::{Error, Lack},
};

/// An error reply, from any protocol.
#[derive(Debug, Default)]
pub struct Refusal {
    /// The machine-readable reason, if there is one.
    pub reason: String,
    pub message: String,
}

/// How a failed request may be repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retry {
    Never,
    /// Once, with a new token.
    NewToken,
    /// The network or a gateway failed, so the server may or may not have had it.
    Transient,
    /// Google's own server failed. These count towards a lock-out.
    ServerError {
        most: u32,
    },
    /// Too many requests at once.
    Crowded,
    /// A per-minute allowance is spent.
    NextMinute,
}

impl Retry {
    /// How long to wait after `failures` earlier failures, unless it is time to give up.
    pub fn pause(self, failures: u32) -> Option<Duration> {
        let (most, first) = match self {
            Self::Never | Self::NewToken => (0, 0.0),
            Self::Transient => (3, 0.4),
            Self::ServerError { most } => (most, 0.8),
            Self::Crowded => (5, 1.0),
            Self::NextMinute => (1, 60.0),
        };
        let seconds: f64 = first * f64::from(1 << failures.min(8));
        (failures < most).then(|| Duration::from_secs_f64(seconds + seconds.min(1.0) * fastrand::f64()))
    }
}

impl Refusal {
    /// The start of a body that is in neither protocol's form, such as a gateway's HTML page.
    pub fn unstructured(body: &[u8]) -> Self {
        let text = String::from_utf8_lossy(&body[..body.len().min(2000)]);
        let title = text.split_once("<title>").and_then(|(_, rest)| rest.split('<').next());
        let message = title.or(text.lines().next().filter(|line| !line.starts_with(['<', '{']))).unwrap_or("");
        Self { reason: String::new(), message: message.trim().chars().take(200).collect() }
    }

    /// `who` is the identity that asked. `atom` is whether the protocol is v2.4, whose rules differ.
    pub fn judge(&self, status: u16, who: &str, atom: bool) -> (Error, Retry) {
        let message = if self.message.is_empty() { "no reason was given" } else { self.message.trim_end_matches('.') };
        let said = format!("Google answered {status}: {message}");
        let quota = || Error::unavailable(format!("out of quota. {said}")).for_want_of(Lack::Quota);
        let denied = |lack| Error::denied(&said).for_want_of(lack);
        let lower = message.to_lowercase();
        match (status, self.reason.as_str()) {
            (400, _) => (Error::input(said).advise("Change the query as Google says."), Retry::Never),
            (401, _) => (
                denied(Lack::Credentials).advise("Sign in again with `gander auth login`, or renew GANDER_TOKEN."),
                Retry::NewToken,
            ),
            (403, "SERVICE_DISABLED" | "accessNotConfigured" | "userRateLimitExceededUnreg") => {
                let advice = "Enable both the Google Analytics Data API and Admin API in that Cloud project.";
                (denied(Lack::Api).advise(advice), Retry::Never)
            }
            (403, "ACCESS_TOKEN_SCOPE_INSUFFICIENT") => {
                let scope = Scope::Analytics;
                let advice = format!("The credentials lack the scope {}. {}", scope.url(), scope.advice());
                (denied(Lack::Scope).advise(advice), Retry::Never)
            }
            (403 | 429, "userRateLimitExceeded" | "rateLimitExceeded" | "quotaExceeded" | "RATE_LIMIT_EXCEEDED") => {
                (quota().advise("Wait a minute and try again."), if atom { Retry::Crowded } else { Retry::NextMinute })
            }
            (429, _) if lower.contains("concurrent") => {
                (quota().advise("Other tools are querying this property too. Try again shortly."), Retry::Crowded)
            }
            (429, _) | (403, "dailyLimitExceeded") => {
                let advice = "Hourly quota returns within an hour, daily quota at midnight Pacific time. --offline answers from the cache.";
                (quota().advise(advice), Retry::Never)
            }
            (403, _) => {
                let advice = format!(
                    "Check the id with `gander ls '~all'`, and that {who} has the Viewer role on the property."
                );
                (denied(Lack::Access).advise(advice), Retry::Never)
            }
            (500 | 503, _) => (
                Error::unavailable(said).advise("Try again in a few minutes."),
                Retry::ServerError { most: if atom { 1 } else { 2 } },
            ),
            (408 | 500.., _) => (Error::unavailable(said).advise("Try again in a few minutes."), Retry::Transient),
            _ => (Error::unavailable(said).advise("Check the endpoint. gander follows no redirects."), Retry::Never),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_refusal_has_its_status_and_its_retries() {
        for (status, reason, message, atom, exit, retries) in [
            (400, "", "Field x is not valid", false, 2, 0),
            (403, "SERVICE_DISABLED", "", false, 3, 0),
            (403, "RATE_LIMIT_EXCEEDED", "", false, 4, 1),
            (403, "userRateLimitExceeded", "", true, 4, 5),
            (403, "dailyLimitExceeded", "", true, 4, 0),
            (429, "", "Exhausted concurrent requests quota", false, 4, 5),
            (429, "", "Exhausted property tokens", false, 4, 0),
            (503, "", "", false, 4, 2),
            (503, "backendError", "", true, 4, 1),
            (502, "", "", false, 4, 3),
        ] {
            let (error, retry) = Refusal { reason: reason.into(), message: message.into() }.judge(status, "me", atom);
            let pauses = (0..).map_while(|failures| retry.pause(failures)).count();
            assert_eq!((error.exit_status(), pauses), (exit, retries), "{status} {reason} {message}");
        }
    }
}
