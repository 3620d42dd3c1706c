//! Translates the type names of Rust, SQL and JSON Schema, to suggest a fix.

/// Returns the fix, if `written` is another language's name for one of the `known` types.
pub fn fix(written: &str, known: &[&str]) -> Option<String> {
    let written = written.to_lowercase();
    let mut words = written.split(['<', '>', '[', ']', '?', ' ']).filter(|word| !word.is_empty());
    let item = words.next_back()?;
    let item = known.iter().copied().find(|it| it.eq_ignore_ascii_case(item)).or(built_in(item))?;

    let mut is_list = written.starts_with('[') || written.contains("[]");
    let mut is_optional = written.ends_with('?');
    for wrapper in words {
        match wrapper {
            "vec" | "list" | "array" => is_list = true,
            "option" | "optional" | "nullable" => is_optional = true,
            _ => return None,
        }
    }
    let ty = if is_list { format!("list<{item}>") } else { item.to_owned() };
    Some(if is_optional {
        format!("write `type: {ty}, optional: true`")
    } else {
        format!("did you mean `{ty}`?")
    })
}

fn built_in(synonym: &str) -> Option<&'static str> {
    Some(match synonym {
        "string" | "str" | "&str" | "varchar" | "char" | "json" => "text",
        "boolean" | "yesno" => "bool",
        "int" | "long" | "bigint" | "i32" | "i64" | "int64" => "integer",
        "uint" | "unsigned" | "u32" | "u64" | "usize" => "count",
        "float" | "double" | "decimal" | "numeric" | "real" | "f32" | "f64" | "float64" => "number",
        "datetime" | "date_time" | "date-time" | "date" | "time" | "instant" => "timestamp",
        "duration" => "seconds",
        "ipaddr" | "inet" | "ipv4" | "ipv6" => "ip",
        _ => return None,
    })
}
