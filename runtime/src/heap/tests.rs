//! The heap as its users see it: what survives, what goes, and how much memory that takes.

use std::hint::black_box;
use std::sync::Arc;

use crate::class::{ClassId, Classes, FunctionId, Shape, Storage};
use crate::layout::InlineAllocation;
use crate::testing::{add_class, add_node_class, under_stress, with_runtime};
use crate::{Array, Elements, Object, Pending, Raised, Runtime, Stop, Text, Value};

/// Nodes numbered from `length - 1` down to 0.
unsafe fn list(runtime: &mut Runtime, class: ClassId, length: u64) -> Result<Value, Raised> {
    (0..length).try_fold(Value::NIL, |next, number| {
        let node = runtime.new_object(class)?;
        assert_eq!((node.field(0), node.field(1)), (0, 0), "memory is handed out zeroed");
        node.set_field(0, number);
        node.set_field(1, next.bits());
        Ok(node.into())
    })
}

unsafe fn sum(list: Value) -> u64 {
    let node = |word| (word != 0).then(|| Object::from_bits(word));
    std::iter::successors(node(list.bits()), |current| node(current.field(1))).map(|node| node.field(0)).sum()
}

/// Overwrites the dead part of the stack, and gives the allocator a chance to reuse what was freed.
#[inline(never)]
fn churn(runtime: &mut Runtime) -> Result<(), Raised> {
    black_box([0u64; 4096]);
    (0..200).try_for_each(|length| runtime.new_text(&"#".repeat(length)).map(drop))
}

#[test]
fn what_the_stack_holds_survives_stress() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        let class = add_node_class(runtime);
        let nodes = list(runtime, class, 300)?;
        let texts = runtime.string_array((0..800).map(|number| format!("{number:width$}", width = number % 200)))?;
        churn(runtime)?;
        assert_eq!(sum(nodes), 299 * 150);
        assert!(
            texts.words().zip(0..).all(|(word, number)| Text::from_bits(word).to_string().trim().parse() == Ok(number))
        );
        assert!(runtime.heap_statistics().collections > 1300);
        Ok(())
    });
}

#[test]
fn an_interior_pointer_keeps_elements_and_their_referents() {
    #[inline(never)]
    fn last_element(runtime: &mut Runtime, length: usize) -> Result<Elements, Raised> {
        let array = runtime.string_array((0..length).map(|number| format!("item {number}")))?;
        Ok(Elements(array.elements().0 + 8 * (length as u64 - 1)))
    }
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        for length in [2, 100, 1000] {
            let last = black_box(last_element(runtime, length)?);
            churn(runtime)?;
            assert_eq!(Text::from_bits(last.get(Storage::Reference, 0)).to_string(), format!("item {}", length - 1));
        }
        Ok(())
    });
}

#[test]
fn every_kind_of_root_is_kept() {
    #[inline(never)]
    fn text(runtime: &mut Runtime, content: &str) -> Result<Value, Raised> {
        runtime.new_text(content).map(Value::from)
    }
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        let global = runtime.add_global(ClassId::TEXT)?;
        let frame = runtime.push_frame(1).unwrap();
        text(runtime, "global").map(|text| runtime.set_global(global, text.bits()))?;
        text(runtime, "register").map(|text| frame.set(0, text.bits()))?;
        let handle = text(runtime, "held").map(|text| runtime.hold(text))?;

        runtime.raise(ClassId::OVERFLOW, "pending");
        (0..1000).try_for_each(|_| runtime.add_global(ClassId::INTEGER).map(drop))?;
        churn(runtime)?;
        let pending = runtime.catch().map(|exception| runtime.exception_text(exception).unwrap())?;
        let words = [runtime.global(global), frame.get(0), runtime.release(handle).bits()];
        assert_eq!(words.map(|word| Text::from_bits(word).to_string()), ["global", "register", "held"]);
        assert_eq!(pending.to_string(), "pending");
        Ok(())
    });
}

#[test]
fn a_stale_pointer_does_not_revive_garbage() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        let class = add_node_class(runtime);
        let hidden: Vec<u64> = (0..50).map(|_| list(runtime, class, 2).map(Value::bits)).collect::<Result<_, _>>()?;
        churn(runtime)?;
        // These cells are poisoned by now, so tracing one would panic.
        let frame = runtime.push_frame(hidden.len()).unwrap();
        (0..).zip(hidden).for_each(|(register, word)| frame.set(register, word));
        churn(runtime)
    });
}

#[test]
fn endless_cyclic_garbage_takes_constant_memory() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let class = add_node_class(runtime);
        for turn in 0..2_000_000 {
            let node = runtime.new_object(class)?;
            node.set_field(1, node.bits());
            if turn % 1000 == 0 {
                runtime.new_array(ClassId::SOMETHINGS, 10_000)?;
            }
        }
        assert!(runtime.heap_statistics().peak_heap_size < 4 << 20, "{:?}", runtime.heap_statistics());
        Ok(())
    });
}

#[test]
fn a_long_list_is_marked_without_recursion_and_seldom() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let class = add_node_class(runtime);
        assert_eq!(sum(list(runtime, class, 2_000_000)?), 1_999_999 * 1_000_000);
        assert!((1..8).contains(&runtime.heap_statistics().collections));
        Ok(())
    });
}

#[test]
fn the_memory_limit_stops_but_does_not_break_the_heap() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let (class, limit) = (add_node_class(runtime), 1 << 20);
        runtime.set_max_memory(limit);
        (0..100).try_for_each(|_| list(runtime, class, 10_000).map(drop))?;
        for too_long in [limit, usize::MAX] {
            assert!(runtime.new_array(ClassId::SOMETHINGS, too_long).is_err());
            assert_eq!(runtime.catch(), Err(Raised));
            assert_eq!(runtime.take_pending(), Some(Pending::Stop(Stop::Memory { limit })));
        }
        assert_eq!(list(runtime, class, 100_000), Err(Raised));
        assert!(runtime.heap_statistics().peak_heap_size <= limit);
        Ok(())
    });
}

#[test]
fn inline_allocation_reads_the_allocator_s_own_cursor() {
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    with_runtime(|runtime| unsafe {
        let class = add_node_class(runtime);
        let (first, inline) = (runtime.new_object(class)?, InlineAllocation::of(24).unwrap());
        let start = std::ptr::from_mut(runtime) as usize;
        let [cursor, limit] = [inline.cursor, inline.limit].map(|offset| super::load::<u64>(start + offset));
        assert_eq!(cursor, first.bits() + inline.size as u64);
        assert!(cursor < limit);
        Ok(())
    });
}

#[test]
fn foreign_values_are_dropped_when_collected() {
    let shared = Arc::new(());
    with_runtime(|runtime| {
        let class = add_class(runtime, "Lent", Shape::Foreign);
        let kept = runtime.new_foreign(class, Box::new(7u8))?;
        (0..100).try_for_each(|_| runtime.new_foreign(class, Box::new(Arc::clone(&shared))).map(drop))?;
        runtime.collect();
        assert!(Arc::strong_count(&shared) < 10);
        assert_eq!(runtime.foreign(kept.into()).unwrap().downcast_ref(), Some(&7u8));
        Ok(())
    });
    assert_eq!(Arc::strong_count(&shared), 1);
}

#[test]
fn each_finalizer_runs_exactly_once() {
    /// Appends the node's `Next` to the array in global 0.
    unsafe fn finalizer(_: usize, runtime: &mut Runtime, _: FunctionId, arguments: &[u64]) -> Result<u64, Raised> {
        runtime.push(Array::from_bits(runtime.global(0)), Object::from_bits(arguments[0]).field(1)).map(|()| 0)
    }
    // SAFETY: the test makes each value itself, and uses it as what its class says.
    under_stress(|runtime| unsafe {
        let (class, log) = (add_node_class(runtime), runtime.new_array(ClassId::TEXTS, 0)?);
        let mut classes = Classes::clone(runtime.classes());
        classes[class].finalizer = Some(FunctionId(0));
        runtime.set_classes(classes);
        runtime.set_script_caller(finalizer, 0);
        runtime.add_global(ClassId::TEXTS).map(|global| runtime.set_global(global, log.bits()))?;
        for number in 100..200 {
            let node = runtime.new_object(class)?;
            node.set_field(1, runtime.integer_text(number)?.bits());
            runtime.register_finalizer(node)?;
            if number % 2 == 0 {
                runtime.mark_escaped(node.into());
            }
            let before = log.length();
            (0..2).try_for_each(|_| runtime.finalize_unless_escaped(node.into()))?;
            assert_eq!(log.length() - before, number as usize % 2);
        }
        assert!(log.length() > 90, "collected objects are finalized before the end");
        runtime.run_remaining_finalizers()?;
        let mut numbers: Vec<i64> =
            log.words().map(|word| Text::from_bits(word).to_string().parse().unwrap()).collect();
        numbers.sort_unstable();
        assert_eq!(numbers, Vec::from_iter(100..200));
        Ok(())
    });
}
