//! Which sessions a segment has. A condition on dimensions holds if any hit passes it, and one on metrics goes by the
//! session's own figures.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{
    files::Files,
    rows::{Rows, Sieve},
};
use crate::{
    error::Result,
    events::{Fact, Fields, Measure, Over},
    model::{Arithmetic, Condition, DateRange, Field, Filter, MISSING, Step, Test, Tree},
    source::local::store::FileReader,
};

/// Something that is worked out for every session.
enum Probe<'a> {
    Hits(Sieve<'a>),
    Figure(&'a Measure),
}

/// A test of a formula over probes.
struct Check {
    formula: Vec<Step<usize>>,
    test: Option<Test>,
}

pub struct Sessions<'a> {
    probes: Vec<Probe<'a>>,
    checks: Tree<Check>,
    /// For each probe, what it comes to in the sessions in which that is not 0.
    found: Vec<FxHashMap<i64, i64>>,
}

impl<'a> Sessions<'a> {
    /// A session is judged whole, even if it began the day before the range or ended the day after.
    pub fn find(files: &Files, fields: &'a Fields, segment: &Filter<Arc<Field>>, range: DateRange) -> Result<Self> {
        let mut probes = Vec::new();
        let checks = segment.conditions().iter().map(|condition| checks(condition, fields, &mut probes));
        let checks = Tree::All(checks.collect::<Result<_>>()?);
        let mut sessions = Self { found: vec![FxHashMap::default(); probes.len()], probes, checks };

        let days = range.padded();
        let probe_all = |file: &mut FileReader| {
            let probe = |probe: &Probe| probe.run(Rows::new(file, files.profile, days, range.start)?);
            sessions.probes.iter().map(probe).collect::<Result<Vec<_>>>()
        };
        for of_file in files.map(days, probe_all)? {
            for ((probe, found), own) in sessions.probes.iter().zip(&mut sessions.found).zip(of_file) {
                own.into_iter().for_each(|(session, amount)| probe.add(found, session, amount));
            }
        }
        Ok(sessions)
    }

    /// For each row, whether its session is one of them.
    pub fn has_each(&self, rows: &mut Rows) -> Result<Vec<bool>> {
        let sessions = rows.fact(Fact::Session)?;
        let runs = sessions.chunk_by(|a, b| a == b);
        Ok(runs.flat_map(|run| std::iter::repeat_n(self.has(run[0]), run.len())).collect())
    }

    fn has(&self, session: i64) -> bool {
        let figure = |&probe: &usize| {
            let per = if let Probe::Figure(measure) = self.probes[probe] { measure.per } else { 1.0 };
            self.found[probe].get(&session).map_or(0.0, |&amount| amount as f64 / per)
        };
        let holds = |Check { formula, test }: &Check| {
            let value = Step::fold(formula, |number| number, figure, Arithmetic::apply).unwrap_or(MISSING);
            test.as_ref().map_or(value > 0.0, |test| test.passes_number(value))
        };
        session != 0 && self.checks.holds(&holds)
    }
}

impl Probe<'_> {
    fn run(&self, mut rows: Rows) -> Result<FxHashMap<i64, i64>> {
        let amounts = match self {
            Self::Figure(measure) => rows.amounts(measure)?,
            Self::Hits(sieve) => rows.hits_passing(sieve)?.into_iter().map(i64::from).collect(),
        };
        let mut found = FxHashMap::default();
        for (session, amount) in rows.fact(Fact::Session)?.into_iter().zip(amounts).filter(|&(_, amount)| amount != 0) {
            self.add(&mut found, session, amount);
        }
        Ok(found)
    }

    fn add(&self, found: &mut FxHashMap<i64, i64>, session: i64, amount: i64) {
        let so_far = found.entry(session).or_default();
        let counts_once = matches!(self, Self::Figure(Measure { over: Over::Distinct(_), .. }));
        *so_far = if counts_once { amount } else { so_far.saturating_add(amount) };
    }
}

fn checks<'a>(
    condition: &Condition<Arc<Field>>,
    fields: &'a Fields,
    probes: &mut Vec<Probe<'a>>,
) -> Result<Tree<Check>> {
    if condition.leaves().any(|term| term.field.is_metric()) {
        return condition
            .try_map(|term| Ok(Check { formula: formula(&term.field, fields, probes)?, test: Some(term.test()?) }));
    }
    probes.push(Probe::Hits(condition.try_map(|term| Result::<_>::Ok((fields.label(&term.field)?, term.test()?)))?));
    Ok(Tree::Leaf(Check { formula: vec![Step::Metric(probes.len() - 1)], test: None }))
}

fn formula<'a>(metric: &Field, fields: &'a Fields, probes: &mut Vec<Probe<'a>>) -> Result<Vec<Step<usize>>> {
    let Some(own) = &metric.formula else {
        probes.push(Probe::Figure(fields.measure(metric)?));
        return Ok(vec![Step::Metric(probes.len() - 1)]);
    };
    let mut steps = Vec::new();
    for step in own.steps() {
        match step {
            Step::Metric(name) => steps.extend(formula(&fields.catalog.resolve(name)?.0, fields, probes)?),
            Step::Number(number) => steps.push(Step::Number(*number)),
            Step::Apply(operator) => steps.push(Step::Apply(*operator)),
        }
    }
    Ok(steps)
}
