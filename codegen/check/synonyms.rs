//! Translates the type names of Rust, SQL and JSON Schema, to suggest a fix.

use crate::codegen::model::Scalar;

/// Returns the fix, if `written` is another language's name for one of the `known` types.
pub fn fix(written: &str, known: &[Scalar]) -> Option<String> {
    let written = written.trim();
    match inside(written, &["option", "optional", "nullable"]).or(written.strip_suffix('?')) {
        Some(inner) => Some(format!("write `type: {}, optional: true`", translate(inner, known)?)),
        None => Some(format!("did you mean `{}`?", translate(written, known)?)),
    }
}

fn translate(written: &str, known: &[Scalar]) -> Option<String> {
    let bracketed = written.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    match inside(written, &["vec", "list", "array"]).or(written.strip_suffix("[]")).or(bracketed) {
        Some(item) => Some(format!("list<{}>", scalar(item.trim(), known)?)),
        None => scalar(written, known).map(str::to_owned),
    }
}

/// Returns the `T` of `Name<T>` or `Name[T]`, if `Name` is one of `names`.
fn inside<'a>(written: &'a str, names: &[&str]) -> Option<&'a str> {
    let (name, inner) = written.strip_suffix(['>', ']'])?.split_once(['<', '['])?;
    (names.contains(&name.trim().to_lowercase().as_str()) && !inner.is_empty())
        .then_some(inner.trim())
}

fn scalar<'a>(written: &str, known: &'a [Scalar]) -> Option<&'a str> {
    let mut names = known.iter().map(Scalar::name);
    names.find(|name| name.eq_ignore_ascii_case(written)).or(
        match written.to_lowercase().as_str() {
            "string" | "str" | "&str" | "varchar" | "char" | "json" => Some("text"),
            "boolean" | "yesno" => Some("bool"),
            "int" | "long" | "bigint" | "i32" | "i64" | "int64" => Some("integer"),
            "uint" | "unsigned" | "u32" | "u64" | "usize" => Some("count"),
            "float" | "double" | "decimal" | "numeric" | "real" | "f32" | "f64" | "float64" => {
                Some("number")
            }
            "datetime" | "date_time" | "date-time" | "date" | "time" | "instant" => {
                Some("timestamp")
            }
            "duration" => Some("seconds"),
            "ipaddr" | "inet" | "ipv4" | "ipv6" => Some("ip"),
            _ => None,
        },
    )
}
