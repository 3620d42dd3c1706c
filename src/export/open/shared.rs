//! Bytes that several members are read from, and the count of how many are in memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The size of all the [`Shared`] bytes that it made and that are still in use.
#[derive(Clone, Default)]
pub struct Meter(Arc<AtomicUsize>);

#[derive(Clone)]
pub struct Shared(Arc<Metered>);

struct Metered {
    bytes: Vec<u8>,
    meter: Meter,
}

impl Meter {
    pub fn bytes(&self) -> usize {
        self.0.load(Relaxed)
    }

    pub fn hold(&self, mut bytes: Vec<u8>) -> Shared {
        bytes.shrink_to_fit();
        self.0.fetch_add(bytes.len(), Relaxed);
        Shared(Arc::new(Metered { bytes, meter: self.clone() }))
    }
}

impl AsRef<[u8]> for Shared {
    fn as_ref(&self) -> &[u8] {
        &self.0.bytes
    }
}

impl Drop for Metered {
    fn drop(&mut self) {
        self.meter.0.fetch_sub(self.bytes.len(), Relaxed);
    }
}
