//! Berry and Vetryx through the public API: errors in their own terms, hosts and limits.

use std::time::Duration;

use vidi::{Engine, Error, ErrorKind};

fn failure(engine: &Engine, name: &str, source: &str) -> Error {
    engine.load(name, source).err().unwrap()
}

/// The class and the message of an error, and its call stack.
fn story(name: &str, source: &str) -> Vec<String> {
    let error = failure(&Engine::builder().build().unwrap(), name, source);
    let frames = error.call_stack().iter();
    let places = frames.map(|frame| format!("{} {}:{}", frame.routine, frame.location.line, frame.location.column));
    [error.exception_class().unwrap().to_owned(), error.message().to_owned()].into_iter().chain(places).collect()
}

#[test]
fn a_call_stack_shows_only_the_users_code() {
    let berry = "class Odd\n  def tostring() return {}['é'] end\nend\nprint([Odd()])";
    assert_eq!(story("odd.be", berry), ["key_error", "é", "Odd.tostring 2:25", "main 4:1"]);
    let vetryx = "fn half(x) {\n  return x / 2;\n}\nprint half(null);";
    let message = "`/` needs two numbers, but got null and a number";
    assert_eq!(story("half.vx", vetryx), ["TypeError", message, "half 2:10", "top level 4:7"]);
}

#[test]
fn vetryx_finds_an_undeclared_name_when_it_gets_there() {
    let source = "if false { print never; }\nabsent = 1;";
    assert_eq!(story("names.vx", source), ["NameError", "`absent` is not declared", "top level 2:1"]);
}

#[test]
fn a_script_and_its_host_call_each_other() {
    let builder = Engine::builder().function("twice", |x: i64| 2 * x);
    let engine = builder.function("shout", |text: String| text.to_uppercase()).build().unwrap();
    let berry =
        "var calls = 0.0 def add(a, b) calls += 1 return twice(a) + b end def greet(s) return shout(s + 'é') end";
    let mut script = engine.load("host.be", berry).unwrap();
    assert_eq!(script.function::<(i64, i64), i64>("add").unwrap().call(&mut script, (20, 2)).unwrap(), 42);
    assert_eq!(script.function::<(String,), String>("greet").unwrap().call(&mut script, ("ñ".into(),)).unwrap(), "ÑÉ");
    assert_eq!(script.get::<f64>("calls").unwrap(), 1.0);

    let mut script = engine.load("host.vx", "fn add(a, b) { return twice(a) + b }").unwrap();
    assert_eq!(script.function::<(i64, f64), f64>("add").unwrap().call(&mut script, (20, 0.5)).unwrap(), 40.5);
}

#[test]
fn a_host_cannot_break_what_inference_relies_on() {
    let source = "var items = [1] if size(items) == 1 return end def late() return items[0] end";
    let mut script = Engine::builder().build().unwrap().load("early.be", source).unwrap();
    assert!(script.set("items", 5_i64).is_err());
    let error = script.function::<(), i64>("late").unwrap().call(&mut script, ()).unwrap_err();
    assert_eq!(error.exception_class(), Some("type_error"));
}

#[test]
fn a_script_cannot_catch_a_limit() {
    let hurried = Engine::builder().timeout(Duration::from_millis(20)).build().unwrap();
    assert_eq!(
        failure(&hurried, "spin.be", "while true try while true end except .. end end").kind(),
        ErrorKind::Timeout
    );
    assert_eq!(failure(&hurried, "nap.vx", "sleep(1000000000);").kind(), ErrorKind::Timeout);
    let cramped = Engine::builder().max_memory(8 << 20).build().unwrap();
    assert_eq!(failure(&cramped, "long.be", "try print('ab' * (1 << 40)) except .. end").kind(), ErrorKind::Memory);
}
