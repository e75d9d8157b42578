//! The members of every array. Those in Vidi are specialised for each element type.

use super::{Body, Group, Member, Primitive};
use crate::class::{ClassId, Shape, Storage};
use crate::native::{Effect, Native, trusting};
use crate::{Array, Raised, Runtime, Text, Value, stubs};

/// A merge sort over short runs sorted by insertion, given how many of the first elements to sort, and the expression
/// for "A comes before B". It works on copies and
/// every loop is bounded by a count, so no comparison can make it lose an element or run for ever.
///
/// Numbers are merged without a branch to mispredict. References keep theirs, since the processor then fetches the
/// next elements from memory while it waits for these.
macro_rules! merge_sort {
    ($count:literal, $comes_before:literal) => {
        concat!(
            "Total ::= ",
            $count,
            "
            Source ::= Self.Copy
            Width : Integer := 4
            Start : Integer := 0
            while Start < Total {
                Stop ::= Math.Min(Start + Width, Total)
                for Next in Start + 1..<Stop {
                    A ::= Source[Next]
                    Place : Integer := Next
                    while Place > Start {
                        B ::= Source[Place - 1]
                        if not (",
            $comes_before,
            ") { break }
                        Source[Place] := B
                        Place -= 1
                    }
                    Source[Place] := A
                }
                Start := Stop
            }
            Target ::= Source.Copy
            while Width < Total {
                Start := 0
                while Start < Total {
                    Middle ::= Math.Min(Start + Width, Total)
                    Stop ::= Math.Min(Middle + Width, Total)
                    Left : Integer := Start
                    Right : Integer := Middle
                    while Left < Middle and Right < Stop {
                        A ::= Source[Right]
                        B ::= Source[Left]
                        TakesRight ::= ",
            $comes_before,
            "
                        if not Self.HoldsReferences {
                            Target[Start] := TakesRight ? A : B
                            Step : Integer := TakesRight ? 1 : 0
                            Right += Step
                            Left += 1 - Step
                        } else if TakesRight {
                            Target[Start] := A
                            Right += 1
                        } else {
                            Target[Start] := B
                            Left += 1
                        }
                        Start += 1
                    }
                    for Rest in (Left < Middle ? Left : Right)..<(Left < Middle ? Middle : Stop) {
                        Target[Start] := Source[Rest]
                        Start += 1
                    }
                }
                Merged ::= Target
                Target := Source
                Source := Merged
                Width *= 2
            }
            Self.Items := Source"
        )
    };
}

pub static ARRAY: Group = Group {
    name: "Array",
    head: "",
    doc: "The members of every `T[]`. Indexes follow the array's own bounds. Changing the count of a sized \
             array raises `InvalidCast`.",
    members: &[
        Member::new("Count : Integer", "How many elements it has.", Body::Primitive(Primitive::ArrayCount)),
        Member::new(
            "Count(Value : Integer)",
            "`Count := N` drops elements from the end, or adds new ones.",
            Body::Vidi("if Value = Self.Count - 1 and Value >= 0 { Self.DropLast() } else { Self.SetCount(Value) }"),
        ),
        Member::new("Low : Integer", "The first index.", Body::Primitive(Primitive::ArrayLow)),
        Member::new("High : Integer", "The last index.", Body::Vidi("Self.Low + (Self.Count - 1)")),
        Member::new("Items : T[]", "The same array, counted from 0.", Body::Primitive(Primitive::Identity)),
        Member::new(
            "Items(Value : T[])",
            "`Items := Other` replaces the elements by those of another array.",
            Body::Native(&Native::new("Array.SetItems", Effect::ResizesArrays, trusting!(set_items(array, items)))),
        ),
        Member::new("Append(Item : T)", "Adds an element at the end.", Body::Primitive(Primitive::ArrayPush)),
        Member::new(
            "Append(Items : T[])",
            "Adds all the elements of an array at the end.",
            Body::Native(&stubs::ARRAY_APPEND_ALL),
        ),
        Member::new(
            "Insert(Index : Integer, Item : T)",
            "Adds an element before the one at the index, or at the end if that is `Count`.",
            Body::Native(&Native::new("Array.Insert", Effect::ResizesArrays, trusting!(insert(array, index, item)))),
        ),
        Member::new(
            "Delete(Index : Integer)",
            "Removes the element at the index.",
            Body::Vidi("if Index = Self.Count - 1 and Index >= 0 { Self.DropLast() } else { Self.DeleteAny(Index) }"),
        ),
        Member::new(
            "Clear()",
            "Removes all elements.",
            Body::Native(&Native::new("Array.Clear", Effect::ResizesArrays, clear)),
        ),
        Member::new(
            "Copy : T[]",
            "A new growable array of the same elements.",
            Body::Creates(&Native::new("Array.Copy", Effect::Reads, trusting!(copy(array, class)))),
        ),
        Member::new(
            "Swap(A, B : Integer)",
            "Exchanges the elements at two indexes.",
            Body::Vidi("Kept ::= Self[A]; Self[A] := Self[B]; Self[B] := Kept"),
        ),
        Member::new(
            "Contains(Item : T) : Boolean",
            "Whether an element equals the item, like `Item in Self`.",
            Body::Native(&stubs::ARRAY_CONTAINS),
        ),
        Member::new(
            "IndexOf(Item : T) : Integer",
            "The index of the first equal element. Without one it is -1, or `Low - 1` if that is lower.",
            Body::Vidi(
                "for Offset in 0..<Self.Count {
                    if Self.AtOffset(Offset) = Item { return Self.Low + Offset }
                }
                return Self.Low < 0 ? Self.Low - 1 : -1",
            ),
        ),
        Member::new(
            "Reverse()",
            "Reverses the order of the elements.",
            Body::Vidi(
                "Total ::= Self.Count
                for Offset in 0..<Total / 2 {
                    Kept ::= Self.AtOffset(Offset)
                    Self.SetAtOffset(Offset, Self.AtOffset(Total - 1 - Offset))
                    Self.SetAtOffset(Total - 1 - Offset, Kept)
                }",
            ),
        ),
        Member::new(
            "Join() : Text",
            "The elements as they print, with nothing between them.",
            Body::Vidi("Self.Join('')"),
        ),
        Member::new(
            "Join(Separator : Text) : Text",
            "The elements as they print, with the separator between them.",
            Body::Native(&Native::new("Array.Join", Effect::Anything, join)),
        ),
        Member::new(
            "Filter(Keep : (Item : T) : Boolean) : T[]",
            "A new array of the elements for which the function is true.",
            Body::Vidi(
                "Kept : T[]
                for Offset in 0..<Self.Count {
                    Element ::= Self.AtOffset(Offset)
                    if Keep(Element) { Kept.Append(Element) }
                }
                return Kept",
            ),
        ),
        Member::new(
            "Map(R : Type, Transform : (Item : T) : R) : R[]",
            "A new array of what the function gives for each element. `R` may be left out.",
            Body::Vidi(
                "Results : R[]
                for Offset in 0..<Self.Count { Results.Append(Transform(Self.AtOffset(Offset))) }
                return Results",
            ),
        ),
        Member::new(
            "Sort()",
            "Sorts by `<`, with `NaN` last. Equal elements keep their order.",
            Body::Vidi(merge_sort!("Self.MoveNaNLast()", "A < B")),
        ),
        Member::new(
            "Sort(ComesBefore : (A, B : T) : Boolean)",
            "Sorts by the function. Equal elements keep their order. If the function raises, the array stays as \
             it was.",
            Body::Vidi(merge_sort!("Self.Count", "ComesBefore(A, B)")),
        ),
        Member::new(
            "hidden AtOffset(Offset : Integer) : T",
            "An element, counted from 0.",
            Body::Primitive(Primitive::ArrayGet),
        ),
        Member::new(
            "hidden SetAtOffset(Offset : Integer, Item : T)",
            "Stores an element, counted from 0.",
            Body::Primitive(Primitive::ArraySet),
        ),
        Member::new("hidden NewElement : T", "What a new element starts as.", Body::Primitive(Primitive::Default)),
        Member::new(
            "hidden HoldsReferences : Boolean",
            "Whether its elements are elsewhere in memory.",
            Body::Primitive(Primitive::ArrayHoldsReferences),
        ),
        Member::new(
            "hidden MoveNaNLast() : Integer",
            "Moves each `NaN`, which `<` cannot place, behind the other elements, and counts those others.",
            Body::Native(&Native::new("Array.MoveNaNLast", Effect::WritesElements, move_nan_last)),
        ),
        Member::new("hidden DropLast()", "Removes the last element.", Body::Primitive(Primitive::ArrayPop)),
        Member::new(
            "hidden DeleteAny(Index : Integer)",
            "`Delete` at any index.",
            Body::Native(&Native::new("Array.Delete", Effect::ResizesArrays, delete)),
        ),
        Member::new(
            "hidden SetCount(Value : Integer)",
            "`Count := N` for any count.",
            Body::Vidi(
                "Before ::= Self.Count
                if Self.Resize(Value) {
                    for Offset in Before..<Value { Self.SetAtOffset(Offset, Self.NewElement) }
                }",
            ),
        ),
        Member::new(
            "hidden Resize(Wanted : Integer) : Boolean",
            "Sets the count, and says whether the new elements are still to be made.",
            Body::Native(&Native::new("Array.Resize", Effect::ResizesArrays, trusting!(resize(array, count)))),
        ),
    ],
};

/// New numbers and texts get their defaults here, so that the array is valid even if the script is stopped next.
///
/// # Safety
/// If this gives true, the new elements must be made next.
unsafe fn resize(runtime: &mut Runtime, array: Array, count: i64) -> Result<bool, Raised> {
    let (before, count) = (array.length(), runtime.check_count(count)?);
    let default = match runtime.classes()[runtime.element_class(array.class())].shape {
        Shape::Integer { min, max } if !(min..=max).contains(&0) => Some(min as u64),
        Shape::Integer { .. } | Shape::Float | Shape::Boolean | Shape::Character | Shape::Enumeration { .. } => Some(0),
        Shape::Text => Some(runtime.empty_text()?.bits()),
        _ => None,
    };
    runtime.resize(array, count)?;
    if let Some(word @ 1..) = default {
        array.fill(before..count, word);
    }
    Ok(default.is_none())
}

fn move_nan_last(array: Array) -> i64 {
    if array.storage() != Storage::Float {
        return array.length() as i64;
    }
    let mut ordered = 0;
    for word in array.words().filter(|&word| !f64::from_bits(word).is_nan()) {
        // SAFETY: any word is a Float.
        unsafe { array.set(ordered, word) };
        ordered += 1;
    }
    // SAFETY: any word is a Float.
    unsafe { array.fill(ordered..array.length(), f64::NAN.to_bits()) };
    ordered as i64
}

/// # Safety
/// The items must suit the class of the array's elements.
unsafe fn set_items(runtime: &mut Runtime, array: Array, items: Array) -> Result<(), Raised> {
    runtime.resize(array, items.length())?;
    array.copy_from(0, items, 0..items.length());
    Ok(())
}

/// # Safety
/// The item must suit the class of the array's elements.
unsafe fn insert(runtime: &mut Runtime, array: Array, index: i64, item: u64) -> Result<(), Raised> {
    runtime.check_growable(array)?;
    let offset = runtime.check_index(index, array.length() + 1, 0)?;
    if array.storage() == Storage::Reference {
        runtime.mark_escaped(Value::from_bits(item));
    }
    runtime.insert(array, offset, item)
}

fn delete(runtime: &mut Runtime, array: Array, index: i64) -> Result<(), Raised> {
    runtime.check_growable(array)?;
    let offset = runtime.check_index(index, array.length(), 0)?;
    runtime.remove(array, offset).map(drop)
}

fn clear(runtime: &mut Runtime, array: Array) -> Result<(), Raised> {
    // SAFETY: no element is added.
    unsafe { runtime.resize(array, 0) }
}

/// # Safety
/// As for [`Runtime::copy_array`].
unsafe fn copy(runtime: &mut Runtime, array: Array, class: ClassId) -> Result<Array, Raised> {
    runtime.copy_array(class, array, 0..array.length())
}

fn join(runtime: &mut Runtime, array: Array, separator: Text) -> Result<Text, Raised> {
    let (class, separator) = (runtime.element_class(array.class()), runtime.text_string(&separator)?);
    let mut joined = String::new();
    for (offset, word) in array.words().enumerate() {
        joined.push_str(if offset == 0 { "" } else { &separator });
        // SAFETY: the word is an element of an array of that class.
        joined = unsafe { runtime.print_word(joined, class, word) }?;
    }
    runtime.new_text(&joined)
}
