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

use quote::quote;

use super::model::Catalogue;

pub fn emit(catalogue: &Catalogue) -> String {
    let index = docs::index(catalogue);
    let structs = catalogue.events.iter().map(|event| structs::event_type(event, catalogue));
    let types = catalogue.types.iter().map(|ty| types::named_type(ty, catalogue));
    let event = structs::event(&catalogue.common);
    let enums = enums::enums(catalogue);
    let tables = tables::tables(catalogue);
    let tokens = quote! {
        #index
        pub mod events {
            #(#structs)*
        }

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
    };
    // Should the tokens ever not parse, rustc gives the better message.
    syn::parse2(tokens.clone())
        .map_or_else(|_| tokens.to_string(), |file| prettyplease::unparse(&file))
}
