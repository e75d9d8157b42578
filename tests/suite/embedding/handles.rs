//! Handles to a script's objects, collections and functions.

use std::sync::Arc;

use vidi::{Caller, Engine, Error, ErrorKind, Handle, Serde};

use super::{call, in_every_tier, load};

const ZOO: &str = "
    Animal(Id : Integer) is SomeThing {
      Legs : 0..8 := 4  Friend : Animal  final Born : Integer  hidden Mood ::= 1
      Sound(times : Integer) : Text { '?' }
      Introduce : Text { $'{Id} {Legs} {Sound(Mood)}' }
      hidden Sulk() { Mood := 0 }
      Annoy() { Sulk() }
    }
    Dog is Animal(7) { SOUND(times : Integer) : Text { $'woof {times}' } }
    Stone {}
    Pet : Animal := Dog()
    Rock : Stone
    Board : 1..9[1..3]
    Stock : Map(Text, Animal)
    Describe(animal : Animal) : Text { animal.Introduce }";

#[test]
fn an_object_is_shared_and_its_methods_are_virtual() {
    in_every_tier(Engine::builder(), ZOO, |script| {
        let pet: Handle = script.get("Pet").unwrap();
        script.set("Pet", None::<Handle>).unwrap();
        assert_eq!(pet.call_method::<_, String>(script, "Sound", 2).unwrap(), "woof 2");
        pet.set_field(script, "legs", 3).unwrap();
        pet.call_method::<_, ()>(script, "annoy", ()).unwrap();
        assert_eq!(call::<_, String>(script, "Describe", &pet).unwrap(), "7 3 woof 0");
        assert_eq!(pet.field::<i64>(script, "Id").unwrap(), 7);
        assert_eq!(pet.field::<Option<Handle>>(script, "Friend").unwrap(), None);
        pet.set_field(script, "Friend", &pet).unwrap();
        assert_eq!(pet.field::<Handle>(script, "Friend").unwrap(), pet);
    });
}

#[test]
fn elements_are_read_and_written_in_place() {
    in_every_tier(Engine::builder(), ZOO, |script| {
        let [board, stock, pet] = ["Board", "Stock", "Pet"].map(|name| script.get::<Handle>(name).unwrap());
        board.set_element(script, 3, 9).unwrap();
        assert_eq!((board.count(script).unwrap(), board.element::<_, i64>(script, 3).unwrap()), (3, 9));
        assert_eq!(script.get::<Serde<[u8; 3]>>("Board").unwrap().0, [1, 1, 9]);
        assert_eq!(board.read::<Vec<u8>>(script).unwrap(), [1, 1, 9]);
        stock.set_element(script, "rex", &pet).unwrap();
        assert_eq!(stock.element::<_, Handle>(script, "rex").unwrap(), pet);
    });
}

#[test]
fn what_the_script_could_not_do_is_refused() {
    let script = &mut load(&format!("{ZOO}\nAny : SomeThing := 'text'  Longer : 1..9[1..4]  Wider : Integer[]"));
    let [board, stock, pet, rock, wider] =
        ["Board", "Stock", "Pet", "Rock", "Wider"].map(|it| script.get::<Handle>(it).unwrap());
    for (error, class) in [
        (pet.set_field(script, "Legs", 9).unwrap_err(), "Overflow"),
        (pet.set_field(script, "Friend", &rock).unwrap_err(), "InvalidCast"),
        (pet.field::<Handle>(script, "Friend").unwrap_err(), "NilReference"),
        (board.set_element(script, 0, 1).unwrap_err(), "IndexOutOfRange"),
        (board.set_element(script, 1, 0).unwrap_err(), "Overflow"),
        (stock.element::<_, Handle>(script, "none").unwrap_err(), "KeyNotFound"),
        (script.set("Longer", &board).unwrap_err(), "InvalidCast"),
        (script.set("Wider", &board).unwrap_err(), "InvalidCast"),
        (script.set("Board", &wider).unwrap_err(), "InvalidCast"),
        (script.get::<Handle>("Any").unwrap_err(), "InvalidCast"),
    ] {
        assert_eq!(error.exception_class(), Some(class), "{error}");
    }
    for error in [
        pet.set_field(script, "Born", 1).unwrap_err(),
        pet.set_field(script, "Id", 1).unwrap_err(),
        pet.set_field(script, "Legs", "four").unwrap_err(),
        pet.field::<i64>(script, "Mood").unwrap_err(),
        pet.call_method::<_, ()>(script, "Sulk", ()).unwrap_err(),
        pet.call_method::<_, i64>(script, "Sound", 1).unwrap_err(),
        pet.call::<_, ()>(script, ()).unwrap_err(),
        pet.count(script).unwrap_err(),
        board.element::<_, i64>(script, "first").unwrap_err(),
    ] {
        assert_eq!(error.kind(), ErrorKind::Mismatch, "{error}");
    }
}

#[test]
fn a_function_is_called_and_can_replace_one_that_compiled_code_has_seen() {
    let source = "
        Step is (n : 0..99) : Integer {}
        Box { Change : Step := (n : 0..99) : Integer { n + 1 }  Plus(n : 0..99) : Integer { n + 1000 } }
        Held : Box
        Current : Step := (n : 0..99) : Integer { n + 2 }
        Adder(amount : Integer) : Step { return (n : 0..99) : Integer { n + amount } }
        Bound : Step { Held.Plus }
        Both : Integer { Current(0) + Held.Change(0) }";
    in_every_tier(Engine::builder(), source, |script| {
        assert_eq!(call::<_, i64>(script, "Both", ()).unwrap(), 3);
        let (add, bound): (Handle, Handle) = (call(script, "Adder", 40).unwrap(), call(script, "Bound", ()).unwrap());
        assert_eq!(add.call::<_, i64>(script, 2).unwrap(), 42);
        assert_eq!(bound.call::<_, i64>(script, 2).unwrap(), 1002);
        assert_eq!(add.call::<_, i64>(script, 100).unwrap_err().exception_class(), Some("Overflow"));
        script.set("Current", add).unwrap();
        script.get::<Handle>("Held").unwrap().set_field(script, "Change", bound).unwrap();
        assert_eq!(call::<_, i64>(script, "Both", ()).unwrap(), 1040);
    });
}

#[test]
fn a_handle_works_only_with_its_own_script() {
    let program = Engine::builder().build().unwrap().program("zoo.vidi", ZOO).unwrap();
    let (mut own, mut other) = (program.instantiate().unwrap(), program.instantiate().unwrap());
    let pet: Handle = own.get("Pet").unwrap();
    let refuses = |script: &mut vidi::Script| {
        assert_eq!(pet.field::<i64>(script, "Legs").unwrap_err().kind(), ErrorKind::Mismatch);
        assert_eq!(script.set("Pet", &pet).unwrap_err().message(), "The handle belongs to another script");
    };
    refuses(&mut other);
    drop(own);
    refuses(&mut program.instantiate().unwrap());
}

#[test]
fn dropping_the_last_clone_on_any_thread_releases_the_value() {
    struct Token;
    let engine = Engine::builder().opaque::<Token>("Token").stress_heap(true).build().unwrap();
    let source =
        "Wrap(token : Token) : Token[] { [token] }  Churn : Text { t ::= ''  for i in 1..9 t := $'{i}{t}'  t }";
    let (script, token) = (&mut engine.load("tokens.vidi", source).unwrap(), Arc::new(Token));
    let handles: Vec<Handle> = (0..100).map(|_| call(script, "Wrap", Arc::clone(&token)).unwrap()).collect();
    let mut live_tokens = || call::<_, String>(script, "Churn", ()).map(|_| Arc::strong_count(&token) - 1).unwrap();
    let clones = handles.clone();
    drop(handles);
    assert_eq!(live_tokens(), 100);
    std::thread::spawn(move || drop(clones)).join().unwrap();
    // A stale word on the stack may keep a few of them.
    assert!(live_tokens() < 10);
}

#[test]
fn host_functions_take_keep_and_return_handles() {
    let kept = Arc::new(std::sync::Mutex::new(None::<Handle>));
    let (store, fetch) = (Arc::clone(&kept), Arc::clone(&kept));
    let builder = Engine::builder()
        .function("Keep", move |handle: Handle| *store.lock().unwrap() = Some(handle))
        .function("Kept", move || fetch.lock().unwrap().clone())
        .function("Apply", |caller: &mut Caller, function: Handle, counter: Handle| -> Result<(), Error> {
            let old: i64 = counter.field(caller, "Count")?;
            let new: i64 = function.call(caller, old)?;
            counter.set_field(caller, "Count", new)
        });
    let source = "
        Counter { Count ::= 1  final { Count := -1 } }
        Lend() { counter : Counter  Keep(counter) }
        Run : Integer {
          Lend()
          counter ::= Counter(Kept())
          for i in 1..3 Apply((n : Integer) : Integer { n * 10 }, counter)
          try Apply((n : Integer) : Integer { n / (n - n) }, counter) catch e : DivideByZero { counter.Count += 1 }
          counter.Count
        }";
    in_every_tier(builder, source, |script| assert_eq!(call::<_, i64>(script, "Run", ()).unwrap(), 1001));
}

#[test]
fn a_host_can_neither_change_a_record_nor_make_one_nil() {
    let source = "Sale(Count : Integer) is Record { Item : Text  final Twice ::= 2 * Count }  Last : Sale";
    in_every_tier(Engine::builder(), source, |script| {
        script.set("Last", Serde(serde_json::json!({ "count": 2, "item": "tea", "twice": 9 }))).unwrap();
        let sale: Handle = script.get("Last").unwrap();
        assert_eq!(sale.field::<i64>(script, "Twice").unwrap(), 4);
        assert_eq!(sale.set_field(script, "Item", "jam").unwrap_err().kind(), ErrorKind::Mismatch);
        assert_eq!(script.set("Last", None::<Handle>).unwrap_err().exception_class(), Some("InvalidCast"));
        assert_eq!(script.set("Last", Serde(())).unwrap_err().exception_class(), Some("ConversionError"));
    });
}
