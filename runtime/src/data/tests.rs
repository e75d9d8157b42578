//! Texts, arrays and maps against Rust's own, and equality at its edges.

use crate::class::{ClassId, Shape};
use crate::testing::{add_class, under_stress, with_runtime};
use crate::{Array, Raised, Runtime, Text, Units, Value};

fn seeded(runtime: &mut Runtime, below: usize) -> usize {
    runtime.random_state.get_or_insert(1);
    runtime.random_bits() as usize % below
}

#[test]
fn appending_never_changes_an_older_text() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        let (texts, mut expected) = (runtime.string_array([""])?, vec![String::new()]);
        for turn in 0..600 {
            let base = expected.len() - 1 - seeded(runtime, expected.len().min(2));
            let added = if turn == 400 { "Σ" } else { ["a", "é", "a longer piece", ""][seeded(runtime, 4)] };
            let added_text = runtime.new_text(added)?;
            let joined = runtime.join_texts(Text::from_bits(texts.get(base)), added_text)?;
            let joined = runtime.join_character(joined, '.')?;
            runtime.push(texts, joined.bits())?;
            expected.push(format!("{}{added}.", expected[base]));
        }
        for (word, expected) in texts.words().zip(expected) {
            let (text, fresh) = (Text::from_bits(word), runtime.new_text(&expected)?);
            assert_eq!((text.to_string(), text, text.hash()), (expected, fresh, fresh.hash()));
        }
        Ok(())
    });
}

#[test]
fn appending_moves_the_characters_only_now_and_then() {
    with_runtime(|runtime| {
        let (mut text, mut moves) = (runtime.new_text(&"x".repeat(100))?, 0);
        for _ in 0..100_000 {
            let longer = runtime.join_character(text, 'y')?;
            moves += usize::from(longer.units().bytes().as_ptr() != text.units().bytes().as_ptr());
            text = longer;
        }
        assert!(moves < 25, "{moves}");
        Ok(())
    });
}

#[test]
fn a_part_of_a_wide_text_is_narrow_if_it_can_be() {
    with_runtime(|runtime| {
        let wide = runtime.new_text("café😀")?;
        assert_eq!(runtime.text_from_units(wide.units().slice(0..4))?, runtime.new_text("café")?);
        Ok(())
    });
}

#[test]
fn searching_agrees_with_rust_in_every_width() {
    with_runtime(|runtime| {
        for _ in 0..3000 {
            let mut draw = |most| -> Vec<char> {
                (0..seeded(runtime, most)).map(|_| ['a', 'a', 'b', 'Σ'][seeded(runtime, 4)]).collect()
            };
            let (text, part) = (draw(14), draw(5));
            let expected = (0..=text.len()).find(|&start| text[start..].starts_with(&part));
            let (text, part) =
                (runtime.text_from_units(Units::Wide(&text))?, runtime.text_from_units(Units::Wide(&part))?);
            assert_eq!(text.units().find(part.units()), expected, "{part} in {text}");
        }
        Ok(())
    });
}

#[test]
fn arrays_of_each_storage_behave_like_a_vector() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        for (min, max) in [(0, 255), (-128, 127), (-300, 300), (0, 1 << 31), (i64::MIN, i64::MAX)] {
            let element = add_class(runtime, "Element", Shape::Integer { min, max });
            let class = add_class(runtime, "Element[]", Shape::Array { element });
            let (array, mut expected) = (runtime.new_array(class, 0)?, Vec::new());
            for _ in 0..300 {
                let (word, at) = ([min, max][seeded(runtime, 2)] as u64, seeded(runtime, expected.len() + 1));
                match seeded(runtime, 8) {
                    0 if at < expected.len() => assert_eq!(runtime.remove(array, at)?, expected.remove(at)),
                    1 => runtime.resize(array, at + 3).map(|()| expected.resize(at + 3, 0))?,
                    2 if at < 500 => runtime.append_all(array, array).map(|()| expected.extend_from_within(..))?,
                    _ => runtime.insert(array, at, word).map(|()| expected.insert(at, word))?,
                }
                assert_eq!(Vec::from_iter(array.words()), expected);
            }
        }
        Ok(())
    });
}

#[test]
fn a_sized_array_refuses_to_change_its_length() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let array = runtime.new_array(ClassId::SOMETHINGS, 2)?.make_sized(1);
        assert!(
            runtime.push(array, 0).is_err() && runtime.resize(array, 1).is_err() && runtime.remove(array, 0).is_err()
        );
        assert_eq!((runtime.catch()?.class(), array.length()), (ClassId::INVALID_CAST, 2));
        runtime.resize(array, 2)
    });
}

#[test]
fn maps_of_each_kind_keep_insertion_order() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        for key_class in [ClassId::INTEGER, ClassId::FLOAT, ClassId::TEXT, ClassId::SOMETHING] {
            let class = add_class(runtime, "Table", Shape::Map { key: key_class, value: ClassId::TEXT });
            let (map, mut expected) = (runtime.new_map(class)?, Vec::<(usize, String)>::new());
            for turn in 0..2000 {
                let number = seeded(runtime, 200);
                let key = match key_class {
                    ClassId::INTEGER => number as u64,
                    ClassId::FLOAT => (number as f64).to_bits(),
                    ClassId::TEXT => runtime.integer_text(number as i64)?.bits(),
                    _ if turn % 2 == 0 => Value::float(number as f64).bits(),
                    _ => runtime.box_integer(number as i64)?.bits(),
                };
                let position = expected.iter().position(|entry| entry.0 == number);
                assert_eq!(runtime.map_get(map, key)?.is_some(), position.is_some());
                // Mostly adding, and then mostly removing, makes the table both grow and shrink.
                if (seeded(runtime, 20) == 0) == (turn < 1000) {
                    assert_eq!(
                        runtime.map_remove(map, key)?.is_some(),
                        position.map(|at| expected.remove(at)).is_some()
                    );
                } else {
                    runtime.integer_text(turn).and_then(|value| runtime.map_set(map, key, value.bits()))?;
                    match position {
                        Some(at) => expected[at].1 = turn.to_string(),
                        None => expected.push((number, turn.to_string())),
                    }
                }
                assert_eq!(map.count(), expected.len());
            }
            let entries = Vec::from_iter(expected.iter().map(|(key, value)| format!("{key}: {value}")));
            assert_eq!(runtime.print(map.into())?, format!("[{}]", entries.join(", ")));
        }
        Ok(())
    });
}

#[test]
fn float_keys_find_either_zero_and_nan() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let class = add_class(runtime, "Floats", Shape::Set { key: ClassId::FLOAT });
        let set = runtime.new_map(class)?;
        [0.0, -0.0, f64::NAN, -f64::NAN].into_iter().try_for_each(|key: f64| runtime.map_set(set, key.to_bits(), 0))?;
        assert_eq!(set.count(), 2);
        Ok(())
    });
}

#[test]
fn equality_and_hashing_see_through_boxes() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        let (year, name) =
            (add_class(runtime, "Year", Shape::Integer { min: 0, max: 9 }), add_class(runtime, "Name", Shape::Text));
        let letter = runtime.new_text("Σ")?;
        let pairs = [
            (runtime.box_word(year, 7)?, Value::float(7.0), true),
            (runtime.box_word(name, letter.bits())?, Value::character('Σ'), true),
            (runtime.box_integer(1 << 60)?, runtime.box_integer(1 << 60)?, true),
            (runtime.box_integer((1 << 60) + 1)?, Value::float((1u64 << 60) as f64), false),
            (runtime.box_integer(i64::MAX)?, Value::float(i64::MAX as f64), false),
            (Value::float(f64::NAN), Value::float(f64::NAN), false),
            (Value::NIL, Value::FALSE, false),
        ];
        for (a, b, is_equal) in pairs {
            assert_eq!(runtime.equal(a, b)?, is_equal, "{a:?} and {b:?}");
            assert!(!is_equal || (runtime.hash(a) == runtime.hash(b) && runtime.print(a)? == runtime.print(b)?));
        }
        Ok(())
    });
}

#[test]
fn deep_shared_and_cyclic_arrays_compare_and_print() {
    unsafe fn nest(runtime: &mut Runtime, depth: usize) -> Result<(Array, Array), Raised> {
        let innermost = runtime.new_array(ClassId::SOMETHINGS, 2)?;
        (0..depth).try_fold((innermost, innermost), |(inner, _), _| {
            let outer = runtime.new_array(ClassId::SOMETHINGS, 2)?;
            outer.fill(0..2, inner.bits());
            Ok((outer, innermost))
        })
    }
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let ((a, end_of_a), (b, end_of_b)) = (nest(runtime, 300_000)?, nest(runtime, 300_000)?);
        end_of_a.set(0, a.bits());
        assert!(!runtime.equal(a.into(), b.into())?);
        end_of_b.set(0, b.bits());
        assert!(runtime.equal(a.into(), b.into())?);
        assert_eq!(runtime.print(a.into()), Err(Raised));
        assert_eq!(runtime.catch()?.class(), ClassId::STACK_OVERFLOW);
        end_of_a.set(0, end_of_a.bits());
        assert_eq!(runtime.print(end_of_a.into())?, "...nil");
        Ok(())
    });
}

#[test]
fn snapshots_of_any_age_see_the_keys_that_they_began_with() {
    // SAFETY: the keys are integers, and no snapshot is asked for more than it counts.
    with_runtime(|runtime| unsafe {
        let class = add_class(runtime, "Table", Shape::Set { key: ClassId::INTEGER });
        let (set, mut keys) = (runtime.new_map(class)?, Vec::new());
        let mut walks = [(); 4].map(|()| (set, Vec::new().into_iter()));
        for turn in 0..200_000 {
            let (snapshot, expected) = &mut walks[seeded(runtime, 4)];
            match seeded(runtime, 40) {
                0 => (*snapshot, *expected) = (runtime.map_snapshot(set)?, keys.clone().into_iter()),
                1..6 if keys.len() < 60 => {
                    runtime.map_set(set, turn, 0)?;
                    keys.push(turn);
                }
                6..11 if !keys.is_empty() => {
                    let key = keys.remove(seeded(runtime, keys.len().min(8)));
                    assert!(runtime.map_remove(set, key)?.is_some());
                }
                11 => assert!(set.entries().map(|(key, _)| key).eq(keys.iter().copied())),
                _ => expected.next().into_iter().for_each(|key| assert_eq!(snapshot.take_key(), key)),
            }
        }
        Ok(())
    });
}
