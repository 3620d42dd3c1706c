//! Writes the catalogue as static tables. The library reads these tables, so no logic is generated
//! for each event.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::example;
use super::keywords::ident;
use crate::codegen::model::{
    Attribute, Catalogue, Event, NameSource, NamedType, Reference, Rule, Scalar, Sensitivity, Type,
    TypeKind,
};

pub fn tables(catalogue: &Catalogue) -> TokenStream {
    let Catalogue { common, types, secret_words, topics, events, .. } = catalogue;
    let [common_len, types_len, topics_len, events_len] =
        [common.len(), types.len(), topics.len(), events.len()].map(Literal::usize_unsuffixed);
    let common = common.iter().map(|own| {
        let example = if example::is_shown(own) { example::cell(own) } else { String::new() };
        attribute(own, &example, &[], catalogue)
    });
    let types = types.iter().map(|ty| named_type(ty));
    let topics = topics.iter().map(|topic| {
        let (name, doc) = (&topic.name, &topic.doc);
        quote!(TopicInfo { name: #name, doc: #doc })
    });
    let events = events.iter().map(|own| event(own, catalogue));
    quote! {
        use crate::catalogue::{self, Attribute, EventInfo, ListedValue, NamedType, TopicInfo, Type};
        pub(crate) const COMMON_LEN: usize = #common_len;
        pub(crate) static COMMON: [Attribute; COMMON_LEN] = [#(#common),*];
        pub(crate) static SECRET_WORDS: &[&str] = &[#(#secret_words),*];
        pub(crate) static TYPES: [NamedType; #types_len] = [#(#types),*];
        pub(crate) static TOPICS: [TopicInfo; #topics_len] = [#(#topics),*];
        pub(crate) static EVENTS: [EventInfo; #events_len] = [#(#events),*];
    }
}

fn named_type(ty: &NamedType) -> TokenStream {
    let NamedType { name, doc, subject, .. } = ty;
    let noun = option(&ty.noun);
    let open = ty.kind != TypeKind::Enum { open: false };
    let values = if ty.is_enum() { ty.listed_names() } else { Vec::new() };
    let listed = ty.listed.iter().map(|value| {
        let (name, doc, aliases) = (&value.looker, option(&value.doc), &value.aliases);
        quote!(ListedValue { name: #name, doc: #doc, aliases: &[#(#aliases),*] })
    });
    let names = ty.names.as_ref().map_or(quote!(None), |source| {
        let (NameSource { explore, id, fields, .. }, label) = (source, sensitivity(source.sensitivity));
        quote!(Some(&catalogue::NameSource { explore: #explore, id: #id, fields: &[#(#fields),*], sensitivity: #label }))
    });
    quote! {
        NamedType {
            name: #name, doc: #doc, subject: #subject, noun: #noun, values: &[#(#values),*], listed: &[#(#listed),*], open: #open, names: #names,
        }
    }
}

fn sensitivity(label: Option<Sensitivity>) -> TokenStream {
    match label {
        None => quote!(None),
        Some(Sensitivity::Personal) => quote!(Some(catalogue::Sensitivity::Personal)),
        Some(Sensitivity::Secret) => quote!(Some(catalogue::Sensitivity::Secret)),
    }
}

fn event(event: &Event, catalogue: &Catalogue) -> TokenStream {
    let Event { name, rust, trigger, table, .. } = event;
    let topic = ident(&event.topic.rust);
    let attributes = event
        .attributes
        .iter()
        .map(|own| attribute(own, &example::cell(own), &event.attributes, catalogue));
    let template = event.template.as_ref().map(|template| {
        let fixed = &template.fixed;
        let (parts, fields): (Vec<_>, Vec<_>) =
            template.parts.iter().map(|part| (&part.name, &part.rust)).unzip();
        quote! {
            template: Some(&catalogue::template::Template {
                fixed: &[#(#fixed),*], parts: &[#(#parts),*], fields: &[#(#fields),*],
            })
        }
    });
    let attribute_templates = event.attribute_templates.iter().map(|(fixed, own)| {
        let own = attribute(own, "", &[], catalogue);
        quote!((&[#(#fixed),*], #own))
    });
    let references = event.references.iter().map(|own| reference(own, catalogue));
    // Only the fields that differ from `EventInfo::DEFAULT`.
    let overrides = [
        event.says.as_ref().map(|says| quote!(says: Some(#says))),
        event.note.as_ref().map(|note| quote!(note: Some(#note))),
        event.known_from.as_ref().map(|source| quote!(known_from: Some(#source))),
        event.renamed_to.map(|position| {
            let newer = ident(&catalogue.events[position].rust);
            quote!(renamed_to: Some(EventKind::#newer))
        }),
        (table != name).then(|| quote!(table: Some(#table))),
        template,
        (!event.attribute_templates.is_empty())
            .then(|| quote!(attribute_templates: &[#(#attribute_templates),*])),
        (!event.references.is_empty()).then(|| quote!(references: &[#(#references),*])),
    ];
    let overrides = overrides.into_iter().flatten();
    quote! {
        EventInfo {
            name: #name, rust_name: #rust, topic: Topic::#topic, trigger: #trigger, attributes: &[#(#attributes),*],
            #(#overrides,)* ..EventInfo::DEFAULT
        }
    }
}

fn reference(reference: &Reference, catalogue: &Catalogue) -> TokenStream {
    let attribute = Literal::usize_unsuffixed(reference.attribute);
    let to =
        type_of(&Type { item: Scalar::Named(reference.to.clone()), is_list: false }, catalogue);
    let when = reference.when.as_ref().map_or(quote!(None), |(position, values)| {
        let position = Literal::usize_unsuffixed(*position);
        quote!(Some((#position, &[#(#values),*])))
    });
    quote!(catalogue::Reference { attribute: #attribute, to: #to, when: #when })
}

fn attribute(
    attribute: &Attribute,
    example: &str,
    siblings: &[Attribute],
    catalogue: &Catalogue,
) -> TokenStream {
    let Attribute { name, rust, doc, column, aliases, columns, .. } = attribute;
    let ty = type_of(&attribute.ty, catalogue);
    let label = sensitivity(attribute.sensitivity);
    let rules = attribute.rules.iter().map(|own| rule(own, siblings));
    // Only the fields that differ from `Attribute::DEFAULT`.
    let overrides = [
        (column != rust && !column.is_empty()).then(|| quote!(column: Some(#column))),
        attribute.optional.then(|| quote!(optional: true)),
        attribute.sensitivity.is_some().then(|| quote!(sensitivity: #label)),
        attribute.name_of.as_ref().map(|named| {
            let entry = type_entry(named, catalogue);
            quote!(name_of: Some(#entry))
        }),
        (!aliases.is_empty()).then(|| quote!(aliases: &[#(#aliases),*])),
        (!columns.is_empty()).then(|| quote!(columns: &[#(#columns),*])),
        attribute.mark.as_ref().map(|mark| quote!(mark: Some(#mark))),
        attribute.renamed_to.as_ref().map(|name| quote!(renamed_to: Some(#name))),
        attribute.equals.as_ref().map(|equals| quote!(equals: Some(#equals))),
        attribute.known_from.as_ref().map(|source| quote!(known_from: Some(#source))),
        (!attribute.rules.is_empty()).then(|| quote!(rules: &[#(#rules),*])),
    ];
    let overrides = overrides.into_iter().flatten();
    quote! {
        Attribute { name: #name, rust_name: #rust, ty: #ty, doc: #doc, example: #example, #(#overrides,)* ..Attribute::DEFAULT }
    }
}

fn rule(rule: &Rule, siblings: &[Attribute]) -> TokenStream {
    let demand = rule.describe(siblings, |name| format!("`{name}`"));
    let position = |position: &usize| Literal::usize_unsuffixed(*position);
    let number = |limit: &String| Literal::f64_unsuffixed(limit.parse().unwrap_or_default());
    let (test, argument) = match rule {
        Rule::AtLeast(terms) => {
            let terms = terms.iter().map(position);
            (quote!(AtLeast), quote!(&[#(#terms),*]))
        }
        Rule::Among(other) => (quote!(Among), position(other).into_token_stream()),
        Rule::NotBefore(other) => (quote!(NotBefore), position(other).into_token_stream()),
        Rule::Min(min) => (quote!(Min), number(min).into_token_stream()),
        Rule::Max(max) => (quote!(Max), number(max).into_token_stream()),
        Rule::Pattern(pattern) => (quote!(Pattern), quote!(#pattern)),
    };
    quote!(catalogue::Rule { constraint: catalogue::Constraint::#test(#argument), demand: #demand })
}

fn type_of(ty: &Type, catalogue: &Catalogue) -> TokenStream {
    let item = match &ty.item {
        Scalar::Named(named) => {
            let entry = type_entry(named, catalogue);
            match named.kind {
                TypeKind::NumberId => quote!(Type::NumberId(#entry)),
                TypeKind::TextId => quote!(Type::TextId(#entry)),
                TypeKind::Enum { .. } => quote!(Type::Enum(#entry)),
            }
        }
        built_in => {
            let variant = ident(&crate::codegen::naming::type_name(built_in.name()));
            quote!(Type::#variant)
        }
    };
    if ty.is_list { quote!(Type::List(&#item)) } else { item }
}

/// Returns a reference to the entry for `named` in the generated `TYPES` table.
fn type_entry(named: &NamedType, catalogue: &Catalogue) -> TokenStream {
    let position = catalogue.types.iter().take_while(|ty| ty.name != named.name).count();
    let position = Literal::usize_unsuffixed(position);
    quote!(&TYPES[#position])
}

fn option(text: &Option<String>) -> TokenStream {
    text.as_ref().map_or(quote!(None), |text| quote!(Some(#text)))
}
