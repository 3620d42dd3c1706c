//! Generates `$OUT_DIR/generated.rs` from `events.yaml`, and from the extra file that
//! `LOOKER_EVENTS_EXTRA` names.

#[path = "codegen/mod.rs"]
mod codegen;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use codegen::YamlFile;

const EXTRA_VARIABLE: &str = "LOOKER_EVENTS_EXTRA";

fn main() -> ExitCode {
    match run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(report) => {
            eprintln!("{report}");
            ExitCode::FAILURE
        }
    }
}

fn run() -> Result<(), String> {
    println!("cargo::rerun-if-env-changed={EXTRA_VARIABLE}");
    let shipped = read(Path::new("events.yaml"), "restore it, saved as UTF-8")?;
    let extra_fix = format!(
        "set {EXTRA_VARIABLE} to the absolute path of a UTF-8 file, or use `relative = true` in .cargo/config.toml"
    );
    let extra_path = env::var_os(EXTRA_VARIABLE).filter(|path| !path.is_empty());
    let extra = extra_path.map(|path| read(Path::new(&path), &extra_fix)).transpose()?;

    let catalogue = codegen::compile(shipped, extra)?;

    for line in catalogue.warnings.lines() {
        // Cargo adds its own "warning:" prefix to each line.
        println!("cargo::warning={}", line.strip_prefix("warning: ").unwrap_or(line));
    }

    let target = PathBuf::from(env::var_os("OUT_DIR").ok_or("error: OUT_DIR is not set")?)
        .join("generated.rs");
    fs::write(&target, codegen::emit(&catalogue))
        .map_err(|error| format!("error: cannot write {}: {error}", target.display()))
}

fn read(path: &Path, fix: &str) -> Result<YamlFile, String> {
    let name = path.display().to_string();
    println!("cargo::rerun-if-changed={name}");
    match fs::read_to_string(path) {
        Ok(text) => Ok(YamlFile::new(&name, &text)),
        Err(error) => Err(format!("error: cannot read {name}: {error}\n  = fix: {fix}")),
    }
}
