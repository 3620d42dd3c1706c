//! Checks that an event's sentence names only values that the event has.

use super::prose::prose;
use super::wording::{self, Problem};
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, Reference, Scalar, Type};
use crate::codegen::says::{self, Piece};
use crate::codegen::spec::Text;

/// A `says`, with everything that its placeholders may name.
pub struct Placeholders<'a> {
    pub written: &'a Text,
    pub attributes: &'a [Attribute],
    /// The parts of the event's name, if that is a template.
    pub parts: &'a [Attribute],
    pub references: &'a [Reference],
}

impl Placeholders<'_> {
    /// Returns the sentence if it is valid. Doubtful wording is reported, but is valid.
    pub fn check(&self, allow_any_wording: bool, mistakes: &mut Mistakes) -> Option<String> {
        let sentence = prose(Some(self.written))?;
        let pieces = match says::parse(&sentence) {
            Ok(pieces) => pieces,
            Err(problem) => {
                let fix = "write `{name}`, `{flag|if true|if false}` or `[optional {name}]`, and \
                    `{{` for a brace";
                mistakes.add(self.written.span, format!("`says` {problem}"), fix);
                return None;
            }
        };
        // Unlike `any`, counting reports every invalid placeholder.
        let invalid =
            wording::flattened(&pieces).filter(|piece| !self.check_piece(piece, mistakes));
        if invalid.count() > 0 {
            return None;
        }
        if !allow_any_wording {
            for Problem { cause, fix } in wording::find(&pieces, &|name| self.nouns(name)) {
                let fix = format!("{fix}, or add `allow: [wording]`");
                mistakes.add_lint(self.written.span, format!("`says` {cause}"), fix);
            }
        }
        Some(sentence)
    }

    /// Reports an invalid placeholder, and returns whether the piece is valid.
    fn check_piece(&self, piece: &Piece<'_>, mistakes: &mut Mistakes) -> bool {
        match piece {
            Piece::Words(_) | Piece::Optional(_) => true,
            Piece::Value(name) => match says::difference(name) {
                Some((list, other)) if self.attribute(name).is_none() => {
                    self.check_name(list, mistakes)
                        && self.check_name(other, mistakes)
                        && self.check_lists(list, other, mistakes)
                }
                _ => self.check_name(name, mistakes),
            },
            Piece::Choice { name, if_true, if_false } => {
                self.check_name(name, mistakes)
                    && self.check_choice(name, [if_true, if_false], mistakes)
            }
        }
    }

    fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.is_called(name))
    }

    /// Returns the nouns that the placeholder `name` may put before its value.
    fn nouns(&self, name: &str) -> Vec<String> {
        let Some(attribute) = self.attribute(name) else { return Vec::new() };
        let own = attribute.ty.item.named();
        let is_about_it = |it: &&Reference| self.attributes[it.attribute].name == attribute.name;
        let referred = self.references.iter().filter(is_about_it).map(|reference| &reference.to);
        own.into_iter().chain(referred).filter_map(|named| named.noun.clone()).collect()
    }

    fn check_name(&self, name: &str, mistakes: &mut Mistakes) -> bool {
        let known: Vec<&str> =
            self.attributes.iter().chain(self.parts).map(|it| it.name.as_str()).collect();
        let otherwise = match known.as_slice() {
            [] => "this event has no attributes, so write only words".to_owned(),
            known => format!("use one of this event's attributes: `{}`", known.join("`, `")),
        };
        let written = Text { value: name.to_owned(), span: self.written.span };
        self.attribute(name).is_some()
            || mistakes.find("placeholder", &written, known, &otherwise).is_some()
    }

    fn check_lists(&self, list: &str, other: &str, mistakes: &mut Mistakes) -> bool {
        let ty = |name| self.attribute(name).map(|it| &it.ty).filter(|ty| ty.is_list);
        let have_one_type = ty(list).is_some() && ty(list) == ty(other);
        if !have_one_type {
            let cause = format!("`{list}` and `{other}` are not two lists of one type");
            mistakes.add(self.written.span, cause, format!("write `{{{list}}}`"));
        }
        have_one_type
    }

    fn check_choice(&self, name: &str, sides: [&str; 2], mistakes: &mut Mistakes) -> bool {
        let flag = Type { item: Scalar::Bool, is_list: false };
        let is_flag = self.attribute(name).is_some_and(|attribute| attribute.ty == flag);
        if !is_flag {
            let cause = format!(
                "`{name}` is not a `bool`, so it cannot choose between `{}`",
                sides.join("` and `")
            );
            mistakes.add(self.written.span, cause, format!("write `{{{name}}}`"));
        }
        is_flag
    }
}
