//! State that built-ins keep in a machine and the engine knows nothing of, such as streams.

use std::any::Any;

/// At most one value of each type. The collector does not look here, so hold no heap cell, and pin every atom.
#[derive(Default)]
pub struct Extensions(Vec<Box<dyn Any>>);

impl Extensions {
    /// Adds the value of its type.
    pub fn insert<T: Any>(&mut self, value: T) {
        self.0.retain(|other| !other.is::<T>());
        self.0.push(Box::new(value));
    }

    /// The value of a type.
    ///
    /// # Panics
    /// If none was inserted.
    pub fn get<T: Any>(&self) -> &T {
        self.0.iter().find_map(|value| value.downcast_ref()).expect("an extension is inserted before it is used")
    }

    /// Like [`Self::get`].
    pub fn get_mut<T: Any>(&mut self) -> &mut T {
        self.0.iter_mut().find_map(|value| value.downcast_mut()).expect("an extension is inserted before it is used")
    }
}
