//! The library's advice names its methods. This names the flags that stand for them.

/// The flag of each method, where that is not the method's own name.
const RENAMED: [(&str, &str); 2] = [("load", "config"), ("on_call", "verbose")];
const OWNERS: [&str; 3] = ["`Reader::", "`Pull::", "`Settings::"];

/// Turns `` `Reader::column("Nr", "event.id")` `` into `--column 'Nr=event.id'`, and so on.
pub fn reworded(message: &str) -> String {
    let (mut text, mut rest) = (String::new(), message);
    while let Some((before, from_tick)) = rest.find('`').map(|at| rest.split_at(at)) {
        let (flag, after) = flag(from_tick).unwrap_or_else(|| ("`".to_owned(), &from_tick[1..]));
        text.extend([before, &flag]);
        rest = after;
    }
    text + rest
}

/// The flag for the call that `text` starts with, and what follows the call.
fn flag(text: &str) -> Option<(String, &str)> {
    let call = OWNERS.iter().find_map(|owner| text.strip_prefix(owner))?;
    let length = call.find(|letter: char| !letter.is_ascii_lowercase() && letter != '_')?;
    let (method, rest) = call.split_at(length);
    let renamed = RENAMED.iter().find(|(name, _)| *name == method);
    let flag = format!("--{}", renamed.map_or(method, |(_, flag)| flag).replace('_', "-"));
    let Some(arguments) = rest.strip_prefix('(') else {
        return Some((flag, rest.strip_prefix('`')?));
    };

    let (first, mut rest) = argument(arguments)?;
    let mut value = match first.as_str() {
        "DayFirst" if method == "date_order" => "dmy".to_owned(),
        "MonthFirst" if method == "date_order" => "mdy".to_owned(),
        _ => first,
    };
    if let Some((second, after)) = rest.strip_prefix(", ").and_then(argument) {
        (value, rest) = (format!("{value}={second}"), after);
    }
    let is_from_a_file = arguments.starts_with('"') || method == "timezone";
    if is_from_a_file {
        value = format!("'{}'", value.replace('\'', r"'\''"));
    }
    Some((format!("{flag} {value}"), rest.strip_prefix(")`")?))
}

/// The value of the string literal or the word that `text` starts with, and what follows it.
fn argument(text: &str) -> Option<(String, &str)> {
    let Some(mut rest) = text.strip_prefix('"') else {
        let (word, rest) = text.split_at(text.find([',', ')'])?);
        return Some((word.to_owned(), rest));
    };
    let mut value = String::new();
    loop {
        let (plain, marked) = rest.split_at(rest.find(['"', '\\'])?);
        value += plain;
        rest = &marked[1..];
        if marked.starts_with('"') {
            return Some((value, rest));
        }
        // Any other escape is one that keeps a terminal safe, and stays.
        let escaped = rest.chars().next().filter(|next| matches!(next, '"' | '\\'));
        value.push(escaped.unwrap_or('\\'));
        rest = &rest[usize::from(escaped.is_some())..];
    }
}
