//! What BigQuery's refusals mean. They go by their `reason`: a 403 may be passing, and a 400 may be no fault of the query.

use crate::{
    auth::Scope,
    error::{Error, Kind, Lack},
    remote::{Dialect, Refusal, Retry},
    source::ga4,
};

pub const DIALECT: Dialect = Dialect { refusal: ga4::refusal, judge };

/// Whether the job has failed for good, but another like it may not.
pub fn calls_for_new_job(reason: &str) -> bool {
    matches!(reason, "jobRateLimitExceeded" | "jobBackendError" | "jobInternalError")
}

fn judge(refusal: &Refusal, status: u16, who: &str) -> (Error, Retry) {
    let said = format!("BigQuery answered {status}: {}", refusal.message.trim_end_matches('.'));
    let stop = |kind, advice: &str| (Error::new(kind, &said).advise(advice), Retry::Never);
    let deny = |lack, advice: &str| (Error::denied(&said).advise(advice).for_want_of(lack), Retry::Never);
    match refusal.reason.as_str() {
        "ACCESS_TOKEN_SCOPE_INSUFFICIENT" | "insufficientPermissions" => {
            let scope = Scope::BigQuery;
            deny(Lack::Scope, &format!("The credentials lack the scope {}. {}", scope.url(), scope.advice()))
        }
        "SERVICE_DISABLED" | "accessNotConfigured" => {
            deny(Lack::Api, "Enable the BigQuery API in that Cloud project, at https://console.cloud.google.com/apis.")
        }
        "billingNotEnabled" | "BILLING_DISABLED" => {
            stop(Kind::Denied, "Turn on billing for that project, or name another with --billing-project.")
        }
        "accessDenied" if said.contains("bigquery.jobs.create") => stop(
            Kind::Denied,
            &format!("Name a project to pay with --billing-project, in which {who} has the role BigQuery Job User."),
        ),
        "accessDenied" => stop(
            Kind::Denied,
            &format!("Check the name, and that {who} has the role BigQuery Data Viewer on the dataset."),
        ),
        "notFound" => stop(Kind::Input, "Check the name, which is PROJECT/DATASET. Run it again with --refresh."),
        "bytesBilledLimitExceeded" => stop(Kind::TooCostly(bytes_needed(&refusal.message)), "Raise --max-bytes."),
        "quotaExceeded" => {
            stop(Kind::Unavailable, "Wait for the quota to return, or ask the project's owner to raise it.")
        }
        "resourcesExceeded" | "responseTooLarge" | "billingTierLimitExceeded" => {
            stop(Kind::Unavailable, "Ask for fewer days or dimensions at a time.")
        }
        "stopped" | "timeout" => {
            stop(Kind::Unavailable, "Somebody cancelled it, or it ran too long. Ask for fewer days.")
        }
        "invalidQuery" | "invalid" => stop(Kind::Input, "--sql shows the statement."),
        "rateLimitExceeded" | "RATE_LIMIT_EXCEEDED" => {
            (Error::unavailable(&said).advise("Wait a minute and try again."), Retry::Crowded)
        }
        "backendError" | "internalError" => {
            (Error::unavailable(&said).advise("Try again in a few minutes."), Retry::ServerError { most: 3 })
        }
        reason if calls_for_new_job(reason) => stop(Kind::Unavailable, "Try again in a few minutes."),
        // With no reason, it is a gateway that speaks.
        _ if status == 408 || status >= 500 => {
            (Error::unavailable(&said).advise("Try again in a few minutes."), Retry::Transient)
        }
        _ => refusal.judge(status, who, false),
    }
}

/// From `Query exceeded limit for bytes billed: 1000. 10485760 or higher required.`
fn bytes_needed(message: &str) -> u64 {
    message.split([' ', '.']).filter_map(|word| word.parse().ok()).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lack_has_its_own_next_step() {
        for (status, reason, message, exit, advice) in [
            (403, "ACCESS_TOKEN_SCOPE_INSUFFICIENT", "", 3, "auth login --bigquery"),
            (403, "SERVICE_DISABLED", "", 3, "Enable the BigQuery API"),
            (403, "accessDenied", "User does not have bigquery.jobs.create permission", 3, "--billing-project"),
            (403, "accessDenied", "Permission denied on the dataset", 3, "Data Viewer"),
            (403, "quotaExceeded", "", 4, "quota"),
            (400, "resourcesExceeded", "", 4, "fewer days"),
            (400, "bytesBilledLimitExceeded", "", 4, "--max-bytes"),
        ] {
            let (error, retry) = judge(&Refusal { reason: reason.into(), message: message.into() }, status, "me");
            assert_eq!((error.exit_status(), retry), (exit, Retry::Never), "{reason}");
            assert!(error.in_full().contains(advice), "{error:?}");
        }
        assert_eq!(bytes_needed("Query exceeded limit for bytes billed: 1000. 10485760 or higher required."), 10 << 20);
    }
}
