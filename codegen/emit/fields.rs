//! The code that `Event` and the event structs share: optional fields, their setters, and access by
//! position.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::keywords::ident;
use super::{docs, markdown};
use crate::codegen::model::{Attribute, Scalar};

pub fn declaration(field: &Attribute) -> TokenStream {
    let (name, doc) = (ident(&field.rust), docs::field(field));
    let alias = markdown::search_alias(&field.name, &field.rust);
    let item = rust_type(&field.ty.item);
    let ty = if field.ty.is_list { quote!(::std::vec::Vec<#item>) } else { item };
    quote!(#doc #alias pub #name: ::std::option::Option<#ty>)
}

pub fn setter(Attribute { rust, ty, .. }: &Attribute) -> TokenStream {
    let (name, setter) = (ident(rust), format_ident!("with_{rust}"));
    let item = rust_type(&ty.item);
    // With `impl Into<u64>`, a bare `3` would not infer.
    let is_exact =
        matches!(ty.item, Scalar::Bool | Scalar::Integer | Scalar::Count | Scalar::Number);
    let accepted = if is_exact { item } else { quote!(impl ::std::convert::Into<#item>) };
    let (parameter, value) = match (ty.is_list, is_exact) {
        (false, true) => (accepted, quote!(value)),
        (false, false) => (accepted, quote!(value.into())),
        (true, _) => (
            quote!(impl ::std::iter::IntoIterator<Item = #accepted>),
            quote!(crate::schema::value::slot::list(value)),
        ),
    };
    let doc = format!(" Sets `{rust}`.");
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

/// Implements `Fields`, numbering them from `first`.
pub fn slots(owner: &Ident, names: &[Ident], first: usize) -> TokenStream {
    let positions: Vec<Literal> =
        (first..first + names.len()).map(Literal::usize_unsuffixed).collect();
    let methods = (!names.is_empty()).then(|| {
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

fn rust_type(scalar: &Scalar) -> TokenStream {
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
