//! Each pass on a small routine, with a snapshot of the IR before and after it.
//!
//! A new snapshot is written by `INSTA_UPDATE=always cargo test --lib opt::passes`. Read it before you commit it.

use super::*;
use crate::Engine;
use crate::ir::Listing;
use crate::opt::Optimiser;

/// Lists the routine `Subject` once the `earlier` passes have run, and again after `pass`, as the snapshot `name`. The
/// clean-up follows each pass that reports a change. The two listings must differ.
fn check(name: &'static str, earlier: &[Pass], pass: Pass, source: &str) {
    let script = Engine::builder().build().unwrap().compile("test.vidi", source).unwrap();
    let program = script.program();
    let id = program.function_ids().find(|&id| program[id].name == "Subject").unwrap();
    let (optimiser, mut function) = (Optimiser::new(program, true), program[id].clone());
    let context = optimiser.context(program, Some(id), &function);
    let list = |function: &mut Function| {
        renumbering::run(function, &context);
        Listing { program, function }.to_string()
    };
    earlier.iter().for_each(|&pass| _ = run_and_clean_up(&[("an earlier pass", pass)], &mut function, &context));
    let before = list(&mut function);
    run_and_clean_up(&[(name, pass)], &mut function, &context);
    let after = list(&mut function);
    assert_ne!(before, after);
    insta::assert_snapshot!(name, format!("{source}\n\n== before\n{before}\n== after\n{after}"), "");
}

/// Changes nothing, but asks for the function to be cleaned up.
const CLEAN: Pass = |_, _| true;

/// The passes that bring a `for` loop into the form without checks that the later loop passes need.
const COUNTED: &[Pass] =
    &[CLEAN, loop_rotation::run, range_analysis::run, loop_versioning::run::<0>, range_analysis::run];

#[test]
fn cleaning_up_reuses_loads_and_checks() {
    let source = "Point { X, Y : Integer }\nSubject(p : Point) : Integer { p.Y := 2 * 3  p.X + p.X + p.Y }";
    check("value_numbering", &[], value_numbering::run, source);
}

#[test]
fn cleaning_up_drops_what_only_feeds_itself() {
    let source = "Subject(n : Integer) { unread ::= 1.5  for 0..<n unread := unread * unread }";
    check("dead_code", &[], dead_code::run, source);
}

#[test]
fn a_known_argument_skips_the_branch_on_it() {
    let source = "Subject(a : Integer) : Integer { isSmall ::= a > 0 and a < 9  if isSmall return a * a  0 }";
    check("jump_threading", &[], jump_threading::run, source);
}

#[test]
fn boxes_do_not_go_round_loops() {
    let source = "Subject(n : Integer) : SomeThing { last : SomeThing := 0  for i in 0..<n last := i  last }";
    check("constant_propagation", &[CLEAN], constant_propagation::run, source);
}

#[test]
fn a_method_with_two_implementations_is_called_directly() {
    let source = "Shape { Sides : Integer { 0 } }\nSquare is Shape { Sides : Integer { 4 } }\n\
        Subject(shape : Shape) : Integer { shape.Sides }\nSubject(Shape())\nSubject(Square())";
    check("devirtualisation", &[CLEAN], devirtualisation::run, source);
}

#[test]
fn a_small_callee_is_inlined() {
    let source = "Twice(n : Integer) : Integer { n + n }\nSubject(n : Integer) : Integer { Twice(n) + Twice(4) }";
    check("inlining", &[CLEAN], inlining::run, source);
}

#[test]
fn a_base_case_is_tested_before_the_call() {
    let source = "Subject(n : Integer) : Integer { n < 1 ? 1 : n * Subject(n - 1) }";
    check("base_cases", &[CLEAN], inlining::base_cases, source);
}

#[test]
fn a_temporary_object_is_never_made() {
    let source = "Point { X, Y : Float }\nSubject(x : Float) : Float { p : Point  if x > 0 p.X := x  p.X + p.Y }";
    check("scalar_replacement", &[CLEAN, inlining::run], scalar_replacement::run, source);
}

#[test]
fn a_temporary_array_is_never_made() {
    let source = "Subject(x : Float) : Float { sides ::= [x, 3 * x]  sides[0] * sides[1] + sides.Count }";
    check("scalar_replacement_array", &[CLEAN], scalar_replacement::run, source);
}

#[test]
fn a_loop_of_few_iterations_is_fully_unrolled() {
    let source = "Subject(a : Float[3]) : Float { sum ::= 0.0  for i in 0..2 sum += a[i]  sum }";
    check("full_unrolling", &[CLEAN], full_unrolling::run, source);
}

#[test]
fn a_long_chain_of_comparisons_becomes_a_table() {
    let arms: String = (1..=8).map(|case| format!("{case} {{ return {} }} ", case * case)).collect();
    check(
        "switch_formation",
        &[CLEAN],
        switch_formation::run,
        &format!("Subject(n : Integer) : Integer {{ when n {{ {arms}}}  0 }}"),
    );
}

#[test]
fn a_module_variable_is_loaded_once() {
    check(
        "global_promotion",
        &[CLEAN],
        global_promotion::run,
        "total ::= 0\nSubject(n : Integer) { for i in 0..<n total += i }",
    );
}

#[test]
fn a_loop_is_tested_at_the_bottom() {
    let source = "Subject(x : Float) : Float { y ::= x  while y < 100 y := y * y + 1  y }";
    check("loop_rotation", &[CLEAN], loop_rotation::run, source);
}

#[test]
fn ranges_remove_checks() {
    let source = "Subject(bytes : Byte[]) : Integer { sum ::= 0  for i in 0..<bytes.Count sum += 2 * bytes[i]  sum }";
    check("range_analysis", &[CLEAN, inlining::run, loop_rotation::run], range_analysis::run, source);
}

#[test]
fn guards_replace_the_checks_of_a_loop() {
    let source = "Subject(values : Float[], n : Integer) { for i in 1..n values[i] := values[i - 1] }";
    check("loop_versioning", &[CLEAN, loop_rotation::run, range_analysis::run], loop_versioning::run::<0>, source);
}

#[test]
fn a_narrow_text_is_read_as_bytes_and_a_total_needs_no_check() {
    let source = "Subject(t : Text, start : Integer) : Integer { sum ::= start  for c in t sum += c.Code  sum }";
    check(
        "loop_versioning_text",
        &[CLEAN, loop_rotation::run, range_analysis::run, loop_versioning::run::<0>],
        range_analysis::run,
        source,
    );
}

#[test]
fn a_cheap_branch_becomes_a_selection() {
    check(
        "if_conversion",
        &[CLEAN],
        if_conversion::run,
        "Subject(a : Integer, b : Integer) : Integer { c ::= a  if b < a c := b  c * c }",
    );
}

#[test]
fn an_element_wise_loop_uses_vectors() {
    let source = "Subject(values : Float[], n : Integer) { for i in 0..<n values[i] := values[i] * 0.5 }";
    check("loop_vectorisation", COUNTED, loop_vectorisation::run, source);
}

#[test]
fn an_address_from_an_earlier_loop_stays_out_of_a_later_one() {
    let source = "Subject(a : Float[99]) { for i in 0..98 a[i] := i  for i in 0..98 a[i] := a[i] * a[i] }";
    check("loop_vectorisation_second", COUNTED, loop_vectorisation::run, source);
}

#[test]
fn a_short_loop_is_unrolled() {
    check(
        "loop_unrolling",
        COUNTED,
        loop_unrolling::run,
        "Subject(n : Integer) : Integer { bits ::= 0  for i in 0..<n bits := bits xor i  bits }",
    );
}

#[test]
fn two_divisions_are_done_at_once() {
    check(
        "slp_vectorisation",
        &[CLEAN],
        slp_vectorisation::run,
        "Subject(a : Float, b : Float) : Float { 1 / a + b / (a + b) }",
    );
}

#[test]
fn a_counter_steps_before_its_test() {
    let source = "Subject(a : Integer, b : Integer) : Integer { bits ::= 0  for i in a..b bits := bits xor i  bits }";
    check("step_hoisting", &[CLEAN], step_hoisting::run, source);
}

#[test]
fn a_recurrence_stays_in_a_register() {
    let source = "Subject(sums : Float[], n : Integer) { for i in 1..<n sums[i] := sums[i - 1] * 2 }";
    check("predictive_commoning", COUNTED, predictive_commoning::run, source);
}

#[test]
fn a_chain_of_comparisons_becomes_a_mask() {
    let source = "Subject(n : Integer) : Integer { if n = 2 or n = 3 or n = 7 return n * n  0 }";
    check("bit_test", &[CLEAN], bit_test::run, source);
}

#[test]
fn two_arms_share_a_store() {
    check(
        "store_sinking",
        &[CLEAN],
        store_sinking::run,
        "sign ::= 0\nSubject(n : Integer) { if n < 0 sign := -1 else sign := 1 }",
    );
}
