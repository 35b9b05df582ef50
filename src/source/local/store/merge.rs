//! One client's hits from the store and from new files, with each event once.
//!
//! An event is its time, its name, its place in a batch if every copy says that, and how many like it came before it in
//! its file. A fuller copy of an exported event takes the place of the one that is there, as a daily table's does of
//! an intraday table's, which lacks the traffic source.

use rustc_hash::FxHashMap;

use super::{cells::Reader, intake::Origin, layout};
use crate::events::{Hit, Number};

/// A hit as one file has it.
pub struct Arrival<'a> {
    origin: Origin,
    pub hit: Hit<'a>,
}

impl<'a> Arrival<'a> {
    pub fn read(record: &'a [u8]) -> Self {
        let mut cells = Reader::new(record);
        Self { origin: Origin::read(&mut cells), hit: layout::read_hit(&mut cells) }
    }
}

#[derive(Default)]
pub struct Merged<'m, 'a> {
    /// In the order in which they happened.
    pub kept: Vec<&'m Arrival<'a>>,
    /// Those whose place another copy has taken, which may state another day.
    pub displaced: Vec<&'m Hit<'a>>,
    pub added: u64,
    /// The time of the first hit that is new, or fuller than it was.
    pub changed_from: Option<i64>,
}

/// The events of one name at one moment.
#[derive(Default)]
struct Alike {
    places: Vec<usize>,
    /// The file that is being gone through, and how many of them it has had.
    file: usize,
    met: usize,
}

impl<'m, 'a> Merged<'m, 'a> {
    pub fn of(arrivals: &'m [Arrival<'a>]) -> Self {
        let (mut merged, mut arrivals) = (Self::default(), Vec::from_iter(arrivals));
        arrivals.sort_by_key(|arrival| (arrival.hit.time(), arrival.origin));
        for moment in arrivals.chunk_by(|a, b| a.hit.time() == b.hit.time()) {
            let start = merged.kept.len();
            if moment.iter().all(|arrival| arrival.origin.file == moment[0].origin.file) {
                moment.iter().for_each(|arrival| merged.keep(arrival));
            } else {
                merged.keep_once(moment);
            }
            merged.kept[start..].sort_by_key(|arrival| arrival.hit.batch());
        }
        merged
    }

    fn keep_once(&mut self, moment: &[&'m Arrival<'a>]) {
        let has_batches = moment.iter().all(|arrival| arrival.hit.batch() != [0; 3]);
        let mut known = FxHashMap::<_, Alike>::default();
        for &arrival in moment {
            let Arrival { origin, hit } = arrival;
            let alike = known.entry((hit.name(), has_batches.then(|| hit.batch()))).or_default();
            alike.met = if std::mem::replace(&mut alike.file, origin.file) == origin.file { alike.met + 1 } else { 1 };
            match alike.places.get(alike.met - 1) {
                Some(&place) if supersedes(hit, &self.kept[place].hit) => {
                    self.changed_from.get_or_insert(hit.time());
                    self.displaced.push(&std::mem::replace(&mut self.kept[place], arrival).hit);
                }
                Some(_) => {}
                None => {
                    alike.places.push(self.kept.len());
                    self.keep(arrival);
                }
            }
        }
    }

    fn keep(&mut self, arrival: &'m Arrival<'a>) {
        if arrival.origin.file != Origin::STORE {
            self.added += 1;
            self.changed_from.get_or_insert(arrival.hit.time());
        }
        self.kept.push(arrival);
    }
}

/// Of two copies that are as full, the later one's amounts count.
fn supersedes(later: &Hit, earlier: &Hit) -> bool {
    let amounts = |hit: &Hit| [Number::RevenueMicros, Number::RefundMicros].map(|amount| hit.numbers[amount]);
    let corrects =
        later.fullness() == earlier.fullness() && amounts(later) != amounts(earlier) && !later.is(Number::IsForeign);
    later.is_export() && (later.fullness() > earlier.fullness() || corrects)
}
