//! What a question is put to.

use crate::model::{Catalog, Target};

/// A target with all that is known about it before any question.
#[derive(Clone, Debug)]
pub struct Subject {
    pub target: Target,
    pub catalog: Catalog,
    /// The cost data sources that are linked to it.
    pub(super) linked: Vec<i64>,
}
