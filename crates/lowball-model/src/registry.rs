//! A built-in list that a program may add to.

use std::sync::{PoisonError, RwLock};

pub(crate) struct Registry<T: 'static> {
    built_in: &'static [T],
    added: RwLock<Vec<T>>,
}

impl<T: Copy + PartialEq> Registry<T> {
    pub const fn new(built_in: &'static [T]) -> Self {
        Self { built_in, added: RwLock::new(Vec::new()) }
    }

    pub fn add(&self, entry: T) {
        let mut added = self.added.write().unwrap_or_else(PoisonError::into_inner);
        if !added.contains(&entry) {
            added.push(entry);
        }
    }

    pub fn all(&self) -> Vec<T> {
        [self.built_in, &self.added.read().unwrap_or_else(PoisonError::into_inner)].concat()
    }
}
