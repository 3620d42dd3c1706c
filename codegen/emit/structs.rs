//! The struct of each event type, and `Event` itself.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::keywords::ident;
use super::{docs, fields, markdown};
use crate::codegen::model::{Attribute, Event};

pub fn event_type(event: &Event) -> TokenStream {
    let name = ident(&event.rust);
    let alias = markdown::search_alias(&event.name, &event.rust);
    let names: Vec<Ident> = event.fields().map(|field| ident(&field.rust)).collect();
    let declarations = event.fields().map(fields::declaration);
    let setters = event.fields().map(fields::setter);
    let setters = (!names.is_empty()).then(|| quote!(impl #name { #(#setters)* }));
    let slots = fields::slots(&name, &names, 0);
    quote! {
        #alias
        #[derive(Clone, Default, PartialEq)]
        #[non_exhaustive]
        pub struct #name {
            #(#declarations,)*
        }
        #setters
        #slots
        crate::schema::macros::event_type!(#name);
    }
}

pub fn event(common: &[Attribute]) -> TokenStream {
    // `id` is always present and `name` comes from the payload, so neither is an optional field.
    let (required, optional) = common.split_at(2);
    let id_doc = required.first().map(docs::field);
    let names: Vec<Ident> = optional.iter().map(|field| ident(&field.rust)).collect();
    let declarations = optional.iter().map(fields::declaration);
    let setters = optional.iter().map(fields::setter);
    let slots = fields::slots(&ident("Event"), &names, required.len());
    quote! {
        #[doc = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/schema/event/event.md"))]
        #[derive(Clone, PartialEq)]
        #[non_exhaustive]
        pub struct Event {
            #id_doc
            pub id: crate::types::EventId,
            #(#declarations,)*
            /// The type of event, with the attributes of that type.
            pub payload: Payload,
            /// Values that no field can hold, as text: unknown attributes, values of the wrong
            /// type, and second values that conflict with the first. A common attribute is named by
            /// its Looker field here, such as `event.user_id`.
            pub extra: Vec<crate::Entry>,
            /// The distinct values of the export's other columns, such as `user.email`.
            pub context: Vec<crate::Entry>,
        }
        impl Event {
            /// Creates an event that has only an ID and a payload.
            pub fn new(id: impl Into<crate::types::EventId>, payload: impl Into<Payload>) -> Self {
                Self { id: id.into(), #(#names: None,)* payload: payload.into(), extra: Vec::new(), context: Vec::new() }
            }
            #(#setters)*
        }
        #slots
    }
}
