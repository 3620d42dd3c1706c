//! Model -> Rust source. Nothing here can fail.
//!
//! Every path is written in full, because an event or type may be called `Option`, `Box` or
//! `String`.

mod docs;
mod enums;
pub mod example;
mod fields;
mod keywords;
mod markdown;
mod structs;
mod tables;
mod types;

use std::{panic, thread};

use proc_macro2::TokenStream;
use quote::quote;

use super::model::Catalogue;

pub fn emit(catalogue: &Catalogue) -> String {
    // A build script runs unoptimized and all else waits for it, so its two halves run together.
    thread::scope(|scope| {
        let rest = || lay_out(types_and_tables(catalogue));
        let helper = thread::Builder::new().spawn_scoped(scope, rest);
        let events = events(catalogue);
        match helper {
            Ok(helper) => {
                events + &helper.join().unwrap_or_else(|cause| panic::resume_unwind(cause))
            }
            Err(_) => events + &rest(),
        }
    })
}

/// The pages are most of the text, and are far quicker to write as comments than as tokens.
fn events(catalogue: &Catalogue) -> String {
    let mut module = markdown::comment(docs::index(catalogue)) + "pub mod events {\n";
    for event in &catalogue.events {
        let page = markdown::comment(docs::event(event, catalogue));
        for line in (page + &lay_out(structs::event_type(event))).lines() {
            module.extend(["    ", line, "\n"]);
        }
    }
    module + "}\n"
}

fn types_and_tables(catalogue: &Catalogue) -> TokenStream {
    let types = catalogue.types.iter().map(|ty| types::named_type(ty, catalogue));
    let event = structs::event(&catalogue.common);
    let enums = enums::enums(catalogue);
    let tables = tables::tables(catalogue);
    quote! {
        /// The types of attributes: IDs, enums and lengths of time.
        ///
        /// Each page lists the events that carry the type.
        pub mod types {
            pub use crate::value::{Milliseconds, Seconds, UnknownValue};
            #(#types)*
        }

        mod generated {
            #event
            #enums
            #tables
        }
    }
}

fn lay_out(tokens: TokenStream) -> String {
    // Should the tokens ever not parse, rustc gives the better message.
    syn::parse2(tokens.clone())
        .map_or_else(|_| tokens.to_string(), |file| prettyplease::unparse(&file))
}
