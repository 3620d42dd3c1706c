//! Names the library's settings by the flags that change them.

use looker_events::Setting;

/// Returns the flag for `setting`, ready to be pasted into a shell.
pub fn flag(setting: &Setting) -> String {
    let flag = match setting {
        Setting::Column { header: None, field: None } => "--column HEADER=FIELD",
        Setting::Column { header, field } => {
            let header = header.as_deref().unwrap_or("HEADER");
            let field = field.as_deref().unwrap_or("FIELD");
            return format!("--column {}", shell_quoted(&format!("{header}={field}")));
        }
        Setting::DateOrder => "--date-order",
        Setting::DayFirst => "--date-order dmy",
        Setting::MonthFirst => "--date-order mdy",
        Setting::Timezone(None) => "--timezone",
        Setting::Timezone(Some(zone)) => return format!("--timezone {}", shell_quoted(zone)),
        Setting::Encoding(label) => return with_value("--encoding", label),
        Setting::AssumeComplete => "--assume-complete",
        Setting::Sorted => "--sorted",
        Setting::MaxMemory => "--max-memory",
        Setting::Since | Setting::PeriodStart => "--since",
        Setting::DropBefore => "--drop-before",
        Setting::Names => "--names",
        Setting::Verify => "--verify",
        Setting::SameInstance => "--same-instance",
        Setting::OnCall => "--verbose",
        Setting::SettingsFile => "--config",
        Setting::EventName(name) => return with_value("--name", name),
        Setting::User(user) => return with_value("--user", user),
        Setting::About { kind, value } => return with_value("--about", &format!("{kind}={value}")),
        Setting::Condition(condition) => return with_value("--where", condition),
        Setting::Any(condition) => return with_value("--any", condition),
        Setting::Grouping(name) => return with_value("--by", name),
        Setting::PeriodEnd => "--until",
        other => return other.to_string(),
    };
    flag.to_owned()
}

/// Quotes the value only if a shell would change it.
fn with_value(flag: &str, value: &str) -> String {
    let is_plain =
        |character: char| character.is_alphanumeric() || "_-.,:/@=+%".contains(character);
    match !value.is_empty() && value.chars().all(is_plain) {
        true => format!("{flag} {value}"),
        false => format!("{flag} {}", shell_quoted(value)),
    }
}

fn shell_quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
