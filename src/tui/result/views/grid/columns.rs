//! Which columns of a grid fit on screen, and how wide each is.

use crate::tui::result::viewport::Cursor;

pub const GAP: usize = 2;

/// How wide a column can be.
#[derive(Clone, Copy)]
pub struct Need {
    pub least: usize,
    /// With nothing cut.
    pub whole: usize,
}

impl Need {
    pub fn exactly(width: usize) -> Self {
        Self { least: width, whole: width }
    }
}

/// The outcome of [`fit`].
pub struct Fitted {
    /// Each column on screen, with its width.
    pub columns: Vec<(usize, usize)>,
    pub spare: usize,
    /// Whether more columns lie to the right.
    pub more: bool,
}

/// Keeps the first `frozen` of `columns` in place, and scrolls the others until the cursor's is on screen.
/// `need` is asked only about columns near the screen, since a pivot can have thousands.
pub fn fit(columns: &[usize], frozen: usize, cursor: &mut Cursor, room: usize, need: impl Fn(usize) -> Need) -> Fitted {
    let needs = vec![std::cell::OnceCell::new(); columns.len()];
    let need = |n: usize| *needs[n].get_or_init(|| need(columns[n]));
    let within = |room: usize, candidates: &mut dyn Iterator<Item = usize>| {
        let mut used = 0;
        let fits = |&n: &usize| {
            used += need(n).least + GAP;
            used <= room
        };
        candidates.take_while(fits).collect::<Vec<_>>()
    };
    // Frozen columns must leave room for the others.
    let frozen = within(room * 3 / 4, &mut (0..frozen.min(columns.len()))).len();
    let left = room - (0..frozen).map(|n| need(n).least + GAP).sum::<usize>();
    if let Some(at) = columns.iter().position(|&column| column == cursor.column).filter(|&at| at >= frozen) {
        let first_that_fits = |last: usize| last + 1 - within(left, &mut (frozen..=last).rev()).len().max(1) - frozen;
        let furthest = (at - frozen).min(first_that_fits(columns.len() - 1));
        cursor.skipped = cursor.skipped.min(furthest).max(first_that_fits(at));
    } else {
        cursor.skipped = 0;
    }
    let first = frozen + cursor.skipped;
    let count = within(left, &mut (first..columns.len())).len().max(1);
    let shown: Vec<usize> = (0..frozen).chain((first..columns.len()).take(count)).collect();

    let mut widths: Vec<usize> = shown.iter().map(|&n| need(n).least).collect();
    let mut spare = room.saturating_sub(widths.iter().map(|width| width + GAP).sum());
    // Spare room goes to text that was cut, the narrowest first.
    while let Some(n) =
        (0..shown.len()).filter(|&n| spare > 0 && widths[n] < need(shown[n]).whole).min_by_key(|&n| widths[n])
    {
        widths[n] += 1;
        spare -= 1;
    }
    Fitted {
        columns: shown.iter().map(|&n| columns[n]).zip(widths).collect(),
        spare,
        more: first + count < columns.len(),
    }
}
