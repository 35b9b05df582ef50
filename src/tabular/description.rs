//! What gander says of a table in the metadata of a Parquet file.

use serde::{Deserialize, Serialize};

use crate::{
    error::{Error, Result},
    model::{Rollup, Unit},
    system::disk::Versioned,
};

/// The JSON under [`Self::KEY`] in a file's metadata.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Description {
    pub version: u32,
    /// Labelled lines on what was asked.
    pub about: Vec<(String, String)>,
    pub notices: Vec<Said>,
    pub currency: Option<String>,
    pub metrics: Vec<Measured>,
}

impl Description {
    pub const KEY: &str = "gander";
    pub const VERSION: u32 = 1;

    pub(super) fn parse(json: &str) -> Result<Self> {
        let damaged = |error: serde_json::Error| {
            Error::input(format!("its metadata is damaged: {error}")).advise("Export it again.")
        };
        let Versioned { version } = serde_json::from_str(json).map_err(damaged)?;
        if version > Self::VERSION {
            return Err(Error::too_new("its metadata", version, Self::VERSION));
        }
        serde_json::from_str(json).map_err(damaged)
    }
}

/// A notice.
#[derive(Debug, Serialize, Deserialize)]
pub struct Said {
    pub kind: String,
    pub text: String,
}

/// A column that is a metric.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measured {
    pub name: String,
    pub unit: Unit,
    pub rollup: Rollup,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_version_is_refused_whatever_its_shape() {
        let error = Description::parse(r#"{"version": 99, "metrics": 0}"#).unwrap_err();
        assert!(error.cause.contains("format version 99"), "{error}");
    }
}
