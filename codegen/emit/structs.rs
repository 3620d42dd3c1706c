//! The struct of each event type, and `Event` itself.

use proc_macro2::TokenStream;
use quote::quote;

use super::fields::{self, Field};
use super::keywords::ident;
use super::{docs, markdown};
use crate::codegen::model::{Attribute, Event};

pub fn event_type(event: &Event) -> TokenStream {
    let name = ident(&event.rust);
    let alias = markdown::search_alias(&event.name, &event.rust);
    // The library relies on this order: the attributes, then the parts of the name.
    let fields: Vec<Field> = event
        .attributes
        .iter()
        .map(Field::attribute)
        .chain(event.parts().iter().map(Field::template_part))
        .collect();
    let declarations = fields.iter().map(Field::declaration);
    let setters = fields.iter().map(Field::setter);
    let setters = (!fields.is_empty()).then(|| quote!(impl #name { #(#setters)* }));
    let slots = fields::slots(&name, &fields, 0);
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
    let fields: Vec<Field> = optional.iter().map(Field::attribute).collect();
    let declarations = fields.iter().map(Field::declaration);
    let setters = fields.iter().map(Field::setter);
    let names = fields.iter().map(|field| &field.name);
    let slots = fields::slots(&ident("Event"), &fields, required.len());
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
