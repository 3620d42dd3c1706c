//! Names the library's settings by the flags that change them.

use looker_events::Setting;

/// The flag for `setting`, ready to be pasted into a shell.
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
        Setting::Sorted => "--sorted",
        Setting::MaxMemory => "--max-memory",
        Setting::Since => "--since",
        Setting::DropBefore => "--drop-before",
        Setting::Names => "--names",
        Setting::Verify => "--verify",
        Setting::SameInstance => "--same-instance",
        Setting::OnCall => "--verbose",
        Setting::SettingsFile => "--config",
        other => return other.to_string(),
    };
    flag.to_owned()
}

fn shell_quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
