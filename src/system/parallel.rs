//! Sharing work among the cores.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    thread,
};

use crate::error::Result;

/// Each worker holds some tens of megabytes, so more of them would cost memory that a laptop needs.
const MOST_WORKERS: usize = 8;

/// A lock is only poisoned by a panic, which is passed on anyway.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work` for every task, and gives each worker's state. The first error stops them all.
///
/// The workers take turns to draw from `tasks`, so reading the next task overlaps with working on the last.
pub fn share<Task, State: Send>(
    tasks: impl Iterator<Item = Task> + Send,
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, Task) -> Result<()> + Sync,
) -> Result<Vec<State>> {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let workers = cores.min(MOST_WORKERS).min(tasks.size_hint().1.unwrap_or(usize::MAX));
    let tasks = Mutex::new(Some(tasks.fuse()));
    let next = || lock(&tasks).as_mut()?.next();
    let worker = || {
        let mut state = start();
        while let Some(task) = next() {
            work(&mut state, task).inspect_err(|_| *lock(&tasks) = None)?;
        }
        Ok(state)
    };
    thread::scope(|scope| {
        let others: Vec<_> = (1..workers).map(|_| scope.spawn(worker)).collect();
        let own = worker();
        let others =
            others.into_iter().map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        std::iter::once(own).chain(others).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Error;

    #[test]
    fn every_task_is_done_once_unless_one_fails() {
        let add = |sum: &mut u64, n: u64| {
            *sum += n;
            if n == 5000 { Err(Error::other("too many")) } else { Ok(()) }
        };
        assert_eq!(share(1..=1000, || 0, add).unwrap().iter().sum::<u64>(), 500_500);
        assert_eq!(share(1.., || 0, add).unwrap_err().cause, "too many");
    }
}
