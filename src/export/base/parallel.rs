//! The one way in which this crate uses threads.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// Results that may wait, beyond one for each thread. They let the others go on while the system
/// sets one worker aside for a moment.
const SPARE_BACKLOG: usize = 10;

/// Runs `work` on every item, and gives the results to `consume` in the order of the items.
///
/// The caller counts as one of the `threads`, so with one there is no other. Stops at the first
/// error.
pub fn in_order<T, U: Send, E: Send>(
    threads: usize,
    items: impl Iterator<Item = T> + Send,
    work: impl Fn(T) -> U + Sync,
    consume: impl FnMut(U) -> Result<(), E> + Send,
) -> Result<(), E> {
    let items = Mutex::new(items.fuse().enumerate());
    let state = State {
        finished: Vec::new(),
        next: 0,
        consume: Some(consume),
        outcome: Ok(()),
        stopped: false,
    };
    let line = Line {
        state: Mutex::new(state),
        moved: Condvar::new(),
        backlog: threads.saturating_add(SPARE_BACKLOG),
    };
    let worker = || {
        let _guard = StopOnPanic(&line);
        while line.wait_for_room() {
            let Some((ticket, item)) = lock(&items).next() else { break };
            line.deliver(ticket, work(item));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If the system refuses a thread, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    line.state.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}

/// Results waiting for their turn.
struct Line<U, C, E> {
    state: Mutex<State<U, C, E>>,
    moved: Condvar,
    /// How many may wait before the workers pause, which bounds memory.
    backlog: usize,
}

struct State<U, C, E> {
    /// With their tickets. They are too few for a map to pay.
    finished: Vec<(usize, U)>,
    next: usize,
    /// `None` while a worker is running it.
    consume: Option<C>,
    outcome: Result<(), E>,
    stopped: bool,
}

impl<U, C, E> State<U, C, E> {
    fn take_due(&mut self) -> Option<U> {
        let due = self.finished.iter().position(|(ticket, _)| *ticket == self.next)?;
        let (_, result) = self.finished.swap_remove(due);
        (!self.stopped).then_some(result)
    }
}

impl<U, C: FnMut(U) -> Result<(), E>, E> Line<U, C, E> {
    /// Returns whether to go on.
    fn wait_for_room(&self) -> bool {
        let is_full =
            |state: &mut State<U, C, E>| state.finished.len() > self.backlog && !state.stopped;
        !self
            .moved
            .wait_while(lock(&self.state), is_full)
            .unwrap_or_else(PoisonError::into_inner)
            .stopped
    }

    /// Adds a result, then consumes all that are due unless another worker is at it already.
    fn deliver(&self, ticket: usize, result: U) {
        let mut state = lock(&self.state);
        state.finished.push((ticket, result));
        let Some(mut consume) = state.consume.take() else { return };
        while let Some(due) = state.take_due() {
            drop(state);
            let outcome = consume(due);
            state = lock(&self.state);
            state.next += 1;
            state.stopped |= outcome.is_err();
            state.outcome = outcome;
            self.moved.notify_all();
        }
        state.consume = Some(consume);
    }
}

/// Keeps the other workers from waiting for ever when a caller's closure panics.
struct StopOnPanic<'a, U, C, E>(&'a Line<U, C, E>);

impl<U, C, E> Drop for StopOnPanic<'_, U, C, E> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.0.state).stopped = true;
            self.0.moved.notify_all();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
