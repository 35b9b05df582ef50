//! Where the last frame put the things that can be clicked.

use ratatui::layout::{Position, Rect};

#[derive(Debug)]
pub struct Spots<T>(Vec<(Rect, T)>);

impl<T> Default for Spots<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> Spots<T> {
    pub fn add(&mut self, area: Rect, thing: T) {
        self.0.push((area, thing));
    }

    /// Adds the `width` columns of `area` that start `from` its left edge.
    pub fn add_within(&mut self, area: Rect, from: usize, width: usize, thing: T) {
        let [from, width] = [from, width].map(|columns| columns.min(area.width.into()) as u16);
        self.add(Rect { x: area.x + from, width: width.min(area.width - from), ..area }, thing);
    }

    pub fn at(&self, position: Position) -> Option<T> {
        self.0.iter().find(|(area, _)| area.contains(position)).map(|&(_, thing)| thing)
    }
}
