//! A flow's routes as a tree.

use std::collections::HashSet;

use crate::model::{
    Dimension, Metric, Rollup, Table, Unit,
    journey::{Flow, Route},
};

/// How many of a page's neighbours are listed before the rest are asked for.
const LISTED: usize = 8;

#[derive(Clone, Debug)]
struct Node {
    page: String,
    count: f64,
    /// The commonest first.
    children: Vec<Self>,
}

/// `routes` are in order, and all alike before `depth`.
fn nodes(routes: &[Route], depth: usize) -> Vec<Node> {
    let node = |alike: &[Route]| {
        let page = alike[0].steps.get(depth)?.clone();
        Some(Node { page, count: alike.iter().map(|route| route.count).sum(), children: nodes(alike, depth + 1) })
    };
    let mut nodes: Vec<Node> =
        routes.chunk_by(|a, b| a.steps.get(depth) == b.steps.get(depth)).filter_map(node).collect();
    nodes.sort_by(|a, b| b.count.total_cmp(&a.count));
    nodes
}

/// What opening a line of the tree does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fold {
    Closed,
    Open,
    /// Nothing can follow it.
    End,
    /// It stands for this many neighbours that are not listed.
    Rest(usize),
}

/// One line of the tree.
pub struct Branch {
    /// The steps up to its own. For [`Fold::Rest`], those up to its parent's.
    pub steps: Vec<String>,
    pub fold: Fold,
    pub count: f64,
    /// Of its parent's count.
    pub share: f64,
}

impl Branch {
    /// How many lines it stands under.
    pub fn depth(&self) -> usize {
        self.steps.len() - usize::from(!matches!(self.fold, Fold::Rest(_)))
    }

    pub fn name(&self) -> String {
        match self.fold {
            Fold::Rest(pages) => format!("{pages} more"),
            _ => self.steps.last().cloned().unwrap_or_default(),
        }
    }
}

/// Which lines of a tree have been opened.
#[derive(Debug, Default)]
pub struct Unfolding {
    opened: HashSet<Vec<String>>,
    listed_whole: HashSet<Vec<String>>,
}

impl Unfolding {
    pub fn toggle(&mut self, branch: &Branch) {
        match branch.fold {
            Fold::Closed => self.opened.insert(branch.steps.clone()),
            Fold::Open => self.opened.remove(&branch.steps),
            Fold::Rest(_) => self.listed_whole.insert(branch.steps.clone()),
            Fold::End => false,
        };
    }
}

#[derive(Clone, Debug)]
pub struct FlowTree {
    pub flow: Flow,
    /// The views of its page.
    pub count: f64,
    children: Vec<Node>,
}

impl FlowTree {
    /// The tree, and a row for each route with the commonest first.
    pub fn with_table(flow: Flow, mut routes: Vec<Route>) -> (Self, Table) {
        routes.sort_by(|a, b| a.steps.cmp(&b.steps));
        let children = nodes(&routes, 0);
        let count = children.iter().fold(0.0, |sum, node| sum + node.count);
        routes.sort_by(|a, b| b.count.total_cmp(&a.count));

        let step = |depth: usize| {
            let mut column = Dimension::labelled(&format!("step_{}", depth + 1), &format!("Step {}", depth + 1));
            routes.iter().for_each(|route| column.push(route.steps.get(depth).map_or("", String::as_str)));
            column
        };
        let counts = Metric {
            label: "Count".into(),
            values: routes.iter().map(|route| route.count).collect(),
            total: count,
            ..Metric::new("count", Unit::Count, Rollup::Sum)
        };
        let table = Table::new((0..flow.depth).map(step).collect(), vec![counts], routes.len());
        (Self { flow, count, children }, table)
    }

    pub fn lines(&self, unfolding: &Unfolding) -> Vec<Branch> {
        let mut lines = Vec::new();
        self.add_lines(&self.children, &[], unfolding, &mut lines);
        lines
    }

    fn add_lines(&self, nodes: &[Node], above: &[String], unfolding: &Unfolding, lines: &mut Vec<Branch>) {
        let total: f64 = nodes.iter().map(|node| node.count).sum();
        let is_whole = nodes.len() <= LISTED + 1 || unfolding.listed_whole.contains(above);
        let (listed, rest) = nodes.split_at(if is_whole { nodes.len() } else { LISTED });
        for Node { page, count, children } in listed {
            let steps = [above, std::slice::from_ref(page)].concat();
            let fold = match unfolding.opened.contains(&steps) && steps.len() < self.flow.depth {
                _ if self.flow.ends_at(page) || steps.len() == Flow::MOST_DEPTH => Fold::End,
                true => Fold::Open,
                false => Fold::Closed,
            };
            lines.push(Branch { steps: steps.clone(), fold, count: *count, share: count / total });
            if fold == Fold::Open {
                self.add_lines(children, &steps, unfolding, lines);
            }
        }
        if !rest.is_empty() {
            let count = rest.iter().map(|node| node.count).sum();
            lines.push(Branch { steps: above.to_vec(), fold: Fold::Rest(rest.len()), count, share: count / total });
        }
    }

    /// For a drawing that cannot be opened: the two commonest ways on are, and from each the commonest to its end.
    pub fn outline(&self) -> Vec<Branch> {
        let leads_on = |node: &&Node| !node.children.is_empty();
        let mut unfolding = Unfolding::default();
        for first in self.children.iter().filter(leads_on).take(2) {
            let mut steps = Vec::new();
            for node in std::iter::successors(Some(first), |node| node.children.iter().find(leads_on)) {
                steps.push(node.page.clone());
                unfolding.opened.insert(steps.clone());
            }
        }
        self.lines(&unfolding)
    }
}
