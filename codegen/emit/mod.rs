//! Writes the model as Rust source. Nothing here can fail.
//!
//! Every path is written in full, because an event or type may be called `Option`, `Box` or
//! `String`.

mod docs;
mod enums;
pub mod example;
mod fields;
mod keywords;
mod markdown;
mod statics;
mod structs;
mod types;

use std::{panic, thread};

use proc_macro2::TokenStream;
use quote::quote;

use super::model::Catalogue;

pub fn emit(catalogue: &Catalogue) -> String {
    // A build script is not optimized and blocks the rest of the build, so use two threads.
    thread::scope(|scope| {
        let rest = scope.spawn(|| pretty_print(types_and_tables(catalogue)));
        events(catalogue) + &rest.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
    })
}

/// Returns the `events` module. Its docs are most of the output, and are much faster to write as
/// comments than as tokens.
fn events(catalogue: &Catalogue) -> String {
    let mut module = markdown::comment(docs::index(catalogue)) + "pub mod events {\n";
    for event in &catalogue.events {
        let page = markdown::comment(docs::event(event, catalogue));
        for line in (page + &pretty_print(structs::event_type(event))).lines() {
            module.extend(["    ", line, "\n"]);
        }
    }
    module + "}\n"
}

fn types_and_tables(catalogue: &Catalogue) -> TokenStream {
    let types = catalogue.types.iter().map(|ty| types::named_type(ty, catalogue));
    let event = structs::event(&catalogue.common);
    let enums = enums::enums(catalogue);
    let tables = statics::tables(catalogue);
    quote! {
        /// The types of attributes: IDs, enums and durations.
        ///
        /// Each page lists the events that carry the type.
        pub mod types {
            pub use crate::schema::value::{Milliseconds, Seconds, UnknownValue};
            #(#types)*
        }

        mod generated {
            #event
            #enums
            #tables
        }
    }
}

fn pretty_print(tokens: TokenStream) -> String {
    // If the tokens do not parse, write them anyway: rustc gives a better error.
    syn::parse2(tokens.clone())
        .map_or_else(|_| tokens.to_string(), |file| prettyplease::unparse(&file))
}
