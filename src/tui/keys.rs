//! Keys by name, and the commands that they are bound to.

use std::fmt;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::commands::{COMMANDS, Command};
use crate::{config::Config, error::Result, system::text};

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
        let named = KEY_NAMES.iter().find_map(|&(own, _, code)| own.eq_ignore_ascii_case(name).then_some(code));
        let function = || name.strip_prefix(['f', 'F'])?.parse().ok().filter(|n| (1..=24).contains(n)).map(KeyCode::F);
        Some(Self {
            code: named.or_else(function).or_else(|| name.parse().ok().map(KeyCode::Char))?,
            modifiers: KeyModifiers::NONE,
        })
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = match self.modifiers {
            KeyModifiers::CONTROL => "Ctrl-",
            KeyModifiers::ALT => "Alt-",
            _ => "",
        };
        match KEY_NAMES.iter().find(|&&(_, _, code)| code == self.code) {
            Some((_, shown, _)) => write!(f, "{prefix}{shown}"),
            None => write!(f, "{prefix}{}", self.code),
        }
    }
}

/// The keys in force: the user's own, and then the defaults that those leave free. So a key that a later release
/// adds never takes one of theirs.
#[derive(Clone, Debug)]
pub struct Keymap(Vec<(Key, Command)>);

impl Keymap {
    pub fn new(config: &Config) -> Result<Self> {
        let mut map = Self(Vec::new());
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
        for spec in COMMANDS.iter().filter(|spec| !config.keys.contains_key(spec.name)) {
            for key in spec.keys.split(' ').filter_map(Key::parse) {
                if map.command(key).is_none() {
                    map.0.push((key, spec.command));
                }
            }
        }
        Ok(map)
    }

    pub fn command(&self, key: Key) -> Option<Command> {
        self.0.iter().find_map(|&(own, command)| (own == key).then_some(command))
    }

    pub fn keys(&self, command: Command) -> impl Iterator<Item = String> {
        self.0.iter().filter(move |&&(_, own)| own == command).map(|(key, _)| key.to_string())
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
            keymap("[keys]\nexport = ['m']\nmetrics = ['m']").unwrap_err().cause,
            "config.toml, line 3: `m` is bound to both `metrics` and `export`"
        );
    }

    #[test]
    fn a_users_key_wins_over_a_default() {
        let own = keymap("[keys]\nquit = 'E'").unwrap();
        assert_eq!(own.command(Key::parse("E").unwrap()), Some(Command::Quit));
        assert_eq!(own.key(Command::ExportSeen), ":export_seen");
    }

    #[test]
    fn shift_and_alt_gr_do_not_hide_a_character() {
        for (c, modifiers) in [('G', KeyModifiers::SHIFT), ('[', KeyModifiers::CONTROL | KeyModifiers::ALT)] {
            assert_eq!(Some(Key::from(KeyEvent::new(KeyCode::Char(c), modifiers))), Key::parse(&c.to_string()));
        }
    }
}
