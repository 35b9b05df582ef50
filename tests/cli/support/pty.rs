//! A program in a pseudo-terminal. The benchmark uses this too.

use std::{
    io::{Read, Write},
    process::Command,
    sync::mpsc::{self, Receiver},
    time::{Duration, Instant},
};

use base64::{Engine, engine::general_purpose::STANDARD};
use portable_pty::{Child, CommandBuilder, MasterPty, PtySize};

const PATIENCE: Duration = Duration::from_secs(90);

pub struct Pty {
    pub child: Box<dyn Child + Send + Sync>,
    #[cfg_attr(windows, expect(dead_code, reason = "there it only keeps the terminal open"))]
    pub master: Box<dyn MasterPty + Send>,
    pub parser: vt100::Parser,
    /// Every byte that the program has written.
    pub raw: Vec<u8>,
    input: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

impl Pty {
    pub fn spawn(command: &Command, cols: u16, rows: u16) -> Self {
        let pair = portable_pty::native_pty_system().openpty(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        let mut builder = CommandBuilder::new(command.get_program());
        builder.args(command.get_args());
        builder.env_clear();
        builder.env("TERM", "xterm-256color");
        command.get_envs().for_each(|(name, value)| builder.env(name, value.unwrap_or_default()));
        command.get_current_dir().into_iter().for_each(|folder| builder.cwd(folder));
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), mpsc::channel());
        std::thread::spawn(move || {
            let mut bytes = [0; 1 << 16];
            while reader.read(&mut bytes).is_ok_and(|read| read > 0 && sender.send(bytes[..read].to_vec()).is_ok()) {}
        });
        let (child, input) = (pair.slave.spawn_command(builder).unwrap(), pair.master.take_writer().unwrap());
        Self {
            child,
            master: pair.master,
            parser: vt100::Parser::new(rows.try_into().unwrap(), cols.try_into().unwrap(), 0),
            raw: Vec::new(),
            input,
            output,
        }
    }

    pub fn send(&mut self, keys: &str) -> &mut Self {
        self.input.write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Takes in the next output, if any comes in time.
    pub fn receive(&mut self, patience: Duration) -> bool {
        let Ok(bytes) = self.output.recv_timeout(patience) else { return false };
        self.parser.process(&bytes);
        // Windows' pseudo-console asks where the cursor is, and starts nothing until it is told.
        if bytes.windows(4).any(|sequence| sequence == b"\x1b[6n") {
            self.send("\x1b[1;1R");
        }
        self.raw.extend(bytes);
        true
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&str) -> bool) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        while !holds(&self.parser.screen().contents()) {
            let more = self.receive(deadline.saturating_duration_since(Instant::now()));
            assert!(more, "the screen never showed {what}:\n{}", self.parser.screen().contents());
        }
        self
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        self.until(text, |screen| screen.contains(text))
    }

    #[track_caller]
    pub fn matches(&mut self, pattern: &str) -> &mut Self {
        let wanted = regex::Regex::new(pattern).unwrap();
        self.until(pattern, |screen| wanted.is_match(screen))
    }

    /// Waits until `text` has left the screen.
    #[track_caller]
    pub fn lacks(&mut self, text: &str) -> &mut Self {
        self.until(&format!("anything but {text}"), |screen| !screen.contains(text))
    }

    /// The screen, once it has `text` and nothing more is drawn. Whatever is under way keeps a spinner turning.
    #[track_caller]
    pub fn settled(&mut self, text: &str) -> String {
        self.shows(text);
        while self.receive(Duration::from_millis(500)) {}
        self.parser.screen().contents()
    }

    /// The first text that the program has put on the clipboard.
    pub fn copied(&mut self) -> String {
        loop {
            let raw = String::from_utf8_lossy(&self.raw);
            if let Some((encoded, _)) = raw.split_once("\x1b]52;c;").and_then(|(_, rest)| rest.split_once('\x1b')) {
                return String::from_utf8(STANDARD.decode(encoded).unwrap()).unwrap();
            }
            assert!(self.receive(PATIENCE), "nothing was copied");
        }
    }

    /// Waits for the program to end, and gives its exit status.
    pub fn finish(&mut self) -> u32 {
        // On Windows the output does not end with the program.
        let deadline = Instant::now() + PATIENCE;
        while self.receive(Duration::from_millis(200)) || self.child.try_wait().unwrap().is_none() {
            assert!(Instant::now() < deadline, "it did not end:\n{}", self.parser.screen().contents());
        }
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}
