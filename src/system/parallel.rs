//! Sharing work among the cores.

use std::{
    sync::{Mutex, MutexGuard, PoisonError, mpsc},
    thread,
};

use crate::error::Result;

/// Each worker holds some tens of megabytes, so more of them would cost memory that a laptop needs.
const MOST_WORKERS: usize = 8;

/// A lock is only poisoned by a panic, which is passed on anyway.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn most_workers() -> usize {
    thread::available_parallelism().map_or(1, usize::from).min(MOST_WORKERS)
}

/// Does `work` for every task, and gives each worker's state. The first error stops them all.
///
/// The workers take turns to draw from `tasks`, so reading the next task overlaps with working on the last.
pub fn share<Task, State: Send>(
    tasks: impl Iterator<Item = Task> + Send,
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, Task) -> Result<()> + Sync,
) -> Result<Vec<State>> {
    let workers = most_workers().min(tasks.size_hint().1.unwrap_or(usize::MAX));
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

/// Makes `count` pieces on all cores, a little ahead of `take`, which gets them in order on the caller's thread.
pub fn in_order<Piece: Send>(
    count: usize,
    make: impl Fn(usize) -> Piece + Sync,
    take: impl FnMut(Piece) -> Result<()>,
) -> Result<()> {
    let workers = most_workers().min(count);
    let make = &make;
    thread::scope(|scope| {
        let start = |first: usize| {
            let (sender, pieces) = mpsc::sync_channel(2);
            scope.spawn(move || (first..count).step_by(workers).map(make).try_for_each(|piece| sender.send(piece)));
            pieces
        };
        let queues = Vec::from_iter((0..workers).map(start));
        // If a worker panics, its queue ends early, and the scope passes the panic on.
        queues.iter().cycle().map_while(|pieces| pieces.recv().ok()).try_for_each(take)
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

    #[test]
    fn pieces_come_in_order_until_one_is_refused() {
        for count in [0, 1, 7, 1000] {
            let mut taken = Vec::new();
            let take = |piece| {
                taken.push(piece);
                if piece == 50 { Err(Error::other("full")) } else { Ok(()) }
            };
            assert_eq!(in_order(count, |n| n, take).is_err(), count > 50);
            assert_eq!(taken, Vec::from_iter(0..count.min(51)));
        }
    }
}
