//! One filter of a query on the values in an event, and the reading of the names in it.

use std::collections::BTreeSet;

use super::directory::{Directory, Effort, attributes_with_names_of};
use super::error::{Error, ErrorKind};
use crate::catalogue::{NAME, NamedType, Type};
use crate::filter::wanted::{Wanted, fits};
use crate::filter::{AttributeName, Operand, Operator, Predicate, check_subject};
use crate::schema::advice::{Message, Setting};
use crate::schema::text::folding::cleaned;
use crate::{EventKind, Value};

/// One `user`, `about`, `condition` or `any` of a query.
pub struct Term {
    /// The filter as the user wrote it.
    pub part: Setting,
    pub predicate: Predicate,
    /// The wanted values as they were written.
    text: String,
    /// Other predicates that satisfy the term too, since they find the same thing by its name.
    pub implied: Vec<Predicate>,
    /// The wanted values that are not known IDs or names.
    pub unknown: Vec<String>,
    /// If the values were looked up among names, what to do about the first one that seems to be a
    /// name but is not known.
    pub missing_name: Option<(String, Message)>,
}

impl Term {
    pub fn new(part: Setting, predicate: Predicate, text: &str) -> Self {
        let unknown = predicate.wanted.choices.clone();
        Self {
            part,
            predicate,
            text: text.to_owned(),
            implied: Vec::new(),
            unknown,
            missing_name: None,
        }
    }

    /// Returns whether this is one of the terms of which only one has to hold.
    pub fn is_optional(&self) -> bool {
        matches!(self.part, Setting::Any(_))
    }

    /// Returns all the wanted values as one text, commas included.
    pub fn whole_value(&self) -> &str {
        cleaned(&self.text)
    }

    pub fn attribute(&self) -> Option<&AttributeName> {
        if let Operand::Attribute(name) = &self.predicate.operand { Some(name) } else { None }
    }

    /// Returns whether the catalogue leaves it possible for an event of this type to meet the term.
    pub fn allows(&self, kind: EventKind) -> bool {
        let Predicate { operand, operator, wanted, .. } = &self.predicate;
        match self.attribute() {
            Some(name) if name.common == Some(NAME) && kind.is_template() => {
                *operator != Operator::Is || wanted.choices.iter().any(|it| it.parse() == Ok(kind))
            }
            Some(name) if name.common == Some(NAME) => {
                let is_accepted = self.predicate.accepts(&Value::Text(kind.name()), None, None);
                is_accepted == Some(*operator != Operator::IsNot)
            }
            Some(name) if name.attributes().next().is_none() || name.meanings().is_some() => true,
            _ => !operand.types_in(kind).is_empty(),
        }
    }

    /// Returns the types of the values that the term looks at, in events of the `chosen` types if
    /// those have any.
    pub fn types(&self, chosen: &[EventKind]) -> Vec<Type> {
        let types = self.predicate.operand.types(chosen);
        if types.is_empty() { self.predicate.operand.types(EventKind::ALL) } else { types }
    }

    /// Makes each name stand for its ID. Fails if a name has several IDs, or if a user or a subject
    /// is neither a name nor of its type.
    pub fn resolve(
        &mut self,
        chosen: &[EventKind],
        directory: &mut Directory<'_, '_>,
    ) -> Result<(), Error> {
        let (types, Predicate { operator, wanted, .. }) = (self.types(chosen), &self.predicate);
        let takes_names =
            !wanted.is_exact && (operator.is_equality() || *operator == Operator::Contains);
        for ty in types.iter().filter(|_| takes_names) {
            if let Some(named) = ty.named().filter(|named| named.names.is_some()) {
                self.resolve_as(*ty, named, chosen, directory)?;
            }
        }
        if !self.is_subject() {
            return Ok(());
        }
        let is_all_known = self.unknown.is_empty() && !self.predicate.wanted.choices.is_empty();
        match (check_subject(&types, &self.unknown, &self.text), self.missing_name.take()) {
            _ if is_all_known => Ok(()),
            (Ok(()), missing_name) => {
                self.missing_name = missing_name;
                Ok(())
            }
            (Err(_), Some((name, advice))) => {
                let cause =
                    Message::from(format!("`{name}` is not a numeric ID or a known name; "));
                Err(Error::about(ErrorKind::UnknownName, &self.part, cause + advice))
            }
            (Err(error), None) => {
                Err(Error::about(ErrorKind::InvalidFilter, &self.part, error.to_string()))
            }
        }
    }

    /// Returns whether the term asks for a person or a thing, and not for one attribute.
    fn is_subject(&self) -> bool {
        matches!(self.predicate.operand, Operand::Users | Operand::Types(_))
    }

    fn resolve_as(
        &mut self,
        ty: Type,
        named: &'static NamedType,
        chosen: &[EventKind],
        directory: &mut Directory<'_, '_>,
    ) -> Result<(), Error> {
        let is_search = self.predicate.operand == Operand::Everything
            || self.predicate.operator == Operator::Contains;
        let mut typed_in = attributes_with_names_of(named);
        typed_in.retain(|name| {
            self.is_subject() && chosen.iter().any(|it| it.attribute(name).is_some())
        });
        let effort = match self.unknown.iter().all(|choice| looks_like_an_id(choice, ty)) {
            false if !is_search => Effort::Everything,
            true if !is_search && typed_in.is_empty() => Effort::ArchivesOnly,
            _ => Effort::IfExportsHaveNames,
        };
        directory.prepare(named, effort)?;
        if !is_search
            && self.unknown.len() > 1
            && !directory.ids_named(named, &self.text).is_empty()
        {
            // The comma is part of one name.
            self.predicate.wanted = Wanted::each_of([&self.text]);
            self.unknown = vec![cleaned(&self.text).to_owned()];
        }

        let mut ids: Vec<&str> = Vec::new();
        let mut known = Vec::new();
        for choice in &self.predicate.wanted.choices {
            let id = as_id(choice, ty).filter(|id| !directory.names_of(named, id).is_empty());
            let found = match self.predicate.operator {
                Operator::Contains => directory.ids_containing(named, choice),
                _ if id.is_some() => BTreeSet::new(),
                _ => directory.ids_named(named, choice),
            };
            if found.len() > 1 && !is_search {
                return Err(directory.ambiguous(&self.part, named, choice, Vec::from_iter(found)));
            } else if id.is_some() || !found.is_empty() {
                known.push(choice);
            } else if !is_search && !looks_like_an_id(choice, ty) && self.missing_name.is_none() {
                directory.check_absent(&self.part, named, choice)?;
                self.missing_name = Some((choice.clone(), directory.advice(named, choice)));
            }
            ids.extend(found);
        }
        known.sort_unstable();
        self.unknown.retain(|choice| known.binary_search(&choice).is_err());
        self.missing_name.take_if(|(name, _)| !self.unknown.contains(name));

        for attribute in typed_in {
            let given = self.predicate.wanted.choices.iter().filter_map(|choice| as_id(choice, ty));
            let all = given.chain(ids.iter().map(|id| (*id).to_owned()));
            let names: Vec<&str> = all.flat_map(|id| directory.names_of(named, &id)).collect();
            self.imply(Operand::Attribute(AttributeName::new(attribute)), &names);
        }
        match self.predicate.operand {
            _ if ids.is_empty() => {}
            Operand::Everything => self.imply(Operand::Types(vec![ty]), &ids),
            _ => self.predicate.wanted.add_for_type(named, Wanted::each_of(ids)),
        }
        Ok(())
    }

    fn imply(&mut self, operand: Operand, values: &[&str]) {
        let predicate = Predicate::new(operand, Operator::Is, Wanted::each_of(values));
        self.implied
            .extend((!values.is_empty()).then_some(Predicate { is_implied: true, ..predicate }));
    }
}

/// Returns `choice` as an ID of type `ty` is spelled among the names.
fn as_id(choice: &str, ty: Type) -> Option<String> {
    ty.parse(choice).filter(|_| fits(choice, ty)).map(|id| id.to_string())
}

/// Any text is a valid text ID, but Looker's are numbers, or have the form `model::name`.
fn looks_like_an_id(choice: &str, ty: Type) -> bool {
    match ty {
        Type::TextId(_) => choice.parse::<u64>().is_ok() || choice.contains("::"),
        _ => fits(choice, ty),
    }
}
