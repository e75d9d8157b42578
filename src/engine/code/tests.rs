//! Tests of background compilation. Each holds the compiler up, or makes it fail, at a routine of its own.

use std::sync::Mutex;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::{Duration, Instant};

use super::*;
use crate::{Builder, Engine, ErrorKind, Script};

/// What the compiler's thread does before each job of one program. It is given the name of the job's routine.
type Hook = Arc<Mutex<dyn FnMut(&str) + Send>>;

static HOOKS: Mutex<Vec<(std::sync::Weak<Code>, Hook)>> = Mutex::new(Vec::new());

pub fn before_job(code: &Code, job: &Job) {
    let hook = HOOKS.lock().unwrap().iter().find(|it| std::ptr::eq(it.0.as_ptr(), code)).map(|it| Arc::clone(&it.1));
    let function = match job {
        Job::Baseline(function) | Job::Optimise(function) => *function,
        Job::Loop(hot) => hot.function,
    };
    if let Some(hook) = hook.filter(|_| std::thread::current().name() == Some("vidi compiler")) {
        hook.lock().unwrap_or_else(|poisoned| poisoned.into_inner())(&code.context.program[function].name);
    }
}

const SOURCE: &str = "
    One(n : Integer) : Integer { n + 1 }
    Two(n : Integer) : Integer { n + 2 }
    Three(n : Integer) : Integer { n + 3 }
    Sum(n : Integer) : Integer { total ::= 0  for i in 1..n total += i  total }
    Spin() { while One(1) > 0 {} }
";

fn script_with(builder: Builder, hook: impl FnMut(&str) + Send + 'static) -> Script {
    let script = builder.background_compilation(true).build().unwrap().load("test.vidi", SOURCE).unwrap();
    script.machine.code.queue.assume_core(true);
    HOOKS.lock().unwrap().push((Arc::downgrade(&script.machine.code), Arc::new(Mutex::new(hook))));
    script
}

/// A script whose compiler names each job as it starts it, and then waits until the sender is dropped.
fn held_up(builder: Builder) -> (Script, Receiver<String>, Sender<()>) {
    let ((name, names), (gate, wait)) = (channel(), channel());
    let hook = move |routine: &str| _ = (name.send(routine.to_owned()), wait.recv());
    (script_with(builder, hook), names, gate)
}

fn call(script: &mut Script, name: &str, times: i64) -> i64 {
    let function = script.function::<i64, i64>(name).unwrap();
    (0..times).map(|n| function.call(script, n).unwrap()).sum()
}

fn wait_until(mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < Duration::from_secs(120), "the compiler never got there");
        std::thread::sleep(Duration::from_millis(1));
    }
}

#[test]
fn calls_go_on_while_the_compiler_is_busy_and_the_hottest_goes_first() {
    let (mut script, names, gate) = held_up(Engine::builder());
    assert_eq!(call(&mut script, "One", 1), 1);
    assert_eq!(names.recv().unwrap(), "One");
    assert_eq!(call(&mut script, "Two", 200), 20_300);
    assert_eq!(call(&mut script, "Three", 300), 45_750);
    let statistics = script.statistics();
    assert_eq!((statistics.compiled, statistics.waiting, statistics.code_size), (3, 3, 0));
    drop(gate);
    assert_eq!([names.recv().unwrap(), names.recv().unwrap()], ["Three", "Two"]);
    wait_until(|| script.statistics().waiting == 0);
    assert_eq!((script.statistics().compiled, call(&mut script, "Two", 200)), (3, 20_300));
}

#[test]
fn cold_code_gets_baseline_code_and_is_optimised_once_it_is_hot() {
    let mut script = script_with(Engine::builder(), |_| ());
    call(&mut script, "One", 1);
    wait_until(|| script.statistics().waiting == 0);
    assert!(script.statistics().code_size > 0 && script.statistics().optimise_time.is_zero());
    assert_eq!(call(&mut script, "One", 200), 20_100);
    wait_until(|| script.machine.code.routines.iter().any(|it| matches!(it.decided.get(), Some(Choice::Compiled(_)))));
    assert_eq!(script.statistics().compiled, 1);
}

#[test]
fn with_one_core_only_hot_code_is_compiled() {
    let mut script = Engine::builder().background_compilation(true).build().unwrap().load("test.vidi", SOURCE).unwrap();
    script.machine.code.queue.assume_core(false);
    call(&mut script, "One", 500);
    assert_eq!((script.statistics().waiting, script.statistics().code_size), (1, 0));
    call(&mut script, "One", 501);
    assert_eq!((script.statistics().waiting, script.statistics().compiled), (0, 1));
}

#[test]
fn a_panic_in_the_compiler_leaves_the_code_to_the_interpreter() {
    let mut script = script_with(Engine::builder(), |name| assert_eq!(name, "Two", "this panic is on purpose"));
    let sum = script.function::<i64, i64>("Sum").unwrap();
    let mut results = || (call(&mut script, "One", 200), sum.call(&mut script, 5_000).unwrap());
    assert_eq!([results(), results()], [(20_100, 12_502_500); 2]);
    wait_until(|| script.statistics().waiting == 0);
    assert_eq!((script.statistics().code_size, sum.call(&mut script, 5_000).unwrap()), (0, 12_502_500));
    call(&mut script, "Two", 200);
    wait_until(|| script.statistics().code_size > 0);
}

#[test]
fn a_script_is_dropped_without_waiting_and_the_compiler_then_frees_its_code() {
    let (mut script, names, gate) = held_up(Engine::builder());
    ["One", "Two", "Three"].into_iter().for_each(|name| _ = call(&mut script, name, 200));
    names.recv().unwrap();
    let code = Arc::downgrade(&script.machine.code);
    drop(script);
    assert_eq!(code.strong_count(), 1);
    drop(gate);
    wait_until(|| code.strong_count() == 0);
    assert!(names.try_recv().is_err(), "the rest of the queue was compiled for nobody");
}

#[test]
fn a_timeout_and_an_interrupt_hold_while_work_is_queued() {
    let (mut script, _names, _gate) = held_up(Engine::builder().timeout(Duration::from_millis(50)));
    let spin = script.function::<(), ()>("Spin").unwrap();
    assert_eq!(spin.call(&mut script, ()).unwrap_err().kind(), ErrorKind::Timeout);

    let (mut script, names, _gate) = held_up(Engine::builder().timeout(Duration::from_secs(600)));
    let (spin, interrupter) = (script.function::<(), ()>("Spin").unwrap(), script.interrupter());
    std::thread::spawn(move || names.recv().map(|_| interrupter.interrupt()));
    assert_eq!(spin.call(&mut script, ()).unwrap_err().kind(), ErrorKind::Interrupted);
    assert!(script.statistics().waiting > 0);
}

#[test]
fn deep_recursion_does_not_depend_on_the_compiler_s_thread() {
    let source = "Depth(n : Integer) : Integer { n = 0 ? 0 : 1 + Depth(n - 1) }";
    let engine = Engine::builder().background_compilation(true).max_memory(1 << 20).build().unwrap();
    let mut script = engine.load("test.vidi", source).unwrap();
    script.machine.code.queue.assume_core(true);
    let (_gate, wait) = channel::<()>();
    let hook = move |_: &str| _ = wait.recv();
    HOOKS.lock().unwrap().push((Arc::downgrade(&script.machine.code), Arc::new(Mutex::new(hook))));
    assert_eq!(script.function::<i64, i64>("Depth").unwrap().call(&mut script, 600_000).unwrap(), 600_000);
}
