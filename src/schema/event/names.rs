//! The names of the users, dashboards and other things that events refer to by ID.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use jiff::Timestamp;

use super::entry::is_same_heading;
use super::quoting::push_text;
use crate::catalogue::{self, NamedType, Sensitivity};
use crate::generated::COMMON;
use crate::schema::text::folding::normalized;
use crate::{Event, REDACTED, Subject};

/// A current or former name of an ID. The text is untrusted, since Looker's users choose it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Name {
    /// The [name](NamedType::name) of the ID's type.
    pub ty: String,
    /// The ID.
    pub id: String,
    /// The Looker field that held it, such as `user.email`.
    pub field: String,
    /// The name itself.
    pub text: String,
    /// When a pull first saw the name, or `None` if it did not come from a pull.
    pub seen: Option<Timestamp>,
}

impl Name {
    /// Creates a name with no [`seen`](Self::seen) time.
    pub fn new(ty: &NamedType, id: impl ToString, field: &str, text: &str) -> Self {
        let (ty, id) = (ty.name.to_owned(), id.to_string());
        Self { ty, id, field: field.to_owned(), text: text.to_owned(), seen: None }
    }
}

/// The names of users, dashboards and every other ID type that has [a source of
/// names](NamedType::names).
///
/// After a rename, the old name can still be searched for, and the latest name is the one shown.
///
/// ```
/// use looker_events::{Entry, Event, Names, events::DisableUser};
///
/// let mut event = Event::new(1, DisableUser::default().with_user_id(7)).with_user_id(7);
/// event.context.push(Entry::new("User Email", "ana@example.com"));
/// let mut names = Names::new();
/// names.learn(&event);
/// assert_eq!(event.sentence_with(&names).words(), "disabled user 7 (ana@example.com)");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    by_type: BTreeMap<String, NamesOfType>,
}

#[derive(Clone, Debug, Default)]
struct NamesOfType {
    /// Each ID's names, oldest first.
    by_id: BTreeMap<Box<str>, Vec<Name>>,
    /// Each name in lower case with its ID, sorted. It is built by the first search.
    index: OnceLock<Vec<(String, Box<str>)>>,
}

impl NamesOfType {
    fn ids(&self, text: &str) -> impl Iterator<Item = &str> + use<'_> {
        let key = |text: &str| normalized(text).into_owned();
        let index = self.index.get_or_init(|| {
            let names = self.by_id.values().flatten();
            let mut index: Vec<_> =
                names.map(|it| (key(&it.text), it.id.as_str().into())).collect();
            index.sort_unstable();
            index.dedup();
            index
        });
        let text = key(text);
        let rest = &index[index.partition_point(|(name, _)| *name < text)..];
        rest.iter().take_while(move |(name, _)| *name == text).map(|(_, id)| &**id)
    }
}

impl PartialEq for NamesOfType {
    fn eq(&self, other: &Self) -> bool {
        self.by_id == other.by_id
    }
}

impl Eq for NamesOfType {}

impl Names {
    /// Creates an empty collection.
    pub const fn new() -> Self {
        Self { by_type: BTreeMap::new() }
    }

    /// Returns whether there are no names.
    pub fn is_empty(&self) -> bool {
        self.by_type.is_empty()
    }

    /// Makes `name` the latest name of its ID in its field. Returns `false` if it already was.
    pub fn add(&mut self, name: Name) -> bool {
        let of_type = self.by_type.entry(name.ty.clone()).or_default();
        // Most IDs have one or two names, and a `Vec` would make room for four.
        let names =
            of_type.by_id.entry(name.id.as_str().into()).or_insert_with(|| Vec::with_capacity(1));
        let is_new =
            names.iter().rfind(|it| it.field == name.field).is_none_or(|it| it.text != name.text);
        if is_new {
            names.reserve_exact(usize::from(names.len() == 1));
            names.push(name);
            of_type.index.take();
        }
        is_new
    }

    /// Adds the names in an event's [`context`](Event::context), such as an export's `user.email`
    /// column. They are names of the event's common IDs, such as `user_id`.
    pub fn learn(&mut self, event: &Event) {
        for (position, common) in COMMON.iter().enumerate().filter(|_| !event.context.is_empty()) {
            let Some((ty, source)) = common.ty.named().and_then(|ty| Some((ty, ty.names?))) else {
                continue;
            };
            let Some(id) = event.common(position).filter(|_| common.columns.contains(&source.id))
            else {
                continue;
            };
            for entry in event.context.iter().filter(|entry| entry.value != REDACTED) {
                if let Some(field) =
                    source.fields.iter().find(|it| is_same_heading(&entry.name, it))
                {
                    self.add(Name::new(ty, &id, field, &entry.value));
                }
            }
        }
    }

    /// Returns every name, including former ones, sorted by type and ID.
    pub fn iter(&self) -> impl Iterator<Item = &Name> {
        self.by_type.values().flat_map(|names| names.by_id.values()).flatten()
    }

    /// Returns whether `name`, which must come from [`iter`](Self::iter), is the latest in its
    /// field.
    #[cfg(feature = "tables")]
    pub(crate) fn is_latest(&self, name: &Name) -> bool {
        self.latest(&name.ty, &name.id, &name.field).is_some_and(|it| std::ptr::eq(it, name))
    }

    /// Returns an ID's latest name in each field of its type's source. Names that are labelled
    /// secret are never returned.
    pub fn of(&self, ty: &NamedType, id: &str) -> impl Iterator<Item = &str> + use<'_> {
        let fields = visible_fields(ty).iter();
        let latest: Vec<&Name> = fields.filter_map(|it| self.latest(ty.name, id, it)).collect();
        latest.into_iter().map(|name| name.text.as_str())
    }

    /// Returns the latest names of a typed ID, as [`of`](Self::of) does.
    ///
    /// A field that has no name is skipped. To get one particular field, use [`get`](Self::get).
    pub fn of_id<T: Subject>(&self, id: &T) -> impl Iterator<Item = &str> + use<'_, T> {
        let id = id.to_value().to_string();
        let ty = named_type::<T>();
        let names: Vec<&str> = ty.into_iter().flat_map(|ty| self.of(ty, &id)).collect();
        names.into_iter()
    }

    /// Returns the latest name of a typed ID in one [field](catalogue::NameSource::fields), such as
    /// `user.email`. Names that are labelled secret are never returned.
    ///
    /// ```
    /// use looker_events::{Entry, Event, Names, Payload, types::UserId};
    ///
    /// let mut event = Event::new(1, Payload::from_name("login")).with_user_id(7);
    /// event.context.push(Entry::new("user.email", "ana@example.com"));
    /// let mut names = Names::new();
    /// names.learn(&event);
    ///
    /// let ana = UserId::new(7);
    /// assert_eq!(names.get(&ana, "user.email"), Some("ana@example.com"));
    /// assert_eq!(names.get(&ana, "user.name"), None);
    /// assert!(names.of_id(&ana).eq(["ana@example.com"]));
    /// ```
    pub fn get<T: Subject>(&self, id: &T, field: &str) -> Option<&str> {
        let ty = named_type::<T>().filter(|ty| visible_fields(ty).contains(&field))?;
        let name = self.latest(ty.name, &id.to_value().to_string(), field)?;
        Some(&name.text)
    }

    /// Returns the IDs that have or once had the name `text`, ignoring case.
    pub fn ids(&self, ty: &NamedType, text: &str) -> impl Iterator<Item = &str> {
        self.by_type.get(ty.name).map(|names| names.ids(text)).into_iter().flatten()
    }

    /// Returns every name that an ID has had, in any field.
    #[cfg(feature = "export")]
    pub(crate) fn history(&self, ty: &NamedType, id: &str) -> &[Name] {
        self.by_type.get(ty.name).and_then(|names| names.by_id.get(id)).map_or(&[], Vec::as_slice)
    }

    /// Returns the names that follow an ID in a log line, as in ` (ana@example.com, "Ana Lima")`.
    /// The result is safe to print to a terminal, and is empty if the ID has no name.
    pub fn label(&self, ty: &NamedType, id: &str) -> String {
        let mut label = String::new();
        for name in self.of(ty, id) {
            label += if label.is_empty() { " (" } else { ", " };
            push_text(&mut label, name);
        }
        if label.is_empty() { label } else { label + ")" }
    }

    /// Removes sensitive names, and the names of types that this build's catalogue has no source
    /// for.
    pub fn redact(&mut self) {
        let harmless = || catalogue::name_sources().filter(|(_, it)| it.sensitivity.is_none());
        self.by_type.retain(|name, _| harmless().any(|(ty, _)| ty.name == name));
    }

    fn latest(&self, ty: &str, id: &str, field: &str) -> Option<&Name> {
        self.by_type.get(ty)?.by_id.get(id)?.iter().rfind(|name| name.field == field)
    }
}

/// Returns the catalogue's entry for `T`, if that type has names.
fn named_type<T: Subject>() -> Option<&'static NamedType> {
    catalogue::name_sources().map(|(ty, _)| ty).find(|ty| ty.name == T::TYPE_NAME)
}

/// Returns the fields that hold the names of `ty`, or none if those names are secret.
fn visible_fields(ty: &NamedType) -> &'static [&'static str] {
    match ty.names {
        Some(source) if source.sensitivity != Some(Sensitivity::Secret) => source.fields,
        _ => &[],
    }
}

impl Extend<Name> for Names {
    fn extend<I: IntoIterator<Item = Name>>(&mut self, names: I) {
        names.into_iter().for_each(|name| _ = self.add(name));
    }
}
