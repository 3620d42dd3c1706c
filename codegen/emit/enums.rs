//! The enums over the whole catalogue: `Payload`, `EventKind` and `Topic`.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::docs;
use super::keywords::ident;
use super::markdown::doc;
use crate::codegen::model::Catalogue;

pub fn enums(catalogue: &Catalogue) -> TokenStream {
    let variants: Vec<Ident> = catalogue.events.iter().map(|event| ident(&event.rust)).collect();
    let docs: Vec<TokenStream> =
        catalogue.events.iter().map(|event| doc([docs::summary(event)])).collect();
    let payload = payload(catalogue, &variants, &docs);
    let kind = kind(catalogue, &variants, &docs);
    let topic = topic(catalogue);
    quote!(#payload #kind #topic)
}

fn payload(catalogue: &Catalogue, variants: &[Ident], docs: &[TokenStream]) -> TokenStream {
    // The fields are listed, because calling `default` would compile it for every struct.
    let empty_fields = catalogue.events.iter().map(|event| {
        let names = event.fields().map(|field| ident(&field.rust));
        quote!(#(#names: None),*)
    });
    quote! {
        /// An event's type, with the attributes of that type.
        ///
        /// Match on it, or get one type with [`Event::get`]. The structs are boxed to keep
        /// [`Event`] small.
        ///
        /// With serde, a payload is `{"name": ..., "attributes": {...}}`, and each struct is only
        /// the `attributes`. Neither can hold `extra`, so a value of the wrong type is an error. To
        /// store events, serialize the whole [`Event`].
        #[derive(Clone, PartialEq)]
        #[non_exhaustive]
        pub enum Payload {
            #(#docs #variants(Box<crate::events::#variants>),)*
            /// An event that the catalogue does not list. Its attributes are in [`Event::extra`].
            Unknown(crate::UnknownEvent),
        }
        impl Payload {
            /// Returns the type of event, or `None` if the catalogue does not list it.
            pub fn kind(&self) -> Option<EventKind> {
                match self {
                    #(Self::#variants(_) => Some(EventKind::#variants),)*
                    Self::Unknown(_) => None,
                }
            }
            pub(crate) fn empty(kind: EventKind) -> Self {
                match kind {
                    #(EventKind::#variants => Self::#variants(Box::new(crate::events::#variants { #empty_fields })),)*
                }
            }
            pub(crate) fn fields(&self) -> &dyn crate::schema::value::slot::Fields {
                match self {
                    #(Self::#variants(fields) => &**fields,)*
                    Self::Unknown(unknown) => unknown,
                }
            }
            pub(crate) fn fields_mut(&mut self) -> &mut dyn crate::schema::value::slot::Fields {
                match self {
                    #(Self::#variants(fields) => &mut **fields,)*
                    Self::Unknown(unknown) => unknown,
                }
            }
        }
    }
}

fn kind(catalogue: &Catalogue, variants: &[Ident], docs: &[TokenStream]) -> TokenStream {
    let all = catalogue.events.iter().zip(variants);
    let (names, named): (Vec<&String>, Vec<&Ident>) =
        all.clone().map(|(event, variant)| (&event.name, variant)).unzip();
    let templates = all.filter(|(event, _)| event.template.is_some()).map(|(_, variant)| variant);
    quote! {
        /// A type of event, without any data. Its methods return what the catalogue says about that
        /// type.
        ///
        /// ```
        /// # use looker_events::EventKind;
        /// for kind in EventKind::ALL {
        ///     println!("{kind}: {} ({} attributes)", kind.trigger(), kind.attributes().len());
        /// }
        /// ```
        ///
        /// The order and the numbering of the variants change between releases. Store the name
        /// instead.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum EventKind {
            #(#docs #variants,)*
        }
        impl EventKind {
            /// Every type in the catalogue.
            pub const ALL: &'static [Self] = &[#(Self::#variants),*];
            pub(crate) const TEMPLATES: &'static [Self] = &[#(Self::#templates),*];
            pub(crate) fn from_exact_name(name: &str) -> Option<Self> {
                match name {
                    #(#names => Some(Self::#named),)*
                    _ => None,
                }
            }
        }
    }
}

fn topic(catalogue: &Catalogue) -> TokenStream {
    let variants: Vec<Ident> = catalogue.topics.iter().map(|topic| ident(&topic.rust)).collect();
    let docs = catalogue.topics.iter().map(|topic| docs::topic(topic));
    quote! {
        /// This crate's own grouping of event types. It is not Looker's `category`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Topic {
            #(#docs #variants,)*
        }
        impl Topic {
            /// Every topic in the catalogue.
            pub const ALL: &'static [Self] = &[#(Self::#variants),*];
        }
    }
}
