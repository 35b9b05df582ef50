//! The one command table. Key lookup, hints, help, the palette and the configuration all read it.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use crate::{config::Config, error::Result, system::text};

/// One command.
#[derive(Debug)]
pub struct Spec {
    pub command: Command,
    /// What the configuration calls it.
    pub name: &'static str,
    /// Its default keys, separated by spaces.
    keys: &'static str,
    pub group: &'static str,
    pub label: &'static str,
}

macro_rules! commands {
    ($($group:literal { $($command:ident $name:literal $keys:literal $label:literal,)+ })+) => {
        /// Something that the user can ask for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Command { $($($command,)+)+ }

        pub const COMMANDS: &[Spec] = &[$($(Spec { command: Command::$command, name: $name, keys: $keys, group: $group, label: $label },)+)+];
    };
}

commands! {
    "Ask" {
        Metrics "metrics" "m" "Pick metrics",
        Dimensions "dimensions" "d" "Pick dimensions",
        Filter "filter" "f" "Filter",
        Time "time" "t" "Time range",
        Earlier "earlier" "[" "Step the range back",
        Later "later" "]" "Step the range forward",
        Grain "grain" "T" "Hour, day, week, month or year",
        Compare "compare" "c" "Compare: previous period, year, off",
        CompareWith "compare_with" "" "Compare with the same weekdays, or any range",
        Delta "delta" "" "Show the difference beside the change, or not",
        Pivot "pivot" "p" "Pivot a dimension into columns",
        Calculate "calculate" "=" "Add a calculated metric",
        Segment "segment" "S" "Pick a segment",
        All "all" "~" "~all at this level; again, wider",
        Undo "undo" "u" "Undo",
        Redo "redo" "U" "Redo",
        Refresh "refresh" "r" "Refresh",
        Live "live" "L" "Live view of the last 30 minutes",
        Top "top" "" "Keep only the top series",
        Backfill "backfill" "" "Turn backfill off or on",
        Unsampled "unsampled" "" "Avoid sampling, or stop avoiding it",
    }
    "Look" {
        Open "open" "enter" "Open, or drill into the row",
        Back "back" "backspace" "Go back",
        NextView "view" "v" "Next view: Trends, Table, Chart",
        Sort "sort" "s" "Sort by this column; again, reverse",
        NextMetric "next_metric" "M" "Draw the next metric",
        Find "find" "/" "Find a row, or a node in the tree",
        FindNext "find_next" "n" "Find the next",
        Detail "detail" "i" "Show the whole row",
        Notices "notices" "!" "Show all notices",
        Remove "remove" "x delete" "Hide a column; remove a field or tile",
        Unhide "unhide" "X" "Show hidden columns",
        Decrease "decrease" "<" "Narrow a column; move a field or tile",
        Increase "increase" ">" "Widen a column; move a field or tile",
        Freeze "freeze" "F" "Freeze the columns up to this one",
        Zoom "zoom" "z" "Hide or show the tree",
    }
    "Keep" {
        Export "export" "e" "Export the view",
        CopyCell "copy_cell" "y" "Copy the cell",
        CopyQuery "copy_query" "Y" "Copy the view as a command line",
        Reports "reports" "o" "Open a report",
        Save "save" "w" "Save as a report, or save the dashboard",
        Dashboards "dashboards" "D" "Open a dashboard",
        AddTile "add_tile" "a" "Add a report to the dashboard",
        ManageReports "manage_reports" "O" "Show, copy, rename, move or remove reports",
        ImportReport "import_report" "" "Import a report",
        History "history" "H" "Earlier queries",
        ClearHistory "clear_history" "" "Clear the history",
        Ledger "ledger" "$" "Show the cost ledger",
    }
    "Move" {
        Up "up" "up k" "Up",
        Down "down" "down j" "Down",
        Left "left" "left h" "Left",
        Right "right" "right l" "Right",
        First "first" "g home" "First",
        Last "last" "G end" "Last",
        PageUp "page_up" "pageup" "A page up",
        PageDown "page_down" "pagedown" "A page down",
        NextPane "next_pane" "tab" "Next pane",
        PreviousPane "previous_pane" "backtab" "Previous pane",
        FocusTree "focus_tree" "1" "The tree",
        FocusQuery "focus_query" "2" "The query",
        FocusResult "focus_result" "3" "The result",
    }
    "gander" {
        Palette "palette" ":" "Command palette",
        Help "help" "?" "Help",
        Cancel "cancel" "esc" "Close, or cancel the query",
        Source "source" "" "Switch source",
        SignIn "sign_in" "" "Sign in to Google",
        Mouse "mouse" "" "Turn the mouse on or off",
        Suspend "suspend" "ctrl-z" "Suspend",
        Quit "quit" "q ctrl-c" "Quit",
    }
}

/// Key names in the configuration, and how the screen shows them.
const KEY_NAMES: [(&str, &str, KeyCode); 15] = [
    ("up", "↑", KeyCode::Up),
    ("down", "↓", KeyCode::Down),
    ("left", "←", KeyCode::Left),
    ("right", "→", KeyCode::Right),
    ("enter", "Enter", KeyCode::Enter),
    ("backspace", "Backspace", KeyCode::Backspace),
    ("delete", "Del", KeyCode::Delete),
    ("tab", "Tab", KeyCode::Tab),
    ("backtab", "Shift-Tab", KeyCode::BackTab),
    ("esc", "Esc", KeyCode::Esc),
    ("home", "Home", KeyCode::Home),
    ("end", "End", KeyCode::End),
    ("pageup", "PgUp", KeyCode::PageUp),
    ("pagedown", "PgDn", KeyCode::PageDown),
    ("space", "Space", KeyCode::Char(' ')),
];

/// A key, with Shift left out: some terminals report it with a capital and some do not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key {
    pub code: KeyCode,
    pub modifiers: KeyModifiers,
}

impl From<KeyEvent> for Key {
    fn from(event: KeyEvent) -> Self {
        let modifiers = event.modifiers & (KeyModifiers::CONTROL | KeyModifiers::ALT);
        // Windows reports AltGr as both.
        let is_alt_gr =
            modifiers == KeyModifiers::CONTROL | KeyModifiers::ALT && matches!(event.code, KeyCode::Char(_));
        Self { code: event.code, modifiers: if is_alt_gr { KeyModifiers::NONE } else { modifiers } }
    }
}

impl Key {
    pub fn parse(name: &str) -> Option<Self> {
        for (prefix, modifiers) in [("ctrl-", KeyModifiers::CONTROL), ("alt-", KeyModifiers::ALT)] {
            if let Some(rest) = name.strip_prefix(prefix) {
                return Some(Self { modifiers, ..Self::parse(rest).filter(|key| key.modifiers.is_empty())? });
            }
        }
        let named = KEY_NAMES.iter().find(|known| known.0.eq_ignore_ascii_case(name)).map(|known| known.2);
        let function = || name.strip_prefix(['f', 'F'])?.parse().ok().filter(|n| (1..=24).contains(n)).map(KeyCode::F);
        Some(Self {
            code: named.or_else(function).or_else(|| name.parse().ok().map(KeyCode::Char))?,
            modifiers: KeyModifiers::NONE,
        })
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = [(KeyModifiers::CONTROL, "Ctrl-"), (KeyModifiers::ALT, "Alt-")]
            .into_iter()
            .find(|known| known.0 == self.modifiers);
        f.write_str(prefix.map_or("", |known| known.1))?;
        KEY_NAMES
            .iter()
            .find(|known| known.2 == self.code)
            .map_or_else(|| self.code.to_string(), |known| known.1.to_owned())
            .fmt(f)
    }
}

/// The keys in force: the defaults, with the user's in place of those that they rebind.
#[derive(Clone, Debug)]
pub struct Keymap(Vec<(Key, Command)>);

impl Keymap {
    pub fn new(config: &Config) -> Result<Self> {
        let defaults = COMMANDS.iter().filter(|spec| !config.keys.contains_key(spec.name));
        let mut map = Self(
            defaults
                .flat_map(|spec| spec.keys.split(' ').filter_map(Key::parse).map(|key| (key, spec.command)))
                .collect(),
        );
        for (name, keys) in &config.keys {
            let spec = COMMANDS.iter().find(|spec| spec.name == name.get_ref()).ok_or_else(|| {
                let advice = text::suggest(
                    name.get_ref(),
                    COMMANDS.iter().map(|spec| spec.name),
                    "`gander config` lists the commands.",
                );
                config.fault(name, format!("there is no command `{name}`")).advise(advice)
            })?;
            for given in keys.names() {
                let key = Key::parse(given).ok_or_else(|| {
                    config
                        .fault(name, format!("`{given}` is not a key"))
                        .advise("Write a character, or a name such as enter, f5 or ctrl-e.")
                })?;
                if let Some(other) = map.command(key).filter(|&other| other != spec.command) {
                    let other = COMMANDS[other as usize].name;
                    return Err(config
                        .fault(name, format!("`{given}` is bound to both `{name}` and `{other}`"))
                        .advise(format!("Give `{other}` another key, or [].")));
                }
                map.0.push((key, spec.command));
            }
        }
        Ok(map)
    }

    pub fn command(&self, key: Key) -> Option<Command> {
        self.0.iter().find(|bound| bound.0 == key).map(|bound| bound.1)
    }

    pub fn keys(&self, command: Command) -> impl Iterator<Item = String> {
        self.0.iter().filter(move |bound| bound.1 == command).map(|bound| bound.0.to_string())
    }

    /// The key to name in a hint.
    pub fn key(&self, command: Command) -> String {
        self.keys(command).next().unwrap_or_else(|| format!(":{}", COMMANDS[command as usize].name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::SAMPLE;

    fn keymap(text: &str) -> Result<Keymap> {
        Keymap::new(&Config::parse(text, "config.toml".into())?)
    }

    #[test]
    fn the_sample_configuration_has_every_command_with_its_keys() {
        let uncommented = SAMPLE.split_once("[keys]").unwrap().1.replace("\n# ", "\n");
        let config = Config::parse(&format!("[keys]{uncommented}"), "sample".into()).unwrap();
        for spec in COMMANDS {
            assert_eq!(config.keys[spec.name].names().join(" "), spec.keys, "{}", spec.name);
        }
        // Binding them one by one is what finds two defaults on one key.
        Keymap::new(&config).unwrap();
    }

    #[test]
    fn keys_can_be_moved_but_not_shared() {
        let moved = keymap("[keys]\nexport = 'ctrl-e'\nquit = ['e']").unwrap();
        assert_eq!(
            ["ctrl-e", "e", "q"].map(|key| moved.command(Key::parse(key).unwrap())),
            [Some(Command::Export), Some(Command::Quit), None]
        );
        assert_eq!(
            keymap("[keys]\n\nexport = ['m']").unwrap_err().cause,
            "config.toml, line 3: `m` is bound to both `export` and `metrics`"
        );
    }

    #[test]
    fn shift_and_alt_gr_do_not_hide_a_character() {
        for (c, modifiers) in [('G', KeyModifiers::SHIFT), ('[', KeyModifiers::CONTROL | KeyModifiers::ALT)] {
            assert_eq!(Some(Key::from(KeyEvent::new(KeyCode::Char(c), modifiers))), Key::parse(&c.to_string()));
        }
    }
}
