//! Timing a program from outside. Memory and ticks are read from `/proc`, so they are 0 on other systems than Linux.

use std::{
    fmt, fs,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

#[derive(Clone, Copy)]
pub struct Cost {
    pub time: Duration,
    pub mebibytes: u64,
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:.3} s, {} MiB", self.time.as_secs_f64(), self.mebibytes)
    }
}

pub fn measure(mut command: Command) -> Cost {
    let (started, mut peak) = (Instant::now(), 0);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    loop {
        if let Some(status) = child.try_wait().unwrap() {
            assert!(status.success(), "{command:?} failed");
            return Cost { time: started.elapsed(), mebibytes: peak >> 10 };
        }
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        peak = status
            .split_once("VmHWM:")
            .and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok())
            .unwrap_or(peak);
        thread::sleep(Duration::from_millis(2));
    }
}

pub fn best_of(runs: usize, command: impl Fn() -> Command) -> Cost {
    (0..runs).map(|_| measure(command())).min_by_key(|cost| cost.time).unwrap()
}

/// The time that a running process has used, in its own code and in the kernel.
pub fn cpu_ticks(process: u32) -> u64 {
    let stat = fs::read_to_string(format!("/proc/{process}/stat")).unwrap_or_default();
    stat.split(' ').skip(13).take(2).map(|ticks| ticks.parse::<u64>().unwrap()).sum()
}
