//! The tape and the manual, run so that they cannot rot.

use std::{fs, path::Path};

use crate::support::Gander;

#[test]
fn the_tape_plays() {
    let mut gander = Gander::demo();
    gander.flags = "--as-of 2026-12-15";
    let mut steps = include_str!("../../demo.tape").lines().skip_while(|line| !line.starts_with("Type"));
    let mut pty =
        gander.terminal(steps.next().unwrap().trim_start_matches("Type \"gander").trim_end_matches('"'), 140, 40);
    for step in steps.skip(1) {
        match step.split_once(' ').unwrap_or((step, "")) {
            ("Type", text) => pty.send(text.trim_matches('"')),
            ("Enter", _) => pty.send("\r"),
            ("Tab", _) => pty.send("\t"),
            ("Down", _) => pty.send("\x1b[B"),
            ("Left", _) => pty.send("\x1b[D"),
            ("Wait+Screen", pattern) => {
                let wanted = regex::Regex::new(pattern.trim_matches('/')).unwrap();
                pty.until(pattern, |screen| wanted.is_match(screen))
            }
            ("Sleep" | "#" | "", _) => continue,
            _ => panic!("the test does not know `{step}`"),
        };
    }
    assert_eq!(pty.finish(), 0);
    let export = gander.read("acme-example-sessions-date-sessionsource.csv");
    assert!(export.starts_with("date,sessionSource,sessions,sessions_previous,sessions_change\n"), "{export}");
}

/// In a `console` block, each `$ gander` line is run on the demo, and must print the lines below it, if there are
/// any. A block that starts with the comment `# file: NAME` is written to that file first.
#[test]
fn the_commands_in_the_manual_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut ran = 0;
    for page in
        fs::read_dir(root.join("docs")).unwrap().map(|page| page.unwrap().path()).chain([root.join("README.md")])
    {
        let (mut gander, text) = (Gander::demo(), fs::read_to_string(&page).unwrap());
        for (kind, block) in text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
            if let Some((name, content)) = block.strip_prefix("# file: ").and_then(|rest| rest.split_once('\n')) {
                gander.write(name, content);
            }
            for example in block.split("$ gander ").skip(1).filter(|_| kind == "console") {
                let (line, shown) = example.split_once('\n').unwrap();
                gander.flags =
                    if line.contains("--source") { "--as-of 2026-12-15" } else { "--source demo --as-of 2026-12-15" };
                let printed = gander.ok(line);
                assert!(shown.is_empty() || printed == shown, "{}: {line} printed\n{printed}", page.display());
                ran += 1;
            }
        }
    }
    assert!(ran > 20, "only {ran} commands were found");
}
