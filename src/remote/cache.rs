//! Parsed replies on disk, one file each.
//!
//! Files are replaced whole, so several processes can share the folder with no lock. Anything that does not read
//! back, whether damaged or of another version, is a miss and is overwritten. The cache never causes an error.

use std::{
    fs,
    path::PathBuf,
    sync::atomic::{AtomicU64, Ordering},
};

use chrono::{DateTime, TimeDelta, Utc};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use crate::{
    error::Result,
    system::{
        disk::{self, Access},
        home::Home,
    },
};

/// Ends in the format version, which goes up whenever a cached type changes.
const MAGIC: &[u8] = b"gander-cache-1\n";
const MOST_BYTES: u64 = 512 << 20;

/// A value with the time it was fetched.
#[derive(Debug, Serialize, Deserialize)]
pub struct Entry<T> {
    pub at: DateTime<Utc>,
    pub expires: DateTime<Utc>,
    pub value: T,
}

impl<T> Entry<T> {
    pub fn new(value: T, life: TimeDelta) -> Self {
        let at = Utc::now();
        Self { at, expires: at + life, value }
    }

    pub fn is_expired(&self) -> bool {
        !(self.at..self.expires).contains(&Utc::now())
    }
}

/// The folder of cached replies.
#[derive(Debug)]
pub struct Cache {
    folder: PathBuf,
    limit: u64,
    /// Bytes that may still be written before the folder is measured again.
    allowance: AtomicU64,
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

impl Cache {
    pub fn new(home: &Home) -> Self {
        Self { folder: home.cache.join("replies"), limit: MOST_BYTES, allowance: AtomicU64::new(0) }
    }

    /// `key` is a digest.
    pub fn get<T: DeserializeOwned>(&self, key: &str) -> Option<Entry<T>> {
        let bytes = fs::read(self.folder.join(key)).ok()?;
        let (sum, content) = bytes.strip_prefix(MAGIC)?.split_first_chunk()?;
        (*sum == checksum(content)).then(|| postcard::from_bytes(content).ok())?
    }

    pub fn put<T: Serialize>(&self, key: &str, entry: &Entry<T>) {
        let Ok(content) = postcard::to_stdvec(entry) else { return };
        let _ = disk::replace(&self.folder.join(key), Access::Private, |out| {
            Ok([MAGIC, &checksum(&content), &content].iter().try_for_each(|part| out.write_all(part))?)
        });
        let spend = |left: u64| left.checked_sub(content.len() as u64);
        if self.allowance.fetch_update(Ordering::Relaxed, Ordering::Relaxed, spend).is_err() {
            self.allowance.store(self.limit / 8, Ordering::Relaxed);
            self.shrink_to(self.limit - self.limit / 8);
        }
    }

    /// Deletes all but the newest files that fit in `bytes`.
    fn shrink_to(&self, bytes: u64) {
        let described = |file: fs::DirEntry| {
            file.metadata().and_then(|about| Ok((about.modified()?, about.len(), file.path()))).ok()
        };
        let mut files: Vec<_> =
            fs::read_dir(&self.folder).into_iter().flatten().flatten().filter_map(described).collect();
        files.sort_unstable();
        let mut kept = 0;
        for (_, size, path) in files.into_iter().rev() {
            kept += size;
            if kept > bytes {
                let _ = fs::remove_file(path);
            }
        }
    }

    pub fn clear(&self) -> Result<()> {
        disk::remove_folder(&self.folder)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cache(limit: u64) -> (tempfile::TempDir, Cache) {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache { limit, ..Cache::new(&Home::under(folder.path().into())) };
        (folder, cache)
    }

    #[test]
    fn one_changed_byte_is_a_miss() {
        let (_folder, cache) = cache(MOST_BYTES);
        cache.put("key", &Entry::new(41_u8, TimeDelta::hours(1)));
        assert_eq!(cache.get::<u8>("key").map(|entry| (entry.value, entry.is_expired())), Some((41, false)));
        let mut bytes = fs::read(cache.folder.join("key")).unwrap();
        *bytes.last_mut().unwrap() += 1;
        fs::write(cache.folder.join("key"), bytes).unwrap();
        assert!(cache.get::<u8>("key").is_none());
    }

    #[test]
    fn the_folder_stays_within_its_limit() {
        let (_folder, cache) = cache(20_000);
        (0..100).for_each(|n| cache.put(&format!("{n:03}"), &Entry::new(vec![1_u8; 1000], TimeDelta::zero())));
        let size: u64 = fs::read_dir(&cache.folder).unwrap().map(|file| file.unwrap().metadata().unwrap().len()).sum();
        assert!(size <= 20_000, "{size}");
        assert!(cache.get::<Vec<u8>>("099").is_some_and(|entry| entry.is_expired()));
    }
}
