//! Gathering each user's hits in bounded memory: sorted runs go to unnamed temporary files, and are merged.
//!
//! The store is in order of days, so it is written much faster if users come roughly in the order of their first day.
//! That day is the user's cohort, and hits are sorted by cohort, user and time.

use std::{
    cmp::Reverse,
    collections::BinaryHeap,
    fs::File,
    hash::BuildHasher,
    io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write},
    path::PathBuf,
};

use super::{
    hit::{Bag, Hit},
    sessions::A_DAY,
};
use crate::error::Result;

const RUN_BYTES: usize = 32 << 20;
/// This many runs are merged into one, so that open files and their buffers stay few.
const MOST_RUNS: usize = 128;

/// A slot for each user would grow with the input. Users who share one share a cohort, which only costs time.
const COHORT_SLOTS: usize = 1 << 23;

/// A hit, and which of the imported files it is from.
#[derive(Debug, PartialEq, Eq)]
pub struct Spooled {
    pub hit: Hit,
    pub file: u32,
    cohort: u16,
}

impl Spooled {
    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let Self { hit: Hit { user, time, bag }, file, cohort } = self;
        let head =
            [*time, (*file).into(), (*cohort).into(), user.len() as i64, bag.0.len() as i64].map(i64::to_le_bytes);
        [head.as_flattened(), user.as_bytes(), bag.0.as_bytes()].iter().try_for_each(|part| out.write_all(part))
    }

    fn read(input: &mut BufReader<File>) -> io::Result<Option<Self>> {
        if input.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut head = [[0; 8]; 5];
        input.read_exact(head.as_flattened_mut())?;
        let [time, file, cohort, user, bag] = head.map(i64::from_le_bytes);
        let mut text = |length: i64| {
            let mut bytes = vec![0; length as usize];
            input.read_exact(&mut bytes)?;
            String::from_utf8(bytes).map_err(io::Error::other)
        };
        Ok(Some(Self {
            hit: Hit { user: text(user)?, time, bag: Bag(text(bag)?) },
            file: file as u32,
            cohort: cohort as u16,
        }))
    }
}

type Run = Box<dyn Iterator<Item = io::Result<Spooled>>>;

/// Takes hits in any order. Those of one user and time keep the order in which they came.
pub struct Spool {
    folder: PathBuf,
    pending: Vec<Spooled>,
    bytes: usize,
    run_bytes: usize,
    runs: Vec<Run>,
    /// By a hash of the user: the first day seen, in days since 1970, or 0.
    cohorts: Vec<u16>,
}

impl Spool {
    /// Runs go to `folder`, since the system's temporary folder may be memory.
    pub fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            pending: Vec::new(),
            bytes: 0,
            run_bytes: RUN_BYTES,
            runs: Vec::new(),
            cohorts: vec![0; COHORT_SLOTS],
        }
    }

    pub fn push(&mut self, hit: Hit, file: u32) -> Result<()> {
        self.bytes += size_of::<Spooled>() + hit.user.capacity() + hit.bag.0.capacity();
        let cohort = &mut self.cohorts[rustc_hash::FxBuildHasher.hash_one(&hit.user) as usize % COHORT_SLOTS];
        if *cohort == 0 {
            *cohort = (hit.time / A_DAY).max(1) as u16;
        }
        self.pending.push(Spooled { hit, file, cohort: *cohort });
        if self.bytes >= self.run_bytes {
            let mut run = self.sorted_pending();
            if self.runs.len() == MOST_RUNS {
                run = merge(self.runs.drain(..).chain([run]).collect())?;
            }
            crate::system::disk::create_folder(&self.folder)?;
            let mut out = BufWriter::with_capacity(1 << 18, tempfile::tempfile_in(&self.folder)?);
            run.try_for_each(|spooled| spooled?.write(&mut out))?;
            let mut file = out.into_inner().map_err(io::IntoInnerError::into_error)?;
            file.rewind()?;
            let mut input = BufReader::with_capacity(1 << 15, file);
            self.runs.push(Box::new(std::iter::from_fn(move || Spooled::read(&mut input).transpose())));
        }
        Ok(())
    }

    fn sorted_pending(&mut self) -> Run {
        self.bytes = 0;
        self.pending.sort_by(|a, b| (a.cohort, &a.hit.user, a.hit.time).cmp(&(b.cohort, &b.hit.user, b.hit.time)));
        Box::new(std::mem::take(&mut self.pending).into_iter().map(Ok))
    }

    pub fn into_sorted(mut self) -> Result<impl Iterator<Item = Result<Spooled>>> {
        let last = self.sorted_pending();
        self.runs.push(last);
        Ok(merge(self.runs)?.map(|spooled| Ok(spooled?)))
    }
}

fn merge(mut runs: Vec<Run>) -> io::Result<Run> {
    // Cohort, user, time, run, and then the rest of the hit, which never decides.
    type Head = Reverse<(u16, String, i64, usize, u32, String)>;
    let mut advance = move |n: usize, heads: &mut BinaryHeap<Head>| {
        let Some(run) = runs.get_mut(n) else { return Ok(false) };
        heads.extend(
            run.next()
                .transpose()?
                .map(|Spooled { hit, file, cohort }| Reverse((cohort, hit.user, hit.time, n, file, hit.bag.0))),
        );
        io::Result::Ok(true)
    };
    let (mut heads, mut started) = (BinaryHeap::new(), 0);
    while advance(started, &mut heads)? {
        started += 1;
    }
    Ok(Box::new(std::iter::from_fn(move || {
        let Reverse((cohort, user, time, n, file, bag)) = heads.pop()?;
        Some(advance(n, &mut heads).map(|_| Spooled { hit: Hit { user, time, bag: Bag(bag) }, file, cohort }))
    })))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_runs_merge_into_a_stable_order() {
        let folder = tempfile::tempdir().unwrap();
        let mut spool = Spool { run_bytes: 1000, ..Spool::new(folder.path().into()) };
        let mut random = fastrand::Rng::with_seed(1);
        let hit = |n: u32| Hit::named(&random.u8(..20).to_string(), random.i64(1..9) * A_DAY, &n.to_string());
        let mut hits: Vec<Hit> = (0..2000).map(hit).collect();
        let first_seen = |user: &str| hits.iter().find(|hit| hit.user == user).unwrap().time;
        let cohorts: Vec<i64> = (0..20).map(|user| first_seen(&user.to_string())).collect();
        hits.iter()
            .for_each(|hit| spool.push(Hit { bag: Bag(format!("{:300}", hit.bag.0)), ..hit.clone() }, 0).unwrap());
        hits.sort_by_key(|hit| (cohorts[hit.user.parse::<usize>().unwrap()], hit.user.clone(), hit.time));
        let sorted: Vec<String> =
            spool.into_sorted().unwrap().map(|spooled| spooled.unwrap().hit.name().to_owned()).collect();
        assert_eq!(sorted, hits.iter().map(Hit::name).collect::<Vec<_>>());
    }
}
