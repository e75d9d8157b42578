//! Marshals vectors and maps, which are copied, and the host's opaque types, which are shared.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::sync::Arc;

use vidi_runtime::class::{ClassId, Classes, Shape};
use vidi_runtime::{Array, Foreign, Map, Raised, Value};

use super::{Export, Import, Marshal, Marshaller, OpaqueTypes};

impl<T: Marshal> Marshal for Vec<T> {
    const BOXED_AS: Option<ClassId> = Some(ClassId::SOMETHINGS);

    fn spelling(types: &OpaqueTypes) -> Result<String, &'static str> {
        Ok(format!("{}[]", T::spelling(types)?))
    }

    fn is_like(classes: &Classes, types: &OpaqueTypes, class: ClassId) -> bool {
        matches!(classes[class].shape, Shape::Array { element } if T::fits(classes, types, element))
    }
}

impl<T: Export> Export for Vec<T> {
    unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
        let (array, element) =
            (marshaller.runtime.new_array(class, self.len())?, marshaller.runtime.element_class(class));
        for (offset, value) in self.into_iter().enumerate() {
            array.set(offset, marshaller.export(element, value)?);
        }
        Ok(array.bits())
    }
}

impl<T: Import> Import for Vec<T> {
    unsafe fn from_word(marshaller: &mut Marshaller, class: ClassId, word: u64) -> Result<Self, Raised> {
        let (array, element) = (Array::from_bits(marshaller.not_nil(word)?), marshaller.runtime.element_class(class));
        marshaller.count_copy(array.length() * size_of::<T>())?;
        array.words().map(|word| marshaller.import(element, word)).collect()
    }
}

macro_rules! map {
    ($map:ident<K, V $(, $hasher:ident)?> where K: $($key:path),+) => {
        impl<K: Marshal, V: Marshal $(, $hasher)?> Marshal for $map<K, V $(, $hasher)?> {
            const BOXED_AS: Option<ClassId> = Some(ClassId::JSON_OBJECT);

            fn spelling(types: &OpaqueTypes) -> Result<String, &'static str> {
                Ok(format!("Map({}, {})", K::spelling(types)?, V::spelling(types)?))
            }

            fn is_like(classes: &Classes, types: &OpaqueTypes, class: ClassId) -> bool {
                let Shape::Map { key, value } = classes[class].shape else { return false };
                K::fits(classes, types, key) && V::fits(classes, types, value)
            }
        }

        impl<K: Export, V: Export $(, $hasher)?> Export for $map<K, V $(, $hasher)?> {
            unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
                export_entries(marshaller, class, self)
            }
        }

        impl<K: Import $(+ $key)+, V: Import $(, $hasher: BuildHasher + Default)?> Import for $map<K, V $(, $hasher)?> {
            unsafe fn from_word(marshaller: &mut Marshaller, class: ClassId, word: u64) -> Result<Self, Raised> {
                import_entries(marshaller, class, word)
            }
        }
    };
}

map!(HashMap<K, V, S> where K: Eq, Hash);
map!(BTreeMap<K, V> where K: Ord);

/// # Safety
/// As for [`Export::into_word`].
unsafe fn export_entries<K: Export, V: Export>(
    marshaller: &mut Marshaller,
    class: ClassId,
    entries: impl IntoIterator<Item = (K, V)>,
) -> Result<u64, Raised> {
    let (keys, values) = (marshaller.runtime.element_class(class), marshaller.runtime.value_class(class));
    let map = marshaller.runtime.new_map(class)?;
    for (key, value) in entries {
        let (key, value) = (marshaller.export(keys, key)?, marshaller.export(values, value)?);
        marshaller.runtime.map_set(map, key, value)?;
    }
    Ok(map.bits())
}

/// # Safety
/// As for [`Import::from_word`].
unsafe fn import_entries<K: Import, V: Import, M: FromIterator<(K, V)>>(
    marshaller: &mut Marshaller,
    class: ClassId,
    word: u64,
) -> Result<M, Raised> {
    let (keys, values) = (marshaller.runtime.element_class(class), marshaller.runtime.value_class(class));
    let map = Map::from_bits(marshaller.not_nil(word)?);
    marshaller.count_copy(map.count() * size_of::<(K, V)>())?;
    map.entries().map(|(key, value)| Ok((marshaller.import(keys, key)?, marshaller.import(values, value)?))).collect()
}

impl<T: Send + Sync + 'static> Marshal for Arc<T> {
    const BOXED_AS: Option<ClassId> = None;

    fn spelling(types: &OpaqueTypes) -> Result<String, &'static str> {
        types.name_of::<T>().map(str::to_owned).ok_or(std::any::type_name::<T>())
    }

    fn is_like(classes: &Classes, types: &OpaqueTypes, class: ClassId) -> bool {
        classes[class].shape == Shape::Foreign && types.name_of::<T>() == Some(&classes[class].name)
    }
}

impl<T: Send + Sync + 'static> Export for Arc<T> {
    unsafe fn into_word(self, marshaller: &mut Marshaller, class: ClassId) -> Result<u64, Raised> {
        marshaller.runtime.new_foreign(class, Box::new(self)).map(Foreign::bits)
    }
}

impl<T: Send + Sync + 'static> Import for Arc<T> {
    unsafe fn from_word(marshaller: &mut Marshaller, _: ClassId, word: u64) -> Result<Self, Raised> {
        let value = Value::from_bits(marshaller.not_nil(word)?);
        let shared = marshaller.runtime.foreign(value).and_then(|content| content.downcast_ref()).cloned();
        shared.ok_or_else(|| marshaller.runtime.raise(ClassId::INVALID_CAST, "The value does not come from the host"))
    }
}
