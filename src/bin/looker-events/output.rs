//! The destination of `convert`: standard output, or a file whose extension gives its format.

use std::io::{self, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;
use looker_events::export::{Format, GZIP_LEVEL, OutputFile, Writer};

use crate::outcome::Failure;
use crate::paths::{check_is_outside_archives, is_standard_stream};
use crate::{signals, terminal};

pub struct Output {
    pub name: String,
    pub format: Format,
    destination: Destination,
    /// Whether the header has been written. It waits for the first batch, so that an unreadable
    /// input writes nothing.
    has_header: bool,
}

enum Destination {
    Stdout,
    File(OutputFile),
    Gzip(Box<GzEncoder<OutputFile>>),
}

impl Output {
    /// If `format` is `None`, the file's extension decides.
    pub fn open(path: Option<&Path>, format: Option<Format>) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| !is_standard_stream(path)) else {
            let name = terminal::STDOUT.to_owned();
            return Ok(Self {
                name,
                format: format.unwrap_or_default(),
                destination: Destination::Stdout,
                has_header: false,
            });
        };
        let name = path.display().to_string();
        let lower_case = name.to_lowercase();
        let unpacked = lower_case.strip_suffix(".gz");
        let extension = Path::new(unpacked.unwrap_or(&lower_case))
            .extension()
            .and_then(|extension| extension.to_str());
        let format = match (format, named_format(extension.unwrap_or_default())) {
            (None, Ok(named)) => named.unwrap_or_default(),
            (None, Err(fix)) => {
                return Err(Failure::Message(format!(
                    "cannot write {name} in the format of its extension; {fix}"
                )));
            }
            (Some(format), named) => {
                if !named.is_ok_and(|named| named.is_none_or(|named| named == format)) {
                    terminal::say(format_args!(
                        "warning: {name} is written in the format of --to, which does not match its extension"
                    ));
                }
                format
            }
        };
        check_is_outside_archives(path)?;
        signals::clean_up_when_interrupted();
        let file = OutputFile::create(path).map_err(|error| Failure::writing(&name, &error))?;
        let destination = match unpacked {
            Some(_) => {
                Destination::Gzip(Box::new(GzEncoder::new(file, Compression::new(GZIP_LEVEL))))
            }
            None => Destination::File(file),
        };
        Ok(Self { name, format, destination, has_header: false })
    }

    pub fn write(&mut self, bytes: io::Result<Vec<u8>>) -> Result<(), Failure> {
        if !std::mem::replace(&mut self.has_header, true) {
            self.write(Writer::new(Vec::new(), self.format).finish())?;
        }
        let failure = |error| Failure::writing(&self.name, &error);
        let bytes = bytes.map_err(failure)?;
        match &mut self.destination {
            Destination::Stdout => terminal::print_data(&bytes),
            Destination::File(file) => file.write_all(&bytes).map_err(failure),
            Destination::Gzip(file) => file.write_all(&bytes).map_err(failure),
        }
    }

    /// Finishes writing, and returns the file to commit, if there is one.
    pub fn finish(mut self) -> Result<Option<OutputFile>, Failure> {
        self.write(Ok(Vec::new()))?;
        match self.destination {
            Destination::Stdout => Ok(None),
            Destination::File(file) => Ok(Some(file)),
            Destination::Gzip(file) => {
                file.finish().map(Some).map_err(|error| Failure::writing(&self.name, &error))
            }
        }
    }
}

/// Returns the format for an extension, or advice if it is a format that `convert` cannot write.
fn named_format(extension: &str) -> Result<Option<Format>, &'static str> {
    match extension {
        "csv" => Ok(Some(Format::Csv)),
        "json" | "jsonl" | "ndjson" => Ok(Some(Format::JsonLines)),
        "xlsx" | "xls" | "xlsm" | "xlsb" | "ods" | "tsv" => {
            Err("end the name in .csv, which a spreadsheet opens")
        }
        "zip" | "xz" | "zst" | "bz2" | "lz4" | "7z" | "tar" | "tgz" => {
            Err("end the name in .jsonl.gz or .csv.gz")
        }
        "parquet" => Err("`looker-events tables FILE -o DIR` writes Parquet"),
        "avro" | "orc" | "arrow" | "sqlite" | "duckdb" | "html" | "md" | "pdf" | "xml" => {
            Err("end the name in .jsonl or .csv")
        }
        _ => Ok(None),
    }
}
