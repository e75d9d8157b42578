//! Checks that each load, store and call takes values whose types prove that it is safe.

use rustc_hash::FxHashSet;
use vidi_runtime::native::WordKind;

use super::{Typed, require};
use crate::ir::{
    Accessed, Callee, FieldRef, Function, Instruction, Listing, Memory, Op, Reference, Referent, Shape, Storage,
    Terminator, Type, Value,
};

impl Typed<'_> {
    pub(super) fn access(&self, instruction: &Instruction) -> Result<(), String> {
        let (program, arguments) = (self.program, &instruction.arguments[..]);
        self.accessed(instruction)?;
        match instruction.op {
            Op::Box(class) => self.expect(arguments[0], program.held_in(class)),
            Op::Call(callee) => self.call(callee, instruction),
            op => self.stored(op.properties().writes, arguments),
        }
    }

    /// Checks that the value that a store writes, which is its last operand, has the type of its destination.
    fn stored(&self, destination: Memory, arguments: &[Value]) -> Result<(), String> {
        let program = self.program;
        let wanted = match destination {
            Memory::Field(field) => Some(program.held_in_field(field)),
            Memory::Global(global) => Some(program.held_in(program.globals[global].class)),
            // A resize that takes only the array stores no value.
            Memory::ArrayShapes if arguments.len() < 2 => None,
            Memory::Elements(_) | Memory::ArrayShapes => {
                program.element_of(self.references[arguments[0]]).map(|element| program.held_in(element))
            }
            Memory::None | Memory::Locals | Memory::AllElements | Memory::OfCallee(_) | Memory::Everything => None,
        };
        arguments.last().zip(wanted).map_or(Ok(()), |(&value, wanted)| self.expect(value, wanted))
    }

    pub(super) fn result(&self, terminator: &Terminator) -> Result<(), String> {
        let &Terminator::Return(Some(result)) = terminator else { return Ok(()) };
        self.expect(result, self.function.result_reference).map_err(|rule| format!("the return {rule}"))
    }

    /// Checks that a reference fits the wanted type. Any other value passes, since its [`Type`] has been checked
    /// already.
    fn expect(&self, value: Value, wanted: Reference) -> Result<(), String> {
        if self.function.values[value] != Type::Reference || self.program.fits(self.references[value], wanted) {
            return Ok(());
        }
        Err(self.mismatch(value, &self.name(wanted)))
    }

    fn name(&self, reference: Reference) -> String {
        Listing { program: self.program, function: self.function }.reference(reference)
    }

    fn mismatch(&self, value: Value, wanted: &str) -> String {
        format!("needs {wanted}, but {value} is {}", self.name(self.references[value]))
    }

    fn accessed(&self, instruction: &Instruction) -> Result<(), String> {
        let arguments = &instruction.arguments[..];
        match instruction.op.properties().accessed {
            Accessed::Unconstrained => Ok(()),
            Accessed::Heap => self.expect(arguments[0], Reference::HEAP),
            Accessed::Object(class) => self.expect(arguments[0], Reference::to(Referent::Object(class))),
            Accessed::Text => self.expect(arguments[0], Reference::TEXT),
            Accessed::Box(class) => self.expect(arguments[0], self.program.instance_of(class)),
            Accessed::Array(storage) => self.array(arguments[0], |own| storage.is_none_or(|wanted| own == wanted)),
            Accessed::Element(storage) => self.element(instruction, storage),
            Accessed::Character => {
                self.expect(arguments[0], Reference::TEXT)?;
                self.offset(arguments[1], arguments[0])
            }
        }
    }

    fn array(&self, array: Value, suits: impl Fn(Storage) -> bool) -> Result<(), String> {
        let known = self.references[array];
        let storage = self.program.element_of(known).map(|element| self.program.classes[element].shape.storage());
        let is_proved = known == Reference::NEVER || (!known.may_be_nil && storage.is_some_and(suits));
        if is_proved { Ok(()) } else { Err(self.mismatch(array, "an array with such elements")) }
    }

    fn element(&self, access: &Instruction, storage: Storage) -> Result<(), String> {
        let (address, offset) = (access.arguments[0], access.arguments[1]);
        let is_load = access.result.is_some();
        let sequence = match self.definitions.get(address) {
            Some((Op::Elements, [array, ..])) if matches!(access.op, Op::Vector(..)) => {
                // The storage of a vector's lanes gives only their width, not their sign.
                self.array(array, |own| own.size() == storage.size()).map(|()| array)?
            }
            Some((Op::Elements, [array, ..])) => self.array(array, |own| own == storage).map(|()| array)?,
            Some((Op::TextStart, [text, ..])) if is_load && storage.size() == 1 => text,
            // An outlined loop takes the address of the interpreter's frame, and accesses its registers at constant
            // offsets.
            None if self.function.parameters().contains(&address) && self.definitions.integer(offset).is_some() => {
                return Ok(());
            }
            _ => return Err(format!("needs the address of such elements, but {address} is not one")),
        };
        self.offset(offset, sequence)
    }

    fn offset(&self, offset: Value, sequence: Value) -> Result<(), String> {
        if self.is_within(offset, sequence) {
            return Ok(());
        }
        Err(format!("needs an offset that is proved to be within {sequence}, but {offset} is not"))
    }

    fn call(&self, callee: Callee, call: &Instruction) -> Result<(), String> {
        let (program, arguments) = (self.program, &call.arguments[..]);
        match callee {
            Callee::Direct(target) => self.arguments(arguments, &program[target], 0),
            Callee::Method(selector) => {
                let Some(&(_, target)) = program.selectors[selector].targets.last() else { return Ok(()) };
                // The dispatch itself proves the class of the receiver.
                if let Some(&receiver) = arguments.get(1) {
                    self.expect(receiver, Reference::HEAP)?;
                    require(self.is_class_of(arguments[0], receiver), "does not dispatch on its receiver's class")?;
                }
                let stated = call.result.map_or(Reference::ANY, |result| self.function.declared(result));
                require(program.fits(program[target].result_reference, stated), "states a result that it lacks")?;
                self.arguments(&arguments[1..], &program[target], 1)
            }
            Callee::Indirect => Ok(()),
            Callee::Native(native) => {
                arguments.iter().zip(native.parameters).try_for_each(|(&argument, &kind)| self.word(argument, kind))
            }
            Callee::Host(host) => {
                let mut pairs = arguments.iter().zip(&program.hosts[host].parameters);
                pairs.try_for_each(|(&argument, &class)| self.expect(argument, program.held_in(class)))
            }
        }
    }

    /// Whether `class` may be the receiver's class. A pass may have replaced `class_of` by a constant, a selection or a
    /// block parameter, and those are taken on trust.
    fn is_class_of(&self, class: Value, receiver: Value) -> bool {
        match self.definitions.get(class) {
            Some((Op::ClassOf, [asked, ..])) => self.are_same(asked, receiver),
            Some((op, _)) => op.is_constant() || op == Op::Select,
            None => !self.function.parameters().contains(&class),
        }
    }

    fn arguments(&self, arguments: &[Value], callee: &Function, skipped: usize) -> Result<(), String> {
        let mut pairs = arguments.iter().zip(callee.parameters()).skip(skipped);
        pairs.try_for_each(|(&argument, &parameter)| self.expect(argument, callee.declared(parameter)))
    }

    fn word(&self, argument: Value, kind: WordKind) -> Result<(), String> {
        let (ty, referent) = (self.function.values[argument], self.references[argument].referent);
        let has_shape = |suits: fn(&Shape) -> bool| match referent {
            Referent::Object(class) | Referent::Collection(class) => suits(&self.program.classes[class].shape),
            _ => referent == Referent::Nothing && ty == Type::Reference,
        };
        let is_proved = match kind {
            WordKind::Raw => true,
            WordKind::Integer | WordKind::Character | WordKind::Class => ty == Type::Integer,
            WordKind::Float => ty == Type::Float,
            WordKind::Boolean => ty == Type::Boolean,
            WordKind::Tagged => ty == Type::Reference,
            WordKind::Text => ty == Type::Reference && self.program.fits(self.references[argument], Reference::TEXT),
            WordKind::Array => has_shape(|shape| matches!(shape, Shape::Array { .. })),
            WordKind::Map => has_shape(|shape| matches!(shape, Shape::Map { .. } | Shape::Set { .. })),
            WordKind::Object => referent == Referent::Heap || has_shape(|shape| matches!(shape, Shape::Object { .. })),
        };
        match ty {
            _ if is_proved => Ok(()),
            Type::Reference => Err(self.mismatch(argument, &format!("{kind:?}"))),
            _ => Err(format!("needs {kind:?}, but {argument} is {ty:?}")),
        }
    }

    /// Checks two rules that only a front end's output must keep: an index is checked against the length of its own
    /// sequence, and a field that is never nil is set before its object is used. Passes may hide both, by reusing a
    /// length or moving code.
    pub(super) fn as_lowered(&self, instruction: &Instruction, following: &[Instruction]) -> Result<(), String> {
        match (instruction.op, &instruction.arguments[..], instruction.result) {
            (Op::CheckIndex, &[_, length, _, sequence], _) => {
                require(self.is_length_of(length, sequence), "does not test the length of its sequence")
            }
            (Op::New(class), _, Some(object)) => {
                let is_store = |it: &&Instruction| matches!(it.op, Op::SetField(_)) && it.arguments[0] == object;
                let unseen = following.iter().take_while(|it| is_store(it) || !it.arguments.contains(&object));
                let may_be_nil = |field: FieldRef| {
                    let held = self.program.classes.fields(class)[field.index as usize].class;
                    self.program.type_of(held) != Type::Reference || self.program.held_in_field(field).may_be_nil
                };
                let fields =
                    (0..self.program.classes.fields(class).len() as u32).map(|index| FieldRef { class, index });
                let mut unset: FxHashSet<_> =
                    fields.filter(|&field| !may_be_nil(field)).map(|field| field.index).collect();
                let is_complete = unset.is_empty()
                    || unseen.filter(is_store).any(|store| {
                        matches!(store.op, Op::SetField(field) if unset.remove(&field.index)) && unset.is_empty()
                    });
                require(is_complete, "can be seen before a field that is never nil is set")
            }
            _ => Ok(()),
        }
    }

    fn is_length_of(&self, length: Value, sequence: Value) -> bool {
        match (self.definitions.get(length), self.references[sequence].referent) {
            (Some((Op::Length | Op::TextLength, [measured, ..])), _) => self.are_same(measured, sequence),
            (Some((Op::Integer(count), _)), Referent::Collection(class)) => {
                self.program.fixed_counts.get(&class) == Some(&count)
            }
            (_, referent) => referent == Referent::Nothing,
        }
    }
}
