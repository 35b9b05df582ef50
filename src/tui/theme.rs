//! Styles. Colour only ever repeats what a mark, a word or an attribute already says.

use ratatui::style::{Color, Modifier, Style};

use crate::config::Palette;

/// The styles of one palette.
#[derive(Clone, Debug)]
pub struct Theme {
    pub accent: Style,
    pub rise: Style,
    pub fall: Style,
    pub warning: Style,
    /// For the lines of a chart, in turn.
    pub series: [Style; 6],
}

pub const BOLD: Style = Style::new().add_modifier(Modifier::BOLD);
pub const DIM: Style = Style::new().add_modifier(Modifier::DIM);
/// Reversed video shows on any background.
pub const SELECTED: Style = Style::new().add_modifier(Modifier::REVERSED);
pub const UNDERLINED: Style = Style::new().add_modifier(Modifier::UNDERLINED);

impl Theme {
    pub fn new(palette: Palette) -> Self {
        let colors = match palette {
            Palette::Terminal => [Color::Cyan, Color::Magenta, Color::Green, Color::Yellow, Color::Blue, Color::Red],
            Palette::Light => [25, 127, 28, 130, 55, 160].map(Color::Indexed),
            Palette::Dark => [80, 176, 114, 221, 111, 210].map(Color::Indexed),
            Palette::None => [Color::Reset; 6],
        };
        let series = colors.map(|color| Style::new().fg(color));
        // The terminal's own yellow is hard to read on white.
        let warning = series[if palette == Palette::Terminal { 1 } else { 3 }];
        Self { accent: series[0], rise: series[2], fall: series[5], warning, series }
    }

    /// For a change that is good news, bad news or neither.
    pub fn news(&self, is_good: Option<bool>) -> Style {
        match is_good {
            Some(true) => self.rise,
            Some(false) => self.fall,
            None => Style::new(),
        }
    }
}
