//! A parallel map that delivers its results in order.
//!
//! Each worker takes the next item with a sequence number (its *ticket*), processes it, and adds
//! the result to a queue. There is no consumer thread. Instead, a worker that finds the `consume`
//! callback free takes it and runs it on every result that is next in order. If result 1 finishes
//! before result 0, it waits in the queue, and the worker that delivers 0 consumes both.
//!
//! No result is stranded, because a worker checks the queue and puts the callback back under one
//! lock. Workers pause while the queue is full, which bounds memory. That cannot deadlock, because
//! they pause only before taking an item, so the result that the queue is waiting for is always
//! being worked on.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// How many results may wait in addition to one per thread. This lets the other workers continue
/// while one is descheduled.
const EXTRA_BACKLOG: usize = 10;

/// Runs `work` on every item, and gives the results to `consume` in the order of the items.
///
/// The calling thread counts as one of the `threads`, so no thread is spawned if that is 1. Stops
/// at the first error.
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
    let queue = Queue {
        state: Mutex::new(state),
        advanced: Condvar::new(),
        max_backlog: threads.saturating_add(EXTRA_BACKLOG),
    };
    let worker = || {
        let _guard = StopOnPanic(&queue);
        while queue.wait_for_room() {
            let Some((ticket, item)) = lock(&items).next() else { break };
            queue.deliver(ticket, work(item));
        }
    };
    thread::scope(|scope| {
        for _ in 1..threads {
            // If a thread cannot be spawned, the others do its work.
            let _ = thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    queue.state.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
}

/// Results that are waiting to be consumed.
struct Queue<U, C, E> {
    state: Mutex<State<U, C, E>>,
    advanced: Condvar,
    /// Workers pause while more results than this are waiting.
    max_backlog: usize,
}

struct State<U, C, E> {
    /// Results and their tickets. There are too few to need a map.
    finished: Vec<(usize, U)>,
    /// The ticket of the next result to consume.
    next: usize,
    /// `None` while a worker is running it.
    consume: Option<C>,
    outcome: Result<(), E>,
    stopped: bool,
}

impl<U, C, E> State<U, C, E> {
    fn take_next(&mut self) -> Option<U> {
        let due = self.finished.iter().position(|(ticket, _)| *ticket == self.next)?;
        let (_, result) = self.finished.swap_remove(due);
        (!self.stopped).then_some(result)
    }
}

impl<U, C: FnMut(U) -> Result<(), E>, E> Queue<U, C, E> {
    /// Blocks while the queue is full. Returns `false` if the work has stopped.
    fn wait_for_room(&self) -> bool {
        let is_full =
            |state: &mut State<U, C, E>| state.finished.len() > self.max_backlog && !state.stopped;
        !self
            .advanced
            .wait_while(lock(&self.state), is_full)
            .unwrap_or_else(PoisonError::into_inner)
            .stopped
    }

    /// Adds a result, then consumes all that are next in order, unless another worker is already
    /// doing so.
    fn deliver(&self, ticket: usize, result: U) {
        let mut state = lock(&self.state);
        state.finished.push((ticket, result));
        let Some(mut consume) = state.consume.take() else { return };
        while let Some(due) = state.take_next() {
            drop(state);
            let outcome = consume(due);
            state = lock(&self.state);
            state.next += 1;
            state.stopped |= outcome.is_err();
            state.outcome = outcome;
            self.advanced.notify_all();
        }
        state.consume = Some(consume);
    }
}

/// Stops the other workers when a callback panics, so that they do not wait forever.
struct StopOnPanic<'a, U, C, E>(&'a Queue<U, C, E>);

impl<U, C, E> Drop for StopOnPanic<'_, U, C, E> {
    fn drop(&mut self) {
        if thread::panicking() {
            lock(&self.0.state).stopped = true;
            self.0.advanced.notify_all();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
