//! Draws the manual's pictures from the real screen: `cargo test --test cli picture -- --ignored`.

use std::fmt::Write;

use vt100::{Cell, Color};

use crate::{pty::Pty, support::Gander};

const CELL: (f32, f32) = (9.0, 19.0);
const MARGIN: f32 = 14.0;
const BACKGROUND: &str = "#171b22";
const COLORS: [&str; 8] = ["#171b22", "#f07f7f", "#7fd18b", "#e8c56b", "#7fa8f0", "#d79bea", "#5cc8d7", "#dbe1ea"];

/// Bars, dots and borders are drawn as shapes, so that they join up whatever fonts the viewer has.
fn glyph(cell: &Cell, x: f32, y: f32) -> String {
    let (width, height) = CELL;
    let color = COLORS[if let Color::Idx(n) = cell.fgcolor() { usize::from(n % 8) } else { 7 }];
    let (ink, behind) = if cell.inverse() {
        (BACKGROUND, format!("<path d='M{x} {y}h{width}v{height}H{x}z' fill='{color}'/>"))
    } else {
        (color, String::new())
    };
    let (faint, (middle, centre), (right, bottom)) =
        (if cell.dim() { " opacity='.55'" } else { "" }, (x + width / 2.0, y + height / 2.0), (x + width, y + height));
    let stroke = |path: String| format!("<path d='{path}' fill='none' stroke='{ink}'{faint}/>");
    let shape = match cell.contents().chars().next().unwrap_or(' ') {
        ' ' => String::new(),
        bar @ '▁'..='▇' => format!(
            "<path d='M{x} {}h{width}v-{}H{x}z' fill='{ink}'{faint}/>",
            bottom - 2.0,
            (bar as u32 - 0x2580) as f32 * 2.0
        ),
        bar @ '█'..='▏' => format!(
            "<path d='M{x} {}h{}v-16H{x}z' fill='{ink}'{faint}/>",
            bottom - 2.0,
            (0x2590 - bar as u32) as f32 * width / 8.0
        ),
        dots @ '\u{2800}'..='\u{28ff}' => {
            let places = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]
                .into_iter()
                .enumerate()
                .filter(|(bit, _)| dots as u32 >> bit & 1 == 1);
            let path: String = places
                .map(|(_, (column, row))| {
                    format!("M{} {}h.1", x + 2.25 + 4.5 * column as f32, y + 2.4 + 4.75 * row as f32)
                })
                .collect();
            format!("<path d='{path}' stroke='{ink}' stroke-width='2.6' stroke-linecap='round'/>")
        }
        '─' => stroke(format!("M{x} {centre}H{right}")),
        '│' => stroke(format!("M{middle} {y}V{bottom}")),
        '┬' => stroke(format!("M{x} {centre}H{right}M{middle} {centre}V{bottom}")),
        '┼' => stroke(format!("M{x} {centre}H{right}M{middle} {y}V{centre}")),
        '┤' => stroke(format!("M{middle} {y}V{bottom}M{x} {centre}H{middle}")),
        '╭' => stroke(format!("M{right} {centre}Q{middle} {centre} {middle} {bottom}")),
        '╮' => stroke(format!("M{x} {centre}Q{middle} {centre} {middle} {bottom}")),
        '╰' => stroke(format!("M{right} {centre}Q{middle} {centre} {middle} {y}")),
        '╯' => stroke(format!("M{x} {centre}Q{middle} {centre} {middle} {y}")),
        other => format!(
            "<text x='{middle}' y='{}' fill='{ink}'{faint}{}>&#{};</text>",
            y + 14.5,
            if cell.bold() { " font-weight='700'" } else { "" },
            other as u32
        ),
    };
    behind + &shape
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
    let (width, height) = (f32::from(columns) * CELL.0 + 2.0 * MARGIN, f32::from(rows) * CELL.1 + 2.0 * MARGIN);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' font-family='DejaVu Sans Mono,Menlo,Consolas,monospace' font-size='15' text-anchor='middle'>\n\
         <rect width='100%' height='100%' rx='10' fill='{BACKGROUND}'/>\n"
    );
    for row in 0..rows {
        let cells = (0..columns).map(|column| {
            glyph(
                pty.parser.screen().cell(row, column).unwrap(),
                MARGIN + f32::from(column) * CELL.0,
                MARGIN + f32::from(row) * CELL.1,
            )
        });
        writeln!(svg, "{}", cells.collect::<String>()).unwrap();
    }
    std::fs::write(format!("{}/assets/{name}.svg", env!("CARGO_MANIFEST_DIR")), svg + "</svg>\n").unwrap();
}
