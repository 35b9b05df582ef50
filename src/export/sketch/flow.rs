//! A flow as an outline, with each line's count and its share of the line that it stands under.

use super::stroke::{Sketch, Stroke, Tone, widest};
use crate::{
    analysis::journey::{Branch, FlowTree, Fold},
    export::sparkline::bar,
    model::{Unit, journey::Direction},
    system::text,
};

const SHARE_WIDTH: usize = 8;
const SHORTEST_BAR: usize = 6;
const LONGEST_BAR: usize = 40;

pub fn flow(tree: &FlowTree, branches: &[Branch], width: usize) -> Sketch {
    let title = match tree.flow.direction {
        Direction::From => format!("After {}", tree.flow.page),
        Direction::To => format!("Before {}", tree.flow.page),
    };
    let total = Unit::Count.show_or_missing(tree.count, None);
    let count_width = 2 + text::width(&total);
    let room = width.saturating_sub(count_width + SHARE_WIDTH + 1);
    let name_width = widest(branches.iter().map(name).chain([title.clone()])).min(room.saturating_sub(SHORTEST_BAR));
    let bar_width = (room - name_width).min(LONGEST_BAR);

    let line = |branch: &Branch| {
        let tone = if matches!(branch.fold, Fold::End | Fold::Rest(_)) { Tone::Faint } else { Tone::Plain };
        vec![
            Stroke::left(&name(branch), name_width, tone),
            Stroke::right(&Unit::Count.show(branch.count, None), count_width, Tone::Plain),
            Stroke::right(&Unit::Fraction.show(branch.share, None), SHARE_WIDTH, Tone::Plain),
            Stroke::new(&format!(" {}", bar(branch.count / tree.count, bar_width)), Tone::Ink),
        ]
    };
    let head = vec![
        Stroke::left(&title, name_width, Tone::Strong),
        Stroke::right(&total, count_width, Tone::Strong),
        Stroke::right("Share", SHARE_WIDTH, Tone::Strong),
    ];
    Sketch { head: vec![head], body: branches.iter().map(line).collect(), foot: Vec::new() }
}

fn name(branch: &Branch) -> String {
    let sign = match branch.fold {
        Fold::Closed => '▸',
        Fold::Open => '▾',
        Fold::End => ' ',
        Fold::Rest(_) => '…',
    };
    format!("{}{sign} {}", "  ".repeat(branch.depth()), branch.name())
}
