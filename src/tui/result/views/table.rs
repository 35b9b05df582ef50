//! Every row.

use ratatui::{Frame, layout::Rect};

use super::{
    grid,
    view::{Drawn, Stage, Viewer},
};
use crate::{engine::Answer, report::View, tui::result::viewport::Lines};

pub struct TableView;

impl Viewer for TableView {
    fn kind(&self) -> View {
        View::Table
    }

    fn suits(&self, _: &Answer) -> bool {
        true
    }

    fn lines(&self) -> Lines {
        Lines::Rows
    }

    fn draw(&self, frame: &mut Frame, area: Rect, mut stage: Stage) -> Drawn {
        grid::draw(frame, area, &mut stage)
    }
}
