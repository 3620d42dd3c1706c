//! A stand-in for Looker's API 4.0, on loopback, written from its published specification and
//! reports of its faults.
//!
//! The tests and the `stand_in` example share it. It knows the two Explores of events, and any plain
//! lists that it is given.

mod api;
mod explore;
mod history;
mod http;
mod list;

use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, thread};

pub use api::{CLIENT_ID, CLIENT_SECRET, Fault, Looker};
pub use history::{History, synthetic};
pub use http::Connection;

/// Wraps a connection, as TLS does.
pub type Layer = Arc<dyn Fn(TcpStream) -> Box<dyn Connection> + Send + Sync>;

/// A server that runs until this is dropped.
pub struct StandIn {
    pub address: SocketAddr,
    looker: Arc<Mutex<Looker>>,
    is_stopped: Arc<AtomicBool>,
}

impl StandIn {
    /// Starts a server. Port 0 selects any free port.
    pub fn start(looker: Looker, port: u16, layer: Option<Layer>) -> io::Result<Self> {
        let listener = TcpListener::bind(("127.0.0.1", port))?;
        let server = Self {
            address: listener.local_addr()?,
            looker: Arc::new(Mutex::new(looker)),
            is_stopped: Arc::default(),
        };
        let (looker, is_stopped) = (server.looker.clone(), server.is_stopped.clone());
        thread::spawn(move || {
            for stream in
                listener.incoming().take_while(|_| !is_stopped.load(Ordering::Relaxed)).flatten()
            {
                let connection = match &layer {
                    Some(layer) => layer(stream),
                    None => Box::new(stream),
                };
                let looker = looker.clone();
                thread::spawn(move || {
                    http::serve(connection, |request| lock(&looker).answer(request))
                });
            }
        });
        Ok(server)
    }

    /// Locks the instance, so that a test can inspect or change it between calls.
    pub fn looker(&self) -> MutexGuard<'_, Looker> {
        lock(&self.looker)
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.is_stopped.store(true, Ordering::Relaxed);
        // A connection wakes the listener, which then sees that it should stop.
        let _ = TcpStream::connect(self.address);
    }
}

fn lock(looker: &Mutex<Looker>) -> MutexGuard<'_, Looker> {
    looker.lock().unwrap_or_else(PoisonError::into_inner)
}
