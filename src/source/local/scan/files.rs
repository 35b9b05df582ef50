//! Going through the files of some days, on all cores.

use std::{
    path::{Path, PathBuf},
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use crate::{
    error::{Error, Result},
    model::DateRange,
    source::local::store::{FileReader, Layout, Manifest},
    system::{memory, parallel::share},
};

/// One profile of a property, as one manifest has it.
pub struct Files<'a> {
    pub folder: PathBuf,
    pub manifest: &'a Manifest,
    pub profile: usize,
    pub cancelled: &'a AtomicBool,
}

impl Files<'_> {
    /// Where temporary files go.
    pub fn scratch(&self) -> &Path {
        self.folder.parent().unwrap_or(&self.folder)
    }

    pub fn check_cancelled(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::other("the query was cancelled")) } else { Ok(()) }
    }

    /// Has `read` go through each file that has any of these days, and gives each thread's state.
    pub fn fold<State: Send>(
        &self,
        days: DateRange,
        start: impl Fn() -> State + Sync,
        read: impl Fn(&mut State, &mut FileReader) -> Result<()> + Sync,
    ) -> Result<Vec<State>> {
        memory::keep_for_reuse();
        let layout = Layout::new(self.manifest.property.settings.profile.len());
        let parts = self.manifest.contents.parts.iter().filter(|part| part.days.intersect(days).is_some());
        share(Vec::from_iter(parts).into_iter(), start, |state, part| {
            self.check_cancelled()?;
            read(state, &mut FileReader::open(&self.folder.join(&part.file), &layout)?)
        })
    }

    /// What `read` makes of each of those files, in no particular order.
    pub fn map<T: Send>(&self, days: DateRange, read: impl Fn(&mut FileReader) -> Result<T> + Sync) -> Result<Vec<T>> {
        let read = self.fold(days, Vec::new, |results, file| read(file).map(|result| results.push(result)))?;
        Ok(read.into_iter().flatten().collect())
    }
}
