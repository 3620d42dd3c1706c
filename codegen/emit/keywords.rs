//! Converts a name to an identifier, with `r#` before a keyword.

use proc_macro2::{Ident, Span};

pub fn ident(name: &str) -> Ident {
    const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else \
        enum extern false final fn for gen if impl in let loop macro match mod move mut override \
        priv pub ref return static struct trait true try type typeof unsafe unsized use virtual \
        where while yield";
    let is_keyword = name.len() <= 8 && KEYWORDS.split(' ').any(|keyword| keyword == name);
    if is_keyword {
        Ident::new_raw(name, Span::call_site())
    } else {
        Ident::new(name, Span::call_site())
    }
}
