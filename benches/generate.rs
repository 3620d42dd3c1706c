//! Writes a synthetic Event Attribute export. The same arguments always give the same bytes.
//!
//! `cargo bench --bench generate -- COUNT [json] [by-attribute] [every-type] > FILE`

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};

use looker_events::catalogue::{Attribute, Type};
use looker_events::jiff::Timestamp;
use looker_events::{Event, EventKind};

/// The frequency of each kind of event, out of 32. It is a guess at the mix on a busy instance.
const MIX: [(EventKind, usize); 10] = [
    (EventKind::RunQuery, 6),
    (EventKind::CreateQuery, 5),
    (EventKind::DashboardRunDataReceived, 5),
    (EventKind::DashboardRunStart, 3),
    (EventKind::TrackContentView, 4),
    (EventKind::Login, 4),
    (EventKind::LoginFailure, 2),
    (EventKind::UpdateRoleUsers, 1),
    (EventKind::UserPermissionElevation, 1),
    (EventKind::DeleteFolder, 1),
];

const FIELDS: [&str; 11] = [
    "event.id",
    "event.name",
    "event.category",
    "event.created_time",
    "user.id",
    "event.sudo_user_id",
    "event.is_looker_employee",
    "event.is_admin",
    "event.is_api_call",
    "event_attribute.name",
    "event_attribute.value",
];

fn main() -> io::Result<()> {
    let args: Vec<String> = std::env::args().collect();
    let Some(count) = args.iter().find_map(|arg| arg.parse::<u64>().ok()) else { return Ok(()) };
    let [is_json, by_attribute, every_type] =
        ["json", "by-attribute", "every-type"].map(|flag| args.iter().any(|arg| arg == flag));

    let mut examples: Vec<Event> =
        MIX.iter().flat_map(|(kind, weight)| vec![kind.example(); *weight]).collect();
    if every_type {
        examples.extend(EventKind::ALL.iter().map(|kind| kind.example()));
    }
    let mut random = Random(1);
    let mut out = BufWriter::new(io::stdout().lock());
    let mut held: BTreeMap<&str, String> = BTreeMap::new();
    let mut separator = if is_json { "[" } else { "\n" };
    if !is_json {
        out.write_all(FIELDS.join(",").as_bytes())?;
    }
    for number in 0..count {
        let example = &examples[random.below(examples.len() as u64) as usize];
        let common = common_cells(number, example, &mut random);
        let mut attributes: Vec<(&str, String)> = example
            .attributes()
            .map(|(it, value)| (it.name(), vary(it, value.to_string(), &mut random)))
            .collect();
        attributes.resize(attributes.len().max(1), Default::default());
        for (name, value) in attributes {
            let cells = common.iter().map(String::as_str).chain([name, &value]);
            let row =
                separator.to_owned() + &if is_json { json_row(cells) } else { csv_row(cells) };
            separator = if is_json { "," } else { "\n" };
            if by_attribute && number > 0 {
                *held.entry(name).or_default() += &row
            } else {
                out.write_all(row.as_bytes())?
            }
        }
    }
    held.values().try_for_each(|rows| out.write_all(rows.as_bytes()))?;
    out.write_all(if is_json { b"]\n" } else { b"\n" })?;
    out.flush()
}

fn common_cells(number: u64, example: &Event, random: &mut Random) -> [String; 9] {
    let created = Timestamp::from_second(1_772_323_200 + number as i64 * 2).unwrap_or_default();
    let flag = |is_set: bool| if is_set { "Yes" } else { "No" }.to_owned();
    let user = 1 + random.below(2000);
    [
        (1_000_001 + number).to_string(),
        example.name().into_owned(),
        example.kind().map(|kind| kind.topic().to_string()).unwrap_or_default(),
        created.strftime("%F %T").to_string(),
        user.to_string(),
        if random.below(20) == 0 { "1".to_owned() } else { String::new() },
        flag(false),
        flag(user < 200),
        flag(random.below(3) == 0),
    ]
}

fn vary(attribute: &Attribute, example: String, random: &mut Random) -> String {
    match attribute.ty() {
        Type::TextId(_) if example.len() > 10 => {
            format!("f{:015x}{:016x}", random.below(1 << 60), random.below(u64::MAX))
        }
        Type::TextId(_) if example != "42" => example,
        Type::NumberId(_) | Type::TextId(_) | Type::Count => (1 + random.below(5000)).to_string(),
        Type::Number => format!("{}.{:03}", random.below(600), random.below(1000)),
        Type::Ip => format!("203.0.113.{}", random.below(255)),
        Type::Text if example.contains('=') => {
            format!("{example},orders.total&f[city]=\"Malmö\"&limit={}", random.below(5000))
        }
        _ => example,
    }
}

fn csv_row<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    let cell = |cell: &str| {
        if cell.contains([',', '"']) {
            format!("\"{}\"", cell.replace('"', "\"\""))
        } else {
            cell.to_owned()
        }
    };
    cells.map(cell).collect::<Vec<_>>().join(",")
}

fn json_row<'a>(cells: impl Iterator<Item = &'a str>) -> String {
    let member = |(field, cell): (&&str, &str)| match cell {
        "" => format!("\"{field}\":null"),
        _ if field.ends_with("id") => format!("\"{field}\":{cell}"),
        _ => format!("\"{field}\":{}", serde_json::Value::from(cell)),
    };
    format!("{{{}}}", FIELDS.iter().zip(cells).map(member).collect::<Vec<_>>().join(","))
}

/// A xorshift generator, so that no library's upgrade can change the data.
struct Random(u64);

impl Random {
    fn below(&mut self, end: u64) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0 % end
    }
}
