//! Going through the files of some days, on all cores.

use std::{
    path::PathBuf,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use crate::{
    error::{Error, Result},
    model::DateRange,
    source::local::store::{FileReader, Layout, Manifest},
    system::parallel::share,
};

/// One profile of a property, as one manifest has it.
pub struct Files<'a> {
    pub folder: PathBuf,
    pub manifest: &'a Manifest,
    pub profile: usize,
    pub cancelled: &'a AtomicBool,
}

impl Files<'_> {
    /// What `read` makes of each file that has any of these days, in no particular order.
    pub fn map<T: Send>(&self, days: DateRange, read: impl Fn(&mut FileReader) -> Result<T> + Sync) -> Result<Vec<T>> {
        let layout = Layout::new(self.manifest.property.settings.profile.len());
        let parts = self.manifest.contents.parts.iter().filter(|part| part.days.intersect(days).is_some());
        let read = share(Vec::from_iter(parts).into_iter(), Vec::new, |results, part| {
            if self.cancelled.load(Relaxed) {
                return Err(Error::other("the query was cancelled"));
            }
            results.push(read(&mut FileReader::open(&self.folder.join(&part.file), &layout)?)?);
            Ok(())
        })?;
        Ok(read.into_iter().flatten().collect())
    }
}
