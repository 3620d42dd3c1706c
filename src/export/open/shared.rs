//! Byte buffers that several members read from, with accounting for the memory limit.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Tracks the total size of the live [`SharedBytes`] buffers that it created.
#[derive(Clone, Default)]
pub struct MemoryMeter(Arc<AtomicUsize>);

/// A reference-counted buffer that counts towards its [`MemoryMeter`] until it is freed.
#[derive(Clone)]
pub struct SharedBytes(Arc<Metered>);

struct Metered {
    bytes: Vec<u8>,
    meter: MemoryMeter,
}

impl MemoryMeter {
    pub fn bytes(&self) -> usize {
        self.0.load(Relaxed)
    }

    pub fn hold(&self, mut bytes: Vec<u8>) -> SharedBytes {
        bytes.shrink_to_fit();
        self.0.fetch_add(bytes.len(), Relaxed);
        SharedBytes(Arc::new(Metered { bytes, meter: self.clone() }))
    }
}

impl AsRef<[u8]> for SharedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.0.bytes
    }
}

impl Drop for Metered {
    fn drop(&mut self) {
        self.meter.0.fetch_sub(self.bytes.len(), Relaxed);
    }
}
