//! The names that programs know objects by, and the objects' lifetimes (OpenGL 4.6, sections 2.6.1 and 5.1).

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::pointer::Pointer;

/// A reference to an object. Deleting the object frees its name, but it lives on while anything is still bound to it.
pub(crate) struct Object<T>(Arc<Entry<T>>);

struct Entry<T> {
    name: u32,
    label: Label,
    data: Mutex<T>,
}

/// The text that `glObjectLabel` gives an object.
pub(crate) type Label = Mutex<String>;

/// Locks a mutex that only this thread can be holding, because every call holds its share group's lock.
///
/// Locking it twice is a fault in softshade, and a panic that the driver reports is better than a hang.
#[track_caller]
pub(crate) fn lock_uncontended<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    match mutex.try_lock() {
        Ok(guard) => guard,
        Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
        Err(TryLockError::WouldBlock) => panic!("an object was locked twice"),
    }
}

impl<T> Object<T> {
    pub(crate) fn new(name: u32, data: T) -> Object<T> {
        Object(Arc::new(Entry { name, label: Label::default(), data: Mutex::new(data) }))
    }

    /// The name that the object was made with. It may have been deleted since.
    pub(crate) fn name(&self) -> u32 {
        self.0.name
    }

    pub(crate) fn label(&self) -> &Label {
        &self.0.label
    }

    /// Gives access to the object. Drop the result before locking another object that may be the same one.
    #[track_caller]
    pub(crate) fn lock(&self) -> MutexGuard<'_, T> {
        lock_uncontended(&self.0.data)
    }
}

/// What a query of a binding returns: the object's name, or zero for none.
pub(crate) fn name_of<T>(binding: &Option<Object<T>>) -> u32 {
    binding.as_ref().map_or(0, Object::name)
}

/// Empties a binding if it holds this object.
pub(crate) fn unbind<T>(binding: &mut Option<Object<T>>, object: &Object<T>) {
    binding.take_if(|bound| bound == object);
}

impl<T> Clone for Object<T> {
    fn clone(&self) -> Self {
        Object(self.0.clone())
    }
}

impl<T> PartialEq for Object<T> {
    fn eq(&self, other: &Object<T>) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> fmt::Debug for Object<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", self.name())
    }
}

/// A type of object that has a name space.
pub(crate) trait Kind {
    /// What messages call it, such as "buffer".
    const NOUN: &'static str;
}

/// What binding does with a name that `glGen…` never returned.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum UnknownNames {
    /// It makes an object of that name, as ES does for its oldest kinds of object.
    Create,
    /// It is `GL_INVALID_OPERATION`.
    Refuse,
}

/// The names of one type of object. They are handed out in rising order from 1, so they are the same in every run.
pub(crate) struct Names<T> {
    /// A name that has been generated but not yet bound has no object.
    objects: FxHashMap<u32, Option<Object<T>>>,
    last_generated: u32,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Names { objects: FxHashMap::default(), last_generated: 0 }
    }
}

impl<T: Kind> Names<T> {
    /// Reserves a name that is not in use.
    fn reserve(&mut self) -> u32 {
        loop {
            self.last_generated = self.last_generated.wrapping_add(1);
            if self.last_generated != 0 && !self.objects.contains_key(&self.last_generated) {
                self.objects.insert(self.last_generated, None);
                return self.last_generated;
            }
        }
    }

    /// Makes an object with a new name.
    pub(crate) fn insert(&mut self, data: T) -> Object<T> {
        let object = Object::new(self.reserve(), data);
        self.objects.insert(object.name(), Some(object.clone()));
        object
    }

    /// Makes an object whose name is not one of `other` either, for types that have one name space between them.
    pub(crate) fn insert_beside<Other>(&mut self, other: &Names<Other>, data: T) -> Object<T> {
        self.last_generated = self.last_generated.max(other.last_generated);
        self.insert(data)
    }

    /// Every object that has a name, in no fixed order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Object<T>> {
        self.objects.values().flatten()
    }

    /// Frees a name if nothing else refers to its object, and says whether it did.
    pub(crate) fn remove_if_unused(&mut self, name: u32) -> bool {
        self.get(name).is_some_and(|object| Arc::strong_count(&object.0) == 1) && self.remove(name).is_some()
    }

    /// `glGen…`: reserves names, which get their objects when they are first bound.
    pub(crate) fn generate(&mut self, count: usize, output: Pointer<u32>) -> Result {
        self.hand_out(count, output, Names::reserve)
    }

    /// `glCreate…`: makes objects with new names.
    pub(crate) fn create(&mut self, count: usize, output: Pointer<u32>, new_data: impl Fn() -> T) -> Result {
        self.hand_out(count, output, |names| names.insert(new_data()).name())
    }

    fn hand_out(&mut self, count: usize, output: Pointer<u32>, mut new_name: impl FnMut(&mut Self) -> u32) -> Result {
        // Reading first finds a wrong pointer before any name is taken.
        output.read(count)?;
        self.objects.try_reserve(count).map_err(|_| error!(OutOfMemory, "there is no memory for {count} names"))?;
        (0..count).try_for_each(|index| output.offset(index).set(new_name(self)))
    }

    /// The object of this name, if there is one. This is what `glIs…` asks.
    pub(crate) fn get(&self, name: u32) -> Option<&Object<T>> {
        self.objects.get(&name)?.as_ref()
    }

    /// The object of this name, or else `GL_INVALID_OPERATION`.
    pub(crate) fn find(&self, name: u32) -> Result<Object<T>> {
        self.get(name).cloned().ok_or_else(|| error!(InvalidOperation, "there is no {} {name}", T::NOUN))
    }

    /// The object that binding this name gives, which is made if it is bound for the first time. Zero gives none.
    pub(crate) fn for_binding(
        &mut self,
        name: u32,
        unknown_names: UnknownNames,
        new_data: impl FnOnce() -> T,
    ) -> Result<Option<Object<T>>> {
        if name == 0 {
            return Ok(None);
        }
        let may_exist = unknown_names == UnknownNames::Create || self.objects.contains_key(&name);
        require!(may_exist, InvalidOperation, "{name} is not a {} name that was generated and not deleted", T::NOUN);
        Ok(Some(self.objects.entry(name).or_default().get_or_insert_with(|| Object::new(name, new_data())).clone()))
    }

    /// Frees a name, and gives its object if it had one.
    pub(crate) fn remove(&mut self, name: u32) -> Option<Object<T>> {
        self.objects.remove(&name).flatten()
    }
}
