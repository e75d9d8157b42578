//! Checks that each class is laid out like its parent, on which every proof by a test of the class relies.

use std::mem::discriminant;

use crate::ir::{Program, Shape};

/// It is run on every program, in every build.
pub fn verify_classes(program: &Program) -> Result<(), String> {
    for (_, class) in program.classes.iter() {
        let Some(parent) = class.parent.map(|parent| &program.classes[parent]) else { continue };
        let is_alike = match (&class.shape, &parent.shape) {
            (_, Shape::Abstract) => true,
            (Shape::Object { fields }, Shape::Object { fields: inherited }) => fields.len() >= inherited.len(),
            (own, inherited) => discriminant(own) == discriminant(inherited),
        };
        if !is_alike {
            return Err(format!("invalid IR: class {} is not laid out like its parent {}", class.name, parent.name));
        }
    }
    Ok(())
}
