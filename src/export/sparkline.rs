//! Numbers as characters: a series in a row, a bar and a shade.

use crate::{
    analysis::Point,
    system::text::{self, Align},
};

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
/// Dotted, for a period of which only a part counts.
const PARTIAL_BARS: [char; 8] = ['⣀', '⣀', '⣤', '⣤', '⣶', '⣶', '⣿', '⣿'];
const ZERO: char = '·';
const BELOW_ZERO: char = '▾';

/// How high the largest value's bar is, in eighths of a row.
#[derive(Clone, Copy)]
pub enum Height {
    Full = 8,
    /// Short of the row above, so that sparklines in adjacent rows do not merge.
    Apart = 7,
}

/// One character of a sparkline, and the point that it shows.
pub type Mark = (char, Point);

/// At most `width` marks, on a scale from zero to the largest value.
///
/// A zero is a dot, so that it differs from a small value, and a missing value is a blank. When there are more
/// points than room, each mark shows the most unusual of its points, so that no spike or outage is averaged away.
/// When there is room to spare, every point is widened alike.
pub fn marks(points: &[Point], width: usize, height: Height) -> Vec<Mark> {
    let top = points.iter().map(|point| point.value).fold(0.0, f64::max);
    let length = length(points.len(), width);
    let eighths = height as usize;
    let usual = median(points);
    let oddness = |point: &Point| if point.mark().is_some() { f64::INFINITY } else { (point.value - usual).abs() };
    let mark = |n: usize| {
        let from = n * points.len() / length;
        let covered = &points[from..((n + 1) * points.len() / length).max(from + 1)];
        let known = covered.iter().filter(|point| !point.value.is_nan());
        let point = *known.max_by(|a, b| oddness(a).total_cmp(&oddness(b))).unwrap_or(&covered[0]);
        let bars = if point.partial { PARTIAL_BARS } else { BARS };
        let symbol = match point.value {
            value if value > 0.0 => bars[((value / top * eighths as f64).ceil() as usize).clamp(1, eighths) - 1],
            value if value < 0.0 => BELOW_ZERO,
            0.0 => ZERO,
            _ => ' ',
        };
        (symbol, point)
    };
    (0..length).map(mark).collect()
}

fn median(points: &[Point]) -> f64 {
    let mut values: Vec<f64> = points.iter().map(|point| point.value).filter(|value| !value.is_nan()).collect();
    let middle = values.len().saturating_sub(1) / 2;
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

/// How many marks `periods` points make in `width` columns.
pub fn length(periods: usize, width: usize) -> usize {
    width.checked_div(periods).map_or(0, |each| if each == 0 { width } else { periods * each.min(4) })
}

/// A bar that fills `share` of `width` columns, to half of one. Anything above zero shows.
/// It is lower than a row, so that the bars of adjacent rows do not merge.
pub fn bar(share: f64, width: usize) -> String {
    let halves = (share.clamp(0.0, 1.0) * width as f64 * 2.0).ceil() as usize;
    text::fit(&("▆".repeat(halves / 2) + &"▖".repeat(halves % 2)), width, Align::Left)
}

/// Each stands for a further quarter of the highest value.
pub const SHADES: [&str; 4] = ["░", "▒", "▓", "█"];

/// For a warmth from 0 to 1.
pub fn shade(warmth: f64) -> &'static str {
    if warmth == 0.0 {
        "·"
    } else {
        SHADES[((warmth * SHADES.len() as f64).ceil() as usize).clamp(1, SHADES.len()) - 1]
    }
}

/// The nearest ASCII character to one that gander draws with. Other characters stay as they are.
pub fn ascii(symbol: char) -> char {
    match symbol {
        '▁'..='█' => ['_', ',', '-', '~', '=', '+', '*', '#'][symbol as usize - '▁' as usize],
        '▖' | '▒' => '+',
        '▓' => '*',
        '─' | '–' | '━' | '┄' => '-',
        '│' | '┃' | '┊' => '|',
        '┌'..='╋' | '╭'..='╰' => '+',
        '·' | '…' | '░' => '.',
        '▲' | '↑' => '^',
        '▼' | '▾' | '↓' => 'v',
        '▸' | '›' | '→' => '>',
        '←' => '<',
        '⣀' | '⣤' | '⣶' | '⣿' => ':',
        'Δ' => 'D',
        '●' | '•' | '✓' | '\u{2801}'..='\u{28ff}' => '*',
        '○' | '◦' => 'o',
        '␀'..='␡' | '�' => '?',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line(values: &[f64], width: usize) -> String {
        let points: Vec<_> = values.iter().map(|&value| Point::from(value)).collect();
        marks(&points, width, Height::Full).into_iter().map(|mark| mark.0).collect()
    }

    #[test]
    fn it_starts_at_zero_and_tells_zero_from_little() {
        assert_eq!(line(&[0.0, 0.1, f64::NAN, 50.0, 100.0], 9), "·▁ ▄█");
        assert_eq!(line(&[99.0, 100.0], 5), "████");
        assert_eq!(line(&[], 5) + &line(&[1.0], 0), "");
    }

    #[test]
    fn a_partial_period_is_dotted() {
        let point = |value, partial| Point { partial, ..Point::from(value) };
        let marks = marks(&[point(8.0, false), point(3.0, true)], 2, Height::Full);
        assert_eq!(String::from_iter(marks.iter().map(|mark| mark.0)), "█⣤");
    }

    #[test]
    fn a_spike_survives_squeezing() {
        let mut values = [1.0; 365];
        values[200] = 80.0;
        assert_eq!(line(&values, 10), "▁▁▁▁▁█▁▁▁▁");
    }

    #[test]
    fn neither_an_outage_nor_a_spike_is_lost_among_merged_days() {
        let points = [40.0, 40.0, 40.0, 1.0, 40.0, 80.0].map(Point::from);
        assert_eq!(String::from_iter(marks(&points, 3, Height::Full).into_iter().map(|(symbol, _)| symbol)), "▄▁█");
    }
}
