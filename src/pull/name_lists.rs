//! Reads the Explores that hold the names of users, dashboards and so on.

use serde_json::{Value, json};

use super::client::SURE_LIMIT;
use super::pace::Pace;
use crate::Name;
use crate::archive::store::{Error, ErrorKind};
use crate::catalogue::{NameSource, NamedType};
use crate::schema::text::number;

/// Adds the names of one type to `found`. After an error, the names found so far stay there.
///
/// Any page may be capped without notice, so only an empty page marks the end.
pub fn fetch(
    ty: &NamedType,
    source: &NameSource,
    pace: &mut Pace<'_>,
    found: &mut Vec<Name>,
) -> Result<(), Error> {
    let mut after = None;
    let mut left_out = None;
    loop {
        // The usual advice is about a pull that has stopped, and this one goes on.
        let fix = "check that this instance has that Explore, and that the account may see it";
        // A limit that differs each time keeps Looker from answering out of its cache.
        let limit = SURE_LIMIT - (pace.client.nonce() % 500) as usize;
        let rows = pace.list(source.explore, &query(source, after, limit), limit);
        let rows = rows.map_err(|it| it.with_fix(fix))?;
        let seen = Some(pace.now());
        let mut ids = Vec::new();
        for row in &rows {
            let mut fields = [&source.id].into_iter().chain(source.fields);
            left_out = left_out.or(fields.find(|field| row.get(field).is_none()));
            let Some(id) = text(&row[source.id]) else { continue };
            let name = |field: &&str| Some(Name::new(ty, &id, field, &text(&row[field])?));
            found.extend(source.fields.iter().filter_map(name).map(|name| Name { seen, ..name }));
            ids.push(number::unsigned(&id));
        }
        // Looker can only be asked for the IDs above another if they are numbers.
        let numbers = ids.into_iter().collect::<Option<Vec<u64>>>().filter(|ids| ids.is_sorted());
        match numbers.and_then(|ids| ids.last().copied()) {
            Some(last) if Some(last) > after => after = Some(last),
            Some(_) => {
                return Err(incomplete("Looker returned rows that were not requested".to_owned()));
            }
            None if rows.len() < limit => break,
            None => {
                return Err(incomplete(format!(
                    "only {limit} rows came, and the IDs are not numbers"
                )));
            }
        }
    }
    left_out.map_or(Ok(()), |field| Err(incomplete(format!("Looker left out the field {field}"))))
}

fn query(source: &NameSource, after: Option<u64>, limit: usize) -> String {
    let above = after.map(|id| (source.id.to_owned(), json!(format!(">{id}"))));
    let fields: Vec<_> = [&source.id].into_iter().chain(source.fields).collect();
    let query = json!({
        "model": "system__activity",
        "view": source.explore,
        "fields": fields,
        "filters": Value::Object(above.into_iter().collect()),
        "sorts": [source.id],
        "limit": limit.to_string(),
    });
    query.to_string()
}

fn text(cell: &Value) -> Option<String> {
    match cell {
        Value::Null => None,
        Value::String(text) => Some(text.clone()).filter(|text| !text.trim().is_empty()),
        other => Some(other.to_string()),
    }
}

fn incomplete(cause: String) -> Error {
    Error::new(
        ErrorKind::Reply,
        cause,
        "check the type's `names` in the catalogue against that Explore",
    )
}
