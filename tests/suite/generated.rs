//! Generated and mutated programs do the same in every tier. `VIDI_SEEDS=100..200` tries others than the usual ones.
//! With `--nocapture`, each seed is named as it starts, and `VIDI_VERBOSE=1` prints its program too.

use std::ops::Range;
use std::panic::catch_unwind;

use crate::generator::{
    Program, assert_one_tier_agrees, assert_tiers_agree, assert_tiers_agree_if_accepted, mutant, mutate, noise, program,
};

const GENERATED_SEEDS: Range<u64> = 0..48;
/// Generated programs with rare shapes that an optimiser can easily get wrong. They are kept as text, since any change to
/// a generator gives a seed another program.
const RARE_PROGRAMS: [&[u8]; 4] = [
    // A date that the library made is passed as an interface.
    include_bytes!("generator/rare/date_as_interface.txt"),
    // A loop calls a method of the object that the loop before it left in a variable.
    include_bytes!("generator/rare/object_left_by_a_loop.txt"),
    // A Neon loop reads the element before the first, under a test that rules this out.
    include_bytes!("generator/rare/element_before_the_first.txt"),
    // A loop reads a field of a nil reference that it also compares with another.
    include_bytes!("generator/rare/field_of_compared_nil.txt"),
];
const MUTANT_SEEDS: Range<u64> = 0..200;

/// Tries every seed, and then names all that failed.
fn for_each_seed(usual: impl Iterator<Item = u64>, test: fn(u64) -> bool) -> Vec<bool> {
    let seeds: Vec<u64> = std::env::var("VIDI_SEEDS").map_or(usual.collect(), |seeds| {
        let (start, end) = seeds.split_once("..").expect("VIDI_SEEDS is a range such as 100..200");
        (start.parse().unwrap()..end.parse().unwrap()).collect()
    });
    let (mut results, mut failed) = (Vec::new(), Vec::new());
    for seed in seeds {
        println!("seed {seed}");
        match catch_unwind(|| test(seed)) {
            Ok(result) => results.push(result),
            Err(_) => failed.push(seed),
        }
    }
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    results
}

#[test]
fn every_tier_agrees_on_generated_programs() {
    for_each_seed(GENERATED_SEEDS, |seed| {
        assert_tiers_agree(&program(&noise(seed)));
        true
    });
}

#[test]
fn every_tier_agrees_on_rare_shapes() {
    RARE_PROGRAMS.into_iter().for_each(|printed| assert_tiers_agree(&Program::read(printed).unwrap()));
}

#[test]
fn no_choices_at_all_still_make_a_program() {
    for theme in 0..8 {
        assert_one_tier_agrees(&program(&[theme]), theme);
    }
}

#[test]
fn every_tier_agrees_on_the_mutants_that_the_checker_accepts() {
    let verdicts = for_each_seed(MUTANT_SEEDS, |seed| assert_tiers_agree_if_accepted(&mutant(&noise(seed))));
    let accepted = verdicts.iter().filter(|&&is_accepted| is_accepted).count();
    assert!(accepted >= verdicts.len() / 10, "only {accepted} of {} mutants were accepted", verdicts.len());
}

#[test]
fn a_printed_mutant_can_be_read_back_and_changed_again() {
    let first = mutant(&noise(0));
    let read = Program::read(first.to_string().as_bytes()).unwrap();
    assert_eq!((read.language, &read.text), (first.language, &first.text));
    assert_ne!(mutate(read, &noise(1)).text, first.text);
}
