//! The code that `Event` and the event structs share: optional fields, their setters, and access by
//! position.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::keywords::ident;
use super::{docs, markdown};
use crate::codegen::model::{Attribute, NamePart, Scalar, Type};

pub struct Field {
    pub name: Ident,
    setter: Ident,
    ty: Type,
    doc: TokenStream,
}

impl Field {
    pub fn attribute(attribute: &Attribute) -> Self {
        let alias = markdown::search_alias(&attribute.name, &attribute.rust);
        let doc = docs::field(attribute);
        Self::new(&attribute.rust, attribute.ty.clone(), quote!(#doc #alias))
    }

    pub fn template_part(part: &NamePart) -> Self {
        let doc = markdown::doc([format!(
            "The text in place of `#{{{}}}` in the event's name.",
            part.looker
        )]);
        Self::new(&part.rust, Type { item: Scalar::Text, is_list: false }, doc)
    }

    fn new(rust: &str, ty: Type, doc: TokenStream) -> Self {
        Self { name: ident(rust), setter: format_ident!("with_{rust}"), ty, doc }
    }

    pub fn declaration(&self) -> TokenStream {
        let Self { name, doc, .. } = self;
        let item = rust_type(&self.ty.item);
        let ty = if self.ty.is_list { quote!(::std::vec::Vec<#item>) } else { item };
        quote!(#doc pub #name: ::std::option::Option<#ty>)
    }

    pub fn setter(&self) -> TokenStream {
        let Self { name, setter, .. } = self;
        let item = rust_type(&self.ty.item);
        // With `impl Into<u64>`, a bare `3` would not infer.
        let is_exact =
            matches!(self.ty.item, Scalar::Bool | Scalar::Integer | Scalar::Count | Scalar::Number);
        let accepted = if is_exact { item } else { quote!(impl ::std::convert::Into<#item>) };
        let (parameter, value) = match (self.ty.is_list, is_exact) {
            (false, true) => (accepted, quote!(value)),
            (false, false) => (accepted, quote!(value.into())),
            (true, _) => (
                quote!(impl ::std::iter::IntoIterator<Item = #accepted>),
                quote!(crate::schema::value::slot::list(value)),
            ),
        };
        let doc = format!(" Sets `{}`.", name.to_string().trim_start_matches("r#"));
        quote! {
            #[doc = #doc]
            #[inline]
            #[must_use]
            pub fn #setter(mut self, value: #parameter) -> Self {
                self.#name = Some(#value);
                self
            }
        }
    }
}

/// Implements `Fields`, numbering them from `first`.
pub fn slots(owner: &Ident, fields: &[Field], first: usize) -> TokenStream {
    let positions: Vec<Literal> =
        (first..first + fields.len()).map(Literal::usize_unsuffixed).collect();
    let names: Vec<&Ident> = fields.iter().map(|field| &field.name).collect();
    let methods = (!fields.is_empty()).then(|| {
        quote! {
            fn slot(&self, position: usize) -> ::std::option::Option<&dyn crate::schema::value::slot::Slot> {
                match position {
                    #(#positions => Some(&self.#names),)*
                    _ => None,
                }
            }
            fn slot_mut(&mut self, position: usize) -> ::std::option::Option<&mut dyn crate::schema::value::slot::Slot> {
                match position {
                    #(#positions => Some(&mut self.#names),)*
                    _ => None,
                }
            }
        }
    });
    quote!(impl crate::schema::value::slot::Fields for #owner { #methods })
}

pub fn rust_type(scalar: &Scalar) -> TokenStream {
    match scalar {
        Scalar::Text => quote!(::std::string::String),
        Scalar::Bool => quote!(bool),
        Scalar::Integer => quote!(i64),
        Scalar::Count => quote!(u64),
        Scalar::Number => quote!(f64),
        Scalar::Seconds => quote!(crate::types::Seconds),
        Scalar::Milliseconds => quote!(crate::types::Milliseconds),
        Scalar::Timestamp => quote!(::jiff::Timestamp),
        Scalar::Ip => quote!(::std::net::IpAddr),
        Scalar::Named(named) => {
            let name = ident(&named.rust);
            quote!(crate::types::#name)
        }
    }
}
