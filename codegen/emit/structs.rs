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
    // The runtime counts on this order: attributes, then the parts of the name.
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
        crate::macros::event_type!(#name);
    }
}

pub fn event(common: &[Attribute]) -> TokenStream {
    // `id` is certain and `name` comes from the payload, so neither is an optional field.
    let (certain, optional) = common.split_at(2);
    let id_doc = certain.first().map(docs::field);
    let fields: Vec<Field> = optional.iter().map(Field::attribute).collect();
    let declarations = fields.iter().map(Field::declaration);
    let setters = fields.iter().map(Field::setter);
    let names = fields.iter().map(|field| &field.name);
    let slots = fields::slots(&ident("Event"), &fields, certain.len());
    quote! {
        #[doc = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/src/event/event.md"))]
        #[derive(Clone, PartialEq)]
        #[non_exhaustive]
        pub struct Event {
            #id_doc
            pub id: crate::types::EventId,
            #(#declarations,)*
            /// Which type of event this is, with the attributes of that type.
            pub payload: Payload,
            /// Values that have no field to go to: those of unknown attributes, those that are not
            /// of their type, and those that differ from an earlier one. A common attribute goes by
            /// its Looker field here.
            pub extra: Vec<crate::Entry>,
            /// The distinct values of the export's other columns, such as `user.email`.
            pub context: Vec<crate::Entry>,
        }
        impl Event {
            /// An event of which only the ID and the payload are known.
            pub fn new(id: impl Into<crate::types::EventId>, payload: impl Into<Payload>) -> Self {
                Self { id: id.into(), #(#names: None,)* payload: payload.into(), extra: Vec::new(), context: Vec::new() }
            }
            #(#setters)*
        }
        #slots
    }
}
