//! Each test takes one proof away from a sound routine, or forges one, and expects the verifier to say so.

use super::{verify, verify_lowered};
use crate::Engine;
use crate::ir::{Function, Instruction, Op, Terminator};

const CLASSES: &str =
    "Shape { Name : Text }\nCircle is Shape { Radius : Integer }\nLabel is Shape { Caption : Text }\n";

/// The fault that the verifier finds in the routine `Subject` once it has been spoilt.
fn fault(source: &str, spoil: impl FnOnce(&mut Function)) -> String {
    let script = Engine::builder().build().unwrap().compile("test.vidi", &format!("{CLASSES}{source}")).unwrap();
    let program = script.program();
    let mut function = program.functions.iter().find(|function| function.name == "Subject").unwrap().clone();
    assert_eq!(verify(program, &function), Ok(()));
    spoil(&mut function);
    verify_lowered(program, &function).unwrap_err()
}

fn instructions(function: &mut Function) -> impl Iterator<Item = &mut Instruction> {
    function.blocks.values_mut().flat_map(|data| &mut data.instructions)
}

/// Makes the users of the last such check or proof take its operand instead.
fn bypass(function: &mut Function, is_wanted: fn(Op) -> bool) {
    let proof = instructions(function).filter(|it| is_wanted(it.op)).last().unwrap().clone();
    for argument in instructions(function).flat_map(|it| &mut it.arguments).filter(|it| Some(**it) == proof.result) {
        *argument = proof.arguments[0];
    }
}

#[test]
fn a_load_needs_its_nil_check() {
    let fault =
        fault("Subject(c : Circle) : Integer { c.Radius }", |function| bypass(function, |op| op == Op::CheckNil));
    assert!(fault.ends_with("needs Circle, but v0 is Circle?"), "{fault}");
}

#[test]
fn a_field_of_another_class_is_rejected() {
    let fault = fault("Subject(c : Circle, l : Label) : Integer { l.Caption.Length + c.Radius }", |function| {
        let label = function.parameters()[1];
        instructions(function).filter(|it| it.op == Op::CheckNil).last().unwrap().arguments[0] = label;
    });
    assert!(fault.contains("get_field Circle.Radius") && fault.ends_with("is Label"), "{fault}");
}

#[test]
fn an_element_needs_its_index_check() {
    let source = "Subject(a : Integer[], i : Integer) : Integer { a[i] }";
    let fault = fault(source, |function| bypass(function, |op| op == Op::CheckIndex));
    assert!(fault.contains("needs an offset that is proved"), "{fault}");
}

#[test]
fn an_index_is_proved_for_one_array() {
    let fault = fault("Subject(a, b : Integer[], i : Integer) : Integer { a[i] + b[i] }", |function| {
        let first = instructions(function).find(|it| it.op == Op::CheckIndex).unwrap().result.unwrap();
        instructions(function).filter(|it| matches!(it.op, Op::GetElement(_))).last().unwrap().arguments[1] = first;
    });
    assert!(fault.contains("needs an offset that is proved"), "{fault}");
}

#[test]
fn an_index_is_checked_against_the_length_of_its_array() {
    let fault = fault("Subject(a : Integer[], i : Integer) : Integer { a[i] }", |function| {
        let check = instructions(function).find(|it| it.op == Op::CheckIndex).unwrap();
        check.arguments[1] = check.arguments[0];
    });
    assert!(fault.ends_with("does not test the length of its sequence"), "{fault}");
}

#[test]
fn a_proof_stands_on_the_edge_where_its_test_passed() {
    let fault = fault("Subject(s : Shape) : Integer { Circle(s).Radius }", |function| {
        let test = instructions(function).find(|it| matches!(it.op, Op::DerivesFrom(_))).unwrap().result;
        let branch = function.blocks.values_mut().map(|data| &mut data.terminator).find(|it| it.operand() == test);
        let Some(Terminator::Branch(condition, _)) = branch else { panic!("the test has a branch") };
        let forged = *condition;
        instructions(function).find(|it| it.result == Some(forged)).unwrap().op =
            Op::DerivesFrom(crate::ir::ClassId::SOMETHING);
    });
    assert!(fault.ends_with("does not follow from the test that leads to it"), "{fault}");
}

#[test]
fn a_direct_call_needs_its_receiver() {
    let source = "Box { Size : Integer  Grow() { Size += 1 } }\nSubject(b : Box) { b.Grow() }";
    let fault = fault(source, |function| bypass(function, |op| op == Op::CheckNil));
    assert!(fault.contains("call Box.Grow") && fault.ends_with("is Box?"), "{fault}");
}

#[test]
fn a_store_keeps_the_class_of_its_field() {
    let fault = fault("Subject(l : Label, t : Text) { l.Caption := t }", |function| {
        let store = instructions(function).find(|it| matches!(it.op, Op::SetField(_))).unwrap();
        store.arguments[1] = store.arguments[0];
    });
    assert!(fault.contains("needs Text"), "{fault}");
}

#[test]
fn a_native_gets_the_kind_of_word_that_it_takes() {
    let fault = fault("Subject(l : Label, t : Text) : Boolean { t = 'ab' }", |function| {
        let label = function.parameters()[0];
        instructions(function).find(|it| matches!(it.op, Op::Call(_))).unwrap().arguments[0] = label;
    });
    assert!(fault.ends_with("needs Text, but v0 is Label?"), "{fault}");
}

#[test]
fn a_text_field_is_set_before_its_object_is_seen() {
    let fault = fault("Subject() : Label { Label() }", |function| {
        function.blocks.values_mut().for_each(|data| data.instructions.retain(|it| !matches!(it.op, Op::SetField(_))));
    });
    assert!(fault.ends_with("can be seen before a field that is never nil is set"), "{fault}");
}
