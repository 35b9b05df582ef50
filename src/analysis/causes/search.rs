//! Finding one segment after another, and keeping those that matter to the whole.

use super::{
    amount::{Kind, Pair},
    beam::{Candidate, Field, Prices},
    cube::{Cube, Segment, sum_of},
    lens::{Lens, without_losses},
    noise::{self, Noise},
};

/// The score from which a segment is taken to have changed, once something is known to have…
const CONVINCING: f64 = 7.0;
/// …and from which it is while the whole looks as it did, which makes chance the likelier cause.
const COMPELLING: f64 = 15.0;
const MOST_ROUNDS: usize = 5;
const MOST_CAUSES: usize = 4;
/// Unless it is the largest, a cause has at least this share of the strongest one's score.
const LEAST_SCORE: f64 = 0.1;
/// It accounts for at least this share of the change, and of what the largest cause accounts for…
const LEAST_PART: f64 = 0.1;
/// …or this, if it is a shift in mix…
const LEAST_PART_OF_MIX: f64 = 0.2;
/// …or this, if it pulls against the change.
const LEAST_PART_AGAINST: f64 = 0.33;

/// What is asked of a cube.
#[derive(Clone, Copy, Debug)]
pub enum Search {
    /// Why its sum changed. The later period is `stretch` times as long as the earlier.
    Sum {
        stretch: f64,
    },
    Ratio,
}

/// One cause.
#[derive(Clone, Debug)]
pub struct Finding {
    pub segment: Segment,
    pub kind: Kind,
    /// All its cells.
    pub own: Pair,
    /// Those that no stronger cause of its kind has.
    pub alone: Pair,
    pub score: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The strongest first. Those that pull against the change come last.
    pub causes: Vec<Finding>,
    /// For each dimension, how much it looks as if it had to do with the change.
    pub promise: Vec<f64>,
}

/// A segment that changed unlike the rest.
struct Mover {
    candidate: Candidate,
    /// Without those of earlier movers.
    cells: Vec<u32>,
}

/// All that one lens shows.
struct Movers {
    found: Vec<Mover>,
    /// The cells of none of them.
    rest: Vec<u32>,
    promise: Vec<f64>,
    /// How much of a top makes one plain count, on the whole.
    lump: f64,
}

/// A mover, and how much of the change would be gone had it moved like the rest.
struct Suspect {
    candidate: Candidate,
    kind: Kind,
    excess: f64,
}

impl Search {
    pub fn run(self, cube: &Cube) -> Findings {
        let prices = Prices::new(cube);
        let whole = cube.total();
        match self {
            Self::Sum { stretch } => {
                let volumes = Movers::find(cube, &prices, &cube.cells, Lens::Volume { stretch });
                let change = whole.after.top - whole.before.top * stretch;
                Findings { causes: causes(cube, volumes.by_volume(cube, stretch), change), promise: volumes.promise }
            }
            Self::Ratio => {
                // A shift in mix looks like a change of rate in every other dimension, so it is undone first.
                let shares = Movers::find(cube, &prices, &cube.cells, Lens::Mix);
                let cells = shares.undone(cube);
                let rates = Movers::find(cube, &prices, &cells, Lens::for_ratios(&cells));
                let mut suspects = rates.by_rate(&cells);
                suspects.extend(shares.by_mix(cube, rates.lump));
                let promise =
                    rates.promise.iter().zip(&shares.promise).map(|(rate, mix)| rate.max(mix.min(CONVINCING)));
                let change = whole.after.ratio() - whole.before.ratio();
                Findings { causes: causes(cube, suspects, change), promise: promise.collect() }
            }
        }
    }

    /// Orders differ in size, which hides a change in their number. So if the money shows no cause, its `orders` are
    /// asked, which have the same cells.
    pub fn run_on_money(self, money: &Cube, orders: &Cube) -> Findings {
        let own = self.run(money);
        if !own.causes.is_empty() {
            return own;
        }
        let counted = self.run(orders);
        let mut causes = Vec::new();
        for Finding { segment, kind, score, .. } in counted.causes {
            let finding = Finding::after(&causes, money, Candidate { segment, score }, kind);
            let change = |pair: Pair| pair.after.top - pair.before.top;
            if change(finding.own) / change(money.total()) > LEAST_PART {
                causes.push(finding);
            }
        }
        let promise = own.promise.iter().zip(counted.promise).map(|(own, counted)| own.max(counted));
        Findings { causes, promise: promise.collect() }
    }
}

impl Finding {
    /// The one that comes after those that are `stronger`.
    fn after(stronger: &[Self], cube: &Cube, Candidate { segment, score }: Candidate, kind: Kind) -> Self {
        let mut cells = cube.within(&segment, &cube.all_cells());
        let own = sum_of(&cube.cells, &cells);
        let is_taken = |cell| stronger.iter().any(|other| other.kind == kind && cube.holds(&other.segment, cell));
        cells.retain(|&cell| !is_taken(cell));
        Self { segment: cube.plainest(segment), kind, own, alone: sum_of(&cube.cells, &cells), score }
    }
}

impl Movers {
    fn find(cube: &Cube, prices: &Prices, cells: &[Pair], lens: Lens) -> Self {
        let cells: Vec<Pair> = cells.iter().copied().map(without_losses).collect();
        let mut rest = cube.all_cells();
        let weighed = weighed(cube, prices, &cells, lens);
        let promise = Field { cube, prices, lens, weighed: &weighed, open: &rest }.evidence_by_dimension();
        let has_moved = lens != Lens::Mix && noise::has_moved(lens.counts(sum_of(&weighed, &rest)));
        let sparse = matches!(lens, Lens::Volume { .. }).then(|| noise::weigh_sparse(&cells)).flatten();
        let mut found = Vec::new();
        while found.len() < MOST_ROUNDS {
            let best_above = |weighed: &[Pair], least: f64| {
                Field { cube, prices, lens, weighed, open: &rest }.best().filter(|best| best.score > least)
            };
            let usual = best_above(&weighed, if has_moved || !found.is_empty() { CONVINCING } else { COMPELLING });
            let Some(candidate) = usual.or_else(|| best_above(sparse.as_ref()?, COMPELLING)) else { break };
            let (cells, others) = rest.iter().partition(|&&cell| cube.holds(&candidate.segment, cell));
            found.push(Mover { candidate, cells });
            rest = others;
        }
        let tops = |cells: &[Pair]| cells.iter().map(|cell| cell.before.top + cell.after.top).sum::<f64>();
        Self { found, rest, promise, lump: tops(&cells) / tops(&weighed) }
    }

    fn suspects(&self, kind: Kind, excess: impl Fn(&[u32]) -> f64) -> Vec<Suspect> {
        let suspect =
            |mover: &Mover| Suspect { candidate: mover.candidate.clone(), kind, excess: excess(&mover.cells) };
        self.found.iter().map(suspect).filter(|suspect| suspect.excess.is_finite()).collect()
    }

    fn by_volume(&self, cube: &Cube, stretch: f64) -> Vec<Suspect> {
        let rest = sum_of(&cube.cells, &self.rest);
        let growth = if rest.before.top > 0.0 { rest.after.top / rest.before.top } else { stretch };
        self.suspects(Kind::Volume, |cells| {
            let own = sum_of(&cube.cells, cells);
            own.after.top - own.before.top * growth
        })
    }

    fn by_rate(&self, cells: &[Pair]) -> Vec<Suspect> {
        let whole = cells.iter().copied().sum();
        let rest = sum_of(cells, &self.rest);
        let growth = if rest.before.top > 0.0 { rest.after.ratio() / rest.before.ratio() } else { 1.0 };
        self.suspects(Kind::Rate, |chosen| {
            let mut own = sum_of(cells, chosen);
            own.before.top *= growth;
            Kind::Rate.effect(own, whole)
        })
    }

    /// A share that moved matters only if its ratio really is unlike that of the rest.
    fn by_mix(&self, cube: &Cube, lump: f64) -> Vec<Suspect> {
        let whole = cube.total();
        let lens = Lens::for_ratios(&cube.cells);
        self.suspects(Kind::Mix, |cells| {
            let own = sum_of(&cube.cells, cells);
            let rest = whole - own;
            let gap = lens.counts(Pair { before: rest.before + rest.after, after: own.before + own.after });
            let is_unlike = (gap.after - gap.before).powi(2) / gap.sum() / lump > CONVINCING;
            if is_unlike { Kind::Mix.effect(own, whole) } else { 0.0 }
        })
    }

    /// The cube's cells, with each mover's share the same in both periods. It is always the larger side that is
    /// scaled down, since scaling up would make up evidence.
    fn undone(&self, cube: &Cube) -> Vec<Pair> {
        let mut cells = cube.cells.clone();
        let rest = sum_of(&cube.cells, &self.rest);
        for mover in &self.found {
            let own = sum_of(&cube.cells, &mover.cells);
            let growth = (own.after.base * rest.before.base) / (own.before.base * rest.after.base);
            for &cell in &mover.cells {
                let cell = &mut cells[cell as usize];
                if growth > 1.0 {
                    cell.after = cell.after * growth.recip();
                } else if growth < 1.0 {
                    cell.before = cell.before * growth;
                }
            }
        }
        cells
    }
}

/// The cells in plain counts. The chief suspect is set apart first, or its change would be taken for noise.
fn weighed(cube: &Cube, prices: &Prices, cells: &[Pair], lens: Lens) -> Vec<Pair> {
    let all = cube.all_cells();
    let mut noise = Noise::least(&cube.cells, lens);
    // Among few cells, the rest cannot outvote it even once.
    if !cube.is_small() {
        noise.learn(cells, &[&all]);
    }
    let chief = Field { cube, prices, lens, weighed: &noise.weigh(cells), open: &all }.best();
    if let Some(chief) = chief {
        let (inside, outside): (Vec<u32>, Vec<u32>) = all.iter().partition(|&&cell| cube.holds(&chief.segment, cell));
        noise.learn(cells, &[&inside, &outside]);
    }
    noise.weigh(cells)
}

fn causes(cube: &Cube, mut suspects: Vec<Suspect>, change: f64) -> Vec<Finding> {
    let pulls_against = |suspect: &Suspect| suspect.excess * change < 0.0;
    let least_part = |suspect: &Suspect| match suspect.kind {
        _ if pulls_against(suspect) => LEAST_PART_AGAINST,
        Kind::Mix => LEAST_PART_OF_MIX,
        Kind::Volume | Kind::Rate => LEAST_PART,
    };
    let largest = suspects.iter().map(|suspect| suspect.excess.abs()).fold(change.abs(), f64::max);
    suspects.retain(|suspect| suspect.excess.abs() > least_part(suspect) * largest);
    let scores = suspects.iter().filter(|suspect| suspect.kind != Kind::Mix).map(|suspect| suspect.candidate.score);
    let strongest = scores.fold(0.0, f64::max);
    let is_needed = |suspect: &Suspect| suspect.kind == Kind::Mix || suspect.excess.abs() == largest;
    suspects.retain(|suspect| is_needed(suspect) || suspect.candidate.score > LEAST_SCORE * strongest);
    suspects.sort_by(|a, b| pulls_against(a).cmp(&pulls_against(b)).then(b.excess.abs().total_cmp(&a.excess.abs())));
    suspects.truncate(MOST_CAUSES);

    let mut findings: Vec<Finding> = Vec::new();
    for Suspect { candidate, kind, .. } in suspects {
        findings.push(Finding::after(&findings, cube, candidate, kind));
    }
    findings
}
