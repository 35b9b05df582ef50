//! A large file is grouped as it is read, and one in a pipe is read whole. Nobody should be able to tell.

use std::fs::File;

use crate::support::Gander;

/// Over 2 MiB of rows. Each has a wide cell, so that there are few of them, and figures repeat, so that few are
/// typed. Only the first half has cells that need their quotes, since the scan has a way for each kind.
fn made_up(seed: u64, time: fn(u32) -> String, separator: &str, mark: &str) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    let towns = ["Ely", "\"Rye\"", "Málaga", "Ma\u{301}laga", "(not set)", "'=1", "\"St \"\"Ives\"\"\"", "=\"007\""];
    let mut text = ["Time", "Town", "Opened", "Note", "Views", "Users", "Revenue", "Bounce rate\r\n"].join(separator);
    for row in 0..7000 {
        let (towns, inside) = if row < 3500 { (&towns[..], ";,\n") } else { (&towns[..6], "") };
        let cells = [
            time(row),
            if row == 3500 { "Deal".into() } else { rng.choice(towns).unwrap().to_string() },
            format!("2020-01-{}", rng.u8(13..16)),
            format!("\"{}{inside}{}\"", "n".repeat(300), rng.u8(..3)),
            if rng.u8(..9) == 0 { String::new() } else { rng.u32(..70).pow(2).to_string() },
            rng.u8(..).to_string(),
            format!("{}{mark}{:02}", rng.i16(-2..40) * 23, rng.u8(..4) * 33),
            format!("{}%", rng.u8(..100)),
        ];
        text += &(cells.join(separator) + "\r\n");
    }
    text
}

#[test]
fn the_answer_and_its_notes_are_the_same_either_way() {
    let days: fn(u32) -> String = |row| format!("2025-03-{:02}", 1 + row / 500 * 2);
    let minutes: fn(u32) -> String = |row| format!("2025-03-{:02} {:02}:{:02}:07", 1 + row / 500, row % 24, row % 60);
    let gander = Gander::new();
    for file in [made_up(1, days, ",", "."), made_up(2, minutes, ";", ",")] {
        gander.write("in.csv", file);
        for query in [
            "-d Town",
            "-m Views,Users --format table",
            "-d Town -m 'Bounce rate,Revenue' --format table",
            "-d Opened -m Views",
            "-d date,Town -m Views --format table",
            "-d Town -m Revenue -f 'Opened=@14' --calc each=Revenue/Users --sort -each",
            "-d Town -m Views --range 2025-03-08..2025-03-14 --compare previous",
            "-d Twon -m Views",
        ] {
            let scanned = gander.command(&format!("open in.csv {query}")).output().unwrap();
            let piped = gander
                .command(&format!("open {query}"))
                .stdin(File::open(gander.path("in.csv")).unwrap())
                .output()
                .unwrap();
            assert_eq!(scanned, piped, "{query}");
            assert_eq!(scanned.status.success(), !query.contains("Twon"), "{query}: {scanned:?}");
        }
    }
}
