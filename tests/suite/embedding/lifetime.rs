//! A script before its top level has run, and at the end of its thread.

use std::cell::RefCell;
use std::sync::mpsc;

use vidi::{Engine, ErrorKind, Script, Tier};

#[test]
fn variables_are_within_their_ranges_before_the_top_level_runs() {
    let source = "Index : 100000000..100000002  Box { shared Divisor : 5..9 }  Index += 1
        Put() : Integer { a : Integer[100000000..100000002]  a[Index] := 100 / Box.Divisor  a[Index] }";
    for tier in [Tier::Auto, Tier::Jit, Tier::Interpret] {
        let mut script = Engine::builder().tier(tier).build().unwrap().compile("early.vidi", source).unwrap();
        script.interrupter().interrupt();
        assert_eq!(script.run().unwrap_err().kind(), ErrorKind::Interrupted);
        assert_eq!(script.function::<(), i64>("Put").unwrap().call(&mut script, ()).unwrap(), 20);
        script.run().unwrap();
        assert_eq!(script.get::<i64>("Index").unwrap(), 100_000_001);
    }
}

#[test]
fn a_script_in_a_thread_local_runs_its_finalizers_when_the_thread_ends() {
    thread_local!(static SCRIPT: RefCell<Option<Script>> = const { RefCell::new(None) });
    let (sender, receiver) = mpsc::channel();
    let engine = Engine::builder().tier(Tier::Jit).function("Report", move |n: i64| sender.send(n)).build().unwrap();
    let load = move || engine.load("guard.vidi", "Guard { final { Report(7) } }  Kept : Guard").unwrap();
    std::thread::spawn(|| SCRIPT.with_borrow_mut(move |script| *script = Some(load()))).join().unwrap();
    assert_eq!(receiver.try_recv(), Ok(7));
}
