//! Removes temporary files when the command is interrupted.

/// Makes Ctrl-C and `kill` remove partly written files before the command exits. SIGHUP is not
/// handled, so that `nohup` works.
#[cfg(unix)]
pub fn clean_up_when_interrupted() {
    use signal_hook::consts::{SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;

    let (is_listening, wait) = std::sync::mpsc::channel::<()>();
    // The thread installs the handlers itself. If it cannot start, the signals keep their default
    // behaviour.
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
