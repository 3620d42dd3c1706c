//! Writes the ID types and enums. Their shared impls come from the library's macros.

use proc_macro2::TokenStream;
use quote::quote;

use super::docs;
use super::keywords::ident;
use crate::codegen::model::{Catalogue, NamedType, TypeKind};

pub fn named_type(ty: &NamedType, catalogue: &Catalogue) -> TokenStream {
    let (name, spelled) = (ident(&ty.rust), &ty.name);
    let doc = docs::named_type(ty, catalogue);
    match &ty.kind {
        TypeKind::NumberId => quote! {
            #doc
            #[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Ord, Hash)]
            pub struct #name(u64);
            crate::schema::macros::number_id!(#name, #spelled);
        },
        TypeKind::TextId => {
            let constants = ty.listed.iter().map(|value| {
                let (doc, name, text) =
                    (docs::listed_value(value), ident(&value.rust), &value.looker);
                quote!(#doc pub const #name: Self = Self(::std::borrow::Cow::Borrowed(#text));)
            });
            let constants = (!ty.listed.is_empty()).then(|| quote!(impl #name { #(#constants)* }));
            quote! {
                #doc
                #[derive(Clone, Debug, PartialEq, PartialOrd, Ord, Hash)]
                pub struct #name(::std::borrow::Cow<'static, str>);
                #constants
                crate::schema::macros::text_id!(#name, #spelled);
            }
        }
        TypeKind::Enum { .. } => {
            let spellings = ty.listed_names();
            let variants: Vec<_> = ty.listed.iter().map(|value| ident(&value.rust)).collect();
            let aliases = ty.listed.iter().map(|value| &value.aliases).map(|it| quote!(#(| #it)*));
            let docs = ty.listed.iter().map(docs::listed_value);
            quote! {
                #doc
                #[derive(Clone, Debug, PartialEq, PartialOrd, Ord, Hash)]
                #[non_exhaustive]
                pub enum #name {
                    #(#docs #variants,)*
                    /// A value that the catalogue does not list.
                    Other(UnknownValue),
                }
                impl #name {
                    /// Returns the value as Looker spells it.
                    #[inline]
                    pub fn as_str(&self) -> &str {
                        match self {
                            #(Self::#variants => #spellings,)*
                            Self::Other(other) => other.as_str(),
                        }
                    }
                    fn listed(text: &str) -> ::std::option::Option<Self> {
                        match text {
                            #(#spellings #aliases => ::std::option::Option::Some(Self::#variants),)*
                            _ => ::std::option::Option::None,
                        }
                    }
                }
                crate::schema::macros::enumeration!(#name, #spelled);
            }
        }
    }
}
