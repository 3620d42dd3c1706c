//! Checks that an event's sentence names only values that the event has.

use super::prose::prose;
use super::says_slips;
use crate::codegen::mistake::Mistakes;
use crate::codegen::model::{Attribute, Name, Reference, Scalar, Type};
use crate::codegen::says::{self, Piece};
use crate::codegen::spec::Text;

/// `parts` are those of the event's name. Gives the sentence if it is sound.
pub fn check(
    written: &Text,
    attributes: &[Attribute],
    parts: &[Name],
    references: &[Reference],
    mistakes: &mut Mistakes,
) -> Option<String> {
    let sentence = prose(Some(written))?;
    let is_sound = match says::parse(&sentence) {
        Ok(pieces) => {
            let scope = Scope { written, attributes, parts, references };
            for (problem, fix) in says_slips::find(&pieces, &|name| scope.nouns(name)) {
                mistakes.add_slip(written.span, format!("`says` {problem}"), fix);
            }
            scope.check(&pieces, mistakes)
        }
        Err(problem) => {
            let fix = "write `{name}`, `{flag|if true|if false}` or `[optional {name}]`, and \
                `{{` for a brace";
            mistakes.add(written.span, format!("`says` {problem}"), fix);
            false
        }
    };
    is_sound.then_some(sentence)
}

struct Scope<'a> {
    written: &'a Text,
    attributes: &'a [Attribute],
    parts: &'a [Name],
    references: &'a [Reference],
}

impl Scope<'_> {
    fn check(&self, pieces: &[Piece<'_>], mistakes: &mut Mistakes) -> bool {
        let mut is_sound = true;
        for piece in pieces {
            is_sound &= match piece {
                Piece::Words(words) => !words.is_empty(),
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
                Piece::Optional(inner) => self.check(inner, mistakes),
            };
        }
        is_sound
    }

    fn attribute(&self, name: &str) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| {
            attribute.name == name || attribute.aliases.iter().any(|alias| alias == name)
        })
    }

    /// The words that the value of `name` may bring with it.
    fn nouns(&self, name: &str) -> Vec<String> {
        let Some(attribute) = self.attribute(name) else { return Vec::new() };
        let own = match &attribute.ty.item {
            Scalar::Named(named) => Some(named),
            _ => None,
        };
        let is_its = |it: &&Reference| self.attributes[it.attribute].name == attribute.name;
        let referred = self.references.iter().filter(is_its).map(|reference| &reference.to);
        own.into_iter().chain(referred).filter_map(|named| named.noun.clone()).collect()
    }

    fn check_name(&self, name: &str, mistakes: &mut Mistakes) -> bool {
        let own = self.attributes.iter().map(|attribute| attribute.name.as_str());
        let known: Vec<&str> =
            own.chain(self.parts.iter().map(|part| part.looker.as_str())).collect();
        let is_known = known.contains(&name) || self.attribute(name).is_some();
        if !is_known {
            let otherwise = match known.as_slice() {
                [] => "this event has no attributes, so write only words".to_owned(),
                known => format!("use one of this event's attributes: `{}`", known.join("`, `")),
            };
            mistakes.add_unknown(self.written.span, ("placeholder", name), known, &otherwise);
        }
        is_known
    }

    fn check_lists(&self, list: &str, other: &str, mistakes: &mut Mistakes) -> bool {
        let ty = |name| self.attribute(name).map(|it| &it.ty).filter(|ty| ty.is_list);
        let are_alike = ty(list).is_some() && ty(list) == ty(other);
        if !are_alike {
            let cause = format!("`{list}` and `{other}` are not two lists of one type");
            mistakes.add(self.written.span, cause, format!("write `{{{list}}}`"));
        }
        are_alike
    }

    fn check_choice(&self, name: &str, sides: [&str; 2], mistakes: &mut Mistakes) -> bool {
        let flag = Type { item: Scalar::Bool, is_list: false };
        let is_flag = self.attribute(name).is_some_and(|attribute| attribute.ty == flag);
        if !is_flag {
            let cause = format!(
                "`{name}` is no `bool`, so it cannot choose between `{}`",
                sides.join("` and `")
            );
            mistakes.add(self.written.span, cause, format!("write `{{{name}}}`"));
        }
        is_flag
    }
}
