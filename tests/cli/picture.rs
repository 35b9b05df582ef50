//! Draws the manual's pictures from the real screen: `cargo test --test cli picture -- --ignored`.

use std::fmt::Write;

use vt100::{Cell, Color};

use crate::support::{Gander, Pty};

const WIDTH: f32 = 9.0;
const HEIGHT: f32 = 19.0;
const MARGIN: f32 = 14.0;
const BACKGROUND: &str = "#171b22";
const COLORS: [&str; 8] = ["#171b22", "#f07f7f", "#7fd18b", "#e8c56b", "#7fa8f0", "#d79bea", "#5cc8d7", "#dbe1ea"];

/// The column and the row of each bit of a Braille character.
const DOTS: [(f32, f32); 8] = [(0., 0.), (0., 1.), (0., 2.), (1., 0.), (1., 1.), (1., 2.), (0., 3.), (1., 3.)];

/// A path, if `character` is part of a border.
fn border(character: char, x: f32, y: f32) -> Option<String> {
    let (middle, right) = (x + WIDTH / 2.0, x + WIDTH);
    let (centre, bottom) = (y + HEIGHT / 2.0, y + HEIGHT);
    Some(match character {
        '─' => format!("M{x} {centre}H{right}"),
        '│' => format!("M{middle} {y}V{bottom}"),
        '┬' => format!("M{x} {centre}H{right}M{middle} {centre}V{bottom}"),
        '┼' => format!("M{x} {centre}H{right}M{middle} {y}V{centre}"),
        '┤' => format!("M{middle} {y}V{bottom}M{x} {centre}H{middle}"),
        '╭' => format!("M{right} {centre}Q{middle} {centre} {middle} {bottom}"),
        '╮' => format!("M{x} {centre}Q{middle} {centre} {middle} {bottom}"),
        '╰' => format!("M{right} {centre}Q{middle} {centre} {middle} {y}"),
        '╯' => format!("M{x} {centre}Q{middle} {centre} {middle} {y}"),
        _ => return None,
    })
}

fn dots(braille: char, x: f32, y: f32) -> String {
    let raised = DOTS.into_iter().enumerate().filter(|(bit, _)| braille as u32 >> bit & 1 == 1);
    raised.map(|(_, (column, row))| format!("M{} {}h.1", x + 2.25 + 4.5 * column, y + 2.4 + 4.75 * row)).collect()
}

/// Bars, dots and borders are drawn as shapes, so that they join up whatever fonts the viewer has.
fn glyph(cell: &Cell, x: f32, y: f32) -> String {
    let color = COLORS[if let Color::Idx(n) = cell.fgcolor() { usize::from(n % 8) } else { 7 }];
    let ink = if cell.inverse() { BACKGROUND } else { color };
    let faint = if cell.dim() { " opacity='.55'" } else { "" };
    let bar = |width: f32, height: f32| {
        format!("<path d='M{x} {}h{width}v-{height}H{x}z' fill='{ink}'{faint}/>", y + HEIGHT - 2.0)
    };
    let shape = match cell.contents().chars().next().unwrap_or(' ') {
        ' ' => String::new(),
        low @ '▁'..='▇' => bar(WIDTH, (low as u32 - 0x2580) as f32 * 2.0),
        narrow @ '█'..='▏' => bar((0x2590 - narrow as u32) as f32 * WIDTH / 8.0, 16.0),
        braille @ '\u{2800}'..='\u{28ff}' => {
            format!("<path d='{}' stroke='{ink}' stroke-width='2.6' stroke-linecap='round'/>", dots(braille, x, y))
        }
        line if let Some(path) = border(line, x, y) => format!("<path d='{path}' fill='none' stroke='{ink}'{faint}/>"),
        letter => {
            let bold = if cell.bold() { " font-weight='700'" } else { "" };
            let (middle, baseline) = (x + WIDTH / 2.0, y + 14.5);
            format!("<text x='{middle}' y='{baseline}' fill='{ink}'{faint}{bold}>&#{};</text>", letter as u32)
        }
    };
    match cell.inverse() {
        true => format!("<path d='M{x} {y}h{WIDTH}v{HEIGHT}H{x}z' fill='{color}'/>{shape}"),
        false => shape,
    }
}

#[test]
#[ignore = "rewrites the pictures in assets/"]
fn pictures() {
    let gander = Gander::demo();
    let mut pty = gander.terminal("", 132, 34);
    pty.shows("newsletter")
        .until("the whole tree", |screen| screen.contains("Purchase") && !screen.contains("Loading"));
    save(&mut pty, "screenshot");

    let fall = "-m revenue -d date,channel --compare previous --range 2026-09-28..2026-10-18";
    let mut pty = gander.terminal(&format!("explore acme.example {fall}"), 112, 24);
    pty.shows("Total").send("zW").shows("Safari");
    save(&mut pty, "explanation");
}

fn save(pty: &mut Pty, name: &str) {
    pty.settled("");
    let (rows, columns) = pty.parser.screen().size();
    let (rows, columns): (u16, u16) = (rows.into(), columns.into());
    let (width, height) = (f32::from(columns) * WIDTH + 2.0 * MARGIN, f32::from(rows) * HEIGHT + 2.0 * MARGIN);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='DejaVu Sans Mono,Menlo,Consolas,monospace' font-size='15' text-anchor='middle'>\n\
         <rect width='100%' height='100%' rx='10' fill='{BACKGROUND}'/>\n"
    );
    for row in 0..rows {
        let cells = (0..columns).map(|column| {
            glyph(
                pty.parser.screen().cell(row, column).unwrap(),
                MARGIN + f32::from(column) * WIDTH,
                MARGIN + f32::from(row) * HEIGHT,
            )
        });
        writeln!(svg, "{}", cells.collect::<String>()).unwrap();
    }
    std::fs::write(format!("{}/assets/{name}.svg", env!("CARGO_MANIFEST_DIR")), svg + "</svg>\n").unwrap();
}
