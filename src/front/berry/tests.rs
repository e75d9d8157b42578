//! What the output of a program cannot show: which boxes inference removes, and how the front end scales.

use crate::diagnostic::Code;
use crate::front::nesting::LIMIT;
use crate::front::{Compiled, Language, Request};
use crate::ir::{Function, Op, Program, Type, verify_program};
use crate::source::{MemoryLoader, Sources};

fn compile(text: String) -> Compiled {
    let mut sources = Sources::default();
    let file = sources.add("test.be", text);
    let loader = &MemoryLoader::default();
    let request = Request::for_test(file, loader);
    Language::Berry.compile(&request, &mut sources).unwrap()
}

fn lower(text: impl Into<String>) -> Program {
    let Compiled { program, diagnostics } = compile(text.into());
    assert_eq!(diagnostics, []);
    let program = program.unwrap();
    verify_program(&program).unwrap_or_else(|fault| panic!("{fault}"));
    program
}

fn first_error(text: String) -> Option<Code> {
    compile(text).diagnostics.first().map(|diagnostic| diagnostic.code)
}

fn versions<'p>(program: &'p Program, name: &'p str) -> impl Iterator<Item = &'p Function> {
    program.functions.iter().filter(move |function| function.name == name)
}

fn uses_boxes(function: &Function) -> bool {
    let mut instructions = function.blocks.values().flat_map(|block| &block.instructions);
    instructions.any(|instruction| matches!(instruction.op, Op::Box(_) | Op::Unbox(_) | Op::IsBox(_)))
}

#[test]
fn what_holds_one_type_is_not_boxed() {
    let program = lower(
        "do
           def half(n) return n < 2 ? 0.5 : half(n - 1) + half(n - 2) end
           var total = 0.0
           for i : 1 .. 9 total += half(i) end
         end",
    );
    let [half] = versions(&program, "half").collect::<Vec<_>>()[..] else { panic!("one version is enough") };
    assert_eq!(half.result, Some(Type::Float));
    assert!(!uses_boxes(half) && !versions(&program, "main").any(uses_boxes));
}

#[test]
fn a_function_is_specialised_for_its_arguments() {
    let program = lower("do def twice(x) return x + x end twice(1) twice(1.5) twice('a') end");
    let results: Vec<_> = versions(&program, "twice").map(|function| function.result).collect();
    assert_eq!(results, [Type::Integer, Type::Float, Type::Reference].map(Some));
}

#[test]
fn a_variable_of_two_types_is_boxed() {
    assert!(versions(&lower("x = 1 while x < 9 x *= 1.5 end"), "main").any(uses_boxes));
}

#[test]
fn inference_that_would_take_many_passes_gives_up_soundly() {
    let declarations: String = (0..200).map(|n| format!("v{n} = 0 ")).collect();
    let backwards: String = (0..199).map(|n| format!("v{n} = v{} ", n + 1)).collect();
    lower(format!("{declarations} while v0 == 0 {backwards} v199 = 'a' end"));
}

#[test]
fn chains_have_no_limit() {
    let long = |link: &str| link.repeat(5 * LIMIT);
    lower(format!("x = 1 x = x{} x = {}x", long(" + 1"), long("-")));
    lower(format!("x = 1 if x == 0 {} end", long("elif x == 2 ")));
    lower(format!("x = 1 y = x{} y = {} 0", long(" && x"), long("x == 2 ? 1 : ")));
    assert_eq!(first_error(long("f = /x -> x ")), None);
}

#[test]
fn nesting_has_a_limit() {
    for (open, close) in [("(", ")"), ("[", "]"), ("do ", " end"), ("/a, b -> ", ""), ("1 ? ", " : 0")] {
        let nested = |depth| format!("{}1{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(first_error(nested(LIMIT)), None, "{open}");
        assert_eq!(first_error(nested(LIMIT + 1)), Some(Code::Limit), "{open}");
    }
}

#[test]
fn a_mistake_deep_inside_is_not_parsed_again_at_each_level() {
    for (open, close) in
        [("f(def () ", " end)"), ("f[def () ", " end]"), ("1 - def () ", " end"), ("return (def () ", " end)")]
    {
        assert_eq!(first_error(format!("{}*{}", open.repeat(100), close.repeat(100))), Some(Code::Syntax));
    }
}
