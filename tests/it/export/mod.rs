//! Reading and writing exports.

#[cfg(feature = "zip")]
mod archives;
mod columns;
mod conservation;
#[cfg(feature = "excel")]
mod excel;
mod folders;
mod forms;
mod limits;
mod merging;
mod refusals;
mod saved;
mod stored_lines;
mod streaming;
mod wrappers;
mod writing;
mod zones;

use looker_events::export::{Error, ErrorKind, Notice, NoticeKind, Reader};
use looker_events::{Code, Event, Finding};

use crate::support::{gzip, json, json_lines, text_of};

const HEADER: &str =
    "Event ID,Event Name,Event Created Time,Event Attribute Name,Event Attribute Value\n";

fn sample(name: &str) -> String {
    text_of(&format!("tests/fixtures/exports/{name}"))
}

fn reader(bytes: &(impl AsRef<[u8]> + ?Sized)) -> Reader<'_> {
    Reader::new().stream("in", bytes.as_ref())
}

fn collect(reader: Reader<'_>) -> Result<Vec<Event>, Error> {
    reader.events()?.collect()
}

#[track_caller]
pub fn events(bytes: &(impl AsRef<[u8]> + ?Sized)) -> Vec<Event> {
    collect(reader(bytes)).unwrap()
}

#[track_caller]
fn all_findings(reader: Reader<'_>) -> Vec<Finding> {
    reader.findings().unwrap().map(Result::unwrap).collect()
}

/// Ignores missing attributes, since any addition to the catalogue would cause those findings here.
#[track_caller]
fn findings(reader: Reader<'_>) -> Vec<Finding> {
    all_findings(reader)
        .into_iter()
        .filter(|finding| finding.code() != Code::MissingAttribute)
        .collect()
}

#[track_caller]
fn all_notices(reader: Reader<'_>) -> Vec<Notice> {
    let (sender, receiver) = std::sync::mpsc::channel();
    reader.on_notice(move |notice| sender.send(notice).unwrap()).events().unwrap().for_each(drop);
    receiver.into_iter().collect()
}

/// Ignores missing columns, since most inputs here have only the columns that their test needs.
#[track_caller]
fn notices_of(reader: Reader<'_>) -> Vec<String> {
    all_notices(reader)
        .iter()
        .filter(|notice| notice.kind() != NoticeKind::MissingColumn)
        .map(Notice::to_string)
        .collect()
}

#[track_caller]
fn notices(bytes: &(impl AsRef<[u8]> + ?Sized)) -> Vec<String> {
    notices_of(reader(bytes))
}

#[track_caller]
fn ids(reader: Reader<'_>) -> Vec<u64> {
    collect(reader).unwrap().iter().map(|event| event.id.get()).collect()
}

/// Returns a webhook's body with `file` attached, in base64 as Ruby writes it.
fn webhook(file: &[u8]) -> String {
    let text = base64::Engine::encode(&base64::engine::general_purpose::STANDARD, file);
    let lines: Vec<&str> =
        text.as_bytes().chunks(60).map(|line| str::from_utf8(line).unwrap()).collect();
    let attachment = serde_json::json!({"mimetype": "application/octet-stream;base64", "data": lines.join("\n")});
    serde_json::json!({"type": "query", "scheduled_plan": {"title": "Audit"}, "attachment": attachment}).to_string()
}

/// Asserts that the input has the thirty events of the samples, and no findings.
#[track_caller]
fn assert_is_sample(bytes: &(impl AsRef<[u8]> + ?Sized)) {
    assert_eq!(
        events(bytes).iter().map(json).collect::<Vec<_>>(),
        json_lines(&sample("expected.jsonl"))
    );
    assert_eq!(findings(reader(bytes)), []);
}

/// Asserts that reading stops with an error of this kind, whose message contains all of `words`.
#[track_caller]
fn assert_refused(reader: Reader<'_>, kind: ErrorKind, words: &[&str]) {
    let error = reader
        .findings()
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .expect_err("it is refused");
    assert_eq!(error.kind(), kind, "{error}");
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{error}");
}

/// Returns one row for each ID.
fn rows(ids: impl IntoIterator<Item = u64>) -> String {
    ids.into_iter()
        .map(|id| format!("{id},delete_role,2026-03-14 09:00:00,role_id,{id}\n"))
        .collect()
}
