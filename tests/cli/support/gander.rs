//! A gander with a home of its own, which can reach nothing but loopback.

use std::{
    collections::BTreeMap,
    fs,
    path::PathBuf,
    process::{Command, Stdio},
};

use super::Pty;

const BINARY: &str = env!("CARGO_BIN_EXE_gander");

pub struct Gander {
    folder: tempfile::TempDir,
    pub env: BTreeMap<&'static str, String>,
    /// Arguments that go before those of every run.
    pub flags: &'static str,
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Gander {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let inside = |name: &str| folder.path().join(name).display().to_string();
        let env = [
            ("HOME", inside("user")),
            ("GANDER_HOME", inside("home")),
            ("GANDER_ENDPOINT", "http://127.0.0.1:1".into()),
            ("DBUS_SESSION_BUS_ADDRESS", format!("unix:path={}", inside("no-bus"))),
            // Where there is no bus to hide the keyring with, and no `HOME` to move gander's folders with.
            ("GANDER_NO_KEYRING", "1".into()),
            ("XDG_CONFIG_HOME", inside("user/.config")),
            ("XDG_DATA_HOME", inside("user/.local/share")),
            ("XDG_STATE_HOME", inside("user/.local/state")),
            ("CLOUDSDK_CONFIG", inside("user/.config/gcloud")),
            // So that no browser is opened, and the clipboard is left alone.
            ("SSH_CONNECTION", "test".into()),
        ];
        // Windows has no sockets without the first, and no temporary files without the second.
        let inherited = ["SYSTEMROOT", "TEMP"].into_iter().filter_map(|name| Some((name, std::env::var(name).ok()?)));
        Self { env: env.into_iter().chain(inherited).collect(), folder, flags: "" }
    }

    pub fn local() -> Self {
        Self { flags: "--source local", ..Self::new() }
    }

    /// On the demo, which takes seconds to make, and so is shared by all tests until the binary is built again.
    pub fn demo() -> Self {
        static MADE: std::sync::Once = std::sync::Once::new();
        let mut gander = Self { flags: "--source demo --as-of 2026-12-15", ..Self::new() };
        gander.env.remove("GANDER_HOME");
        gander.env.insert("XDG_CACHE_HOME", concat!(env!("CARGO_TARGET_TMPDIR"), "/demo").into());
        MADE.call_once(|| {
            let stamp = concat!(env!("CARGO_TARGET_TMPDIR"), "/demo-made-by");
            let build = format!("{:?}", fs::metadata(BINARY).unwrap().modified().unwrap());
            if !fs::read_to_string(stamp).is_ok_and(|earlier| earlier == build) {
                gander.ok("cache clear");
            }
            gander.ok("query acme.example -m sessions");
            fs::write(stamp, build).unwrap();
        });
        gander
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Has it find a person's credentials as gcloud stores them, in the place of a token.
    pub fn use_gcloud_credentials(&mut self) {
        let user = r#"{"type": "authorized_user", "client_id": "i", "client_secret": "hush", "refresh_token": "hush"}"#;
        self.write("user.json", user);
        self.env.remove("GANDER_TOKEN");
        self.env.insert("GOOGLE_APPLICATION_CREDENTIALS", "user.json".into());
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(shlex::split(&format!("{} {line}", self.flags)).unwrap());
        command.env_clear().envs(&self.env).current_dir(self.folder.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        let done = self.command(line).output().unwrap();
        let [out, err] = [done.stdout, done.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Run { status: done.status.code().unwrap_or(-1), out, err }
    }

    /// Standard output of a run that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let run = self.run(line);
        assert_eq!(run.status, 0, "{line}: {}", run.err);
        run.out
    }

    /// The rows without the header, on one line.
    #[track_caller]
    pub fn rows(&self, line: &str) -> String {
        self.ok(line).lines().skip(1).collect::<Vec<_>>().join(" ")
    }

    /// Asserts the exit status, and that standard error has these words.
    #[track_caller]
    pub fn says(&self, line: &str, status: i32, words: &[&str]) -> Run {
        let run = self.run(line);
        assert!(run.status == status && words.iter().all(|word| run.err.contains(word)), "{line}: {run:#?}");
        run
    }

    pub fn terminal(&self, line: &str, columns: u16, rows: u16) -> Pty {
        Pty::spawn(&self.command(line), columns, rows)
    }
}
