//! Leaves no hidden file behind when the command is interrupted.

/// From here on, Ctrl-C and `kill` first remove what is half written. SIGHUP is left alone, for
/// `nohup`'s sake.
#[cfg(unix)]
pub fn clean_up_when_interrupted() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;

    let (is_listening, wait) = std::sync::mpsc::channel::<()>();
    // The thread sets the handlers itself, so that if it cannot start, the signals end the command
    // as usual.
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = Signals::new([SIGINT, SIGTERM]);
        drop(is_listening);
        let Ok(mut signals) = signals else { return };
        if let Some(signal) = signals.forever().next() {
            looker_events::export::OutputFile::abandon_all();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}

#[cfg(not(unix))]
pub fn clean_up_when_interrupted() {}
