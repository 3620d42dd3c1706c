//! Removes temporary files when the command is interrupted.

/// Makes Ctrl-C, `kill` and a closed terminal remove partly written files before the command exits.
/// If files are being renamed into place, that ends first.
#[cfg(unix)]
pub fn clean_up_when_interrupted() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    use signal_hook::iterator::Signals;

    // A handler would undo `nohup`, and the SIGINT that a shell ignores for a background job. Where
    // the system does not say what is ignored, SIGHUP is left alone.
    let bit = |signal: i32| 1 << (signal - 1);
    let ignored = ignored_signals().unwrap_or(bit(SIGHUP));
    let handled =
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(move |it| ignored & bit(*it) == 0);
    let (is_listening, wait) = std::sync::mpsc::channel::<()>();
    // The thread installs the handlers itself. If it cannot start, the signals keep their default
    // behaviour.
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = Signals::new(handled);
        drop(is_listening);
        let Ok(mut signals) = signals else { return };
        if let Some(signal) = signals.forever().next() {
            looker_events::export::OutputFile::abandon_all();
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    });
    let _ = wait.recv();
}

/// The mask of ignored signals, as Linux reports it. `sigaction` would need unsafe code.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

#[cfg(not(unix))]
pub fn clean_up_when_interrupted() {}
