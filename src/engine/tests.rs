//! Both executors and the passage between them, on IR built by hand, so that no front end stands in between.

use vidi_runtime::native::{Effect, Native};
use vidi_runtime::{Runtime, Value as Tagged};

use super::{Engine, Error, ErrorKind, Statistics};
use crate::execution::Tier;
use crate::ir::{
    Builder, Callee, CheckedOp, Class, ClassId, Comparison, FloatOp, FunctionId, IntegerOp, Op, Program, Role,
    SelectorData, Shape, Terminator, Type, Value,
};
use crate::source::{Sources, Span};

static SHOW: Native = Native::new("show", Effect::Anything, |runtime: &mut Runtime, value: Tagged| {
    let text = runtime.print(value)?;
    runtime.write(&format!("{text} "))
});

fn routine(name: &str, result: Option<Type>) -> Builder {
    Builder::new(name, Span::default(), Role::Routine, result)
}

fn show(builder: &mut Builder, class: ClassId, value: Value) {
    let boxed = builder.value(Op::Box(class), &[value], Type::Reference);
    builder.native_effect(&SHOW, &[boxed]);
}

fn checked(builder: &mut Builder, op: CheckedOp, a: Value, b: i64) -> Value {
    let b = builder.integer(b);
    builder.value(Op::Checked(op), &[a, b], Type::Integer)
}

fn call(builder: &mut Builder, function: FunctionId, arguments: &[Value]) -> Value {
    builder.value(Op::Call(Callee::Direct(function)), arguments, Type::Integer)
}

/// Counts from `first` up to but not including `end`.
fn count(builder: &mut Builder, first: i64, end: i64, body: impl FnOnce(&mut Builder, Value)) {
    let (counter, first, end) = (builder.local(Type::Integer), builder.integer(first), builder.integer(end));
    let [head, inside, after] = [(); 3].map(|()| builder.block());
    builder.set(counter, first);
    builder.jump(head, &[]);
    builder.switch_to(head);
    let turn = builder.get(counter);
    let goes_on = builder.compare(Comparison::Less, turn, end);
    builder.branch(goes_on, inside, after);
    builder.switch_to(inside);
    body(builder, turn);
    let next = checked(builder, CheckedOp::Add, turn, 1);
    builder.set(counter, next);
    builder.jump(head, &[]);
    builder.switch_to(after);
}

fn with_top_level(mut program: Program, body: impl FnOnce(&mut Builder)) -> Program {
    let mut builder = Builder::new("top", Span::default(), Role::TopLevel, None);
    body(&mut builder);
    builder.terminate(Terminator::Return(None));
    program.entry = Some(program.add_function(builder.finish()));
    program
}

fn run(engine: super::Builder, program: &Program) -> (String, Option<Error>, Statistics) {
    let mut sources = Sources::default();
    sources.add("test", "");
    let (ir, (check_time, lasting)) = (program.clone().into(), Default::default());
    let program = super::Program::new(&engine.build().unwrap(), ir, sources, check_time, lasting).unwrap();
    let mut script = program.new_script().unwrap();
    script.capture_output();
    let error = script.run().err();
    (script.take_output(), error, script.statistics())
}

fn engines() -> impl Iterator<Item = super::Builder> {
    let tiers = [(Tier::Auto, 0), (Tier::Auto, 2), (Tier::Jit, 0), (Tier::Interpret, 0)].into_iter();
    tiers.flat_map(|(tier, calls)| {
        [true, false].map(|optimises| Engine::builder().tier(tier).jit_after(calls).optimise(optimises).verify(true))
    })
}

#[track_caller]
fn assert_shows(program: &Program, expected: &str) {
    for engine in engines() {
        let settings = engine.options.settings;
        let (output, error, _) = run(engine.stress_heap(true), program);
        assert_eq!((output.trim_end(), error.map(|error| error.to_string())), (expected, None), "{settings:?}");
    }
}

/// Recurses as many levels as its parameter says, and then divides by `divisor`.
fn descend(program: &mut Program, divisor: i64) -> FunctionId {
    let (id, mut builder) = (program.reserve_function(), routine("descend", Some(Type::Integer)));
    let (n, zero) = (builder.parameter(Type::Integer), builder.integer(0));
    let (bottom, deeper, is_bottom) = (builder.block(), builder.block(), builder.compare(Comparison::Equal, n, zero));
    builder.branch(is_bottom, bottom, deeper);
    builder.switch_to(bottom);
    let quotient = checked(&mut builder, CheckedOp::Divide, n, divisor);
    builder.terminate(Terminator::Return(Some(quotient)));
    builder.switch_to(deeper);
    let less = checked(&mut builder, CheckedOp::Subtract, n, 1);
    let below = call(&mut builder, id, &[less]);
    let sum = checked(&mut builder, CheckedOp::Add, below, 1);
    builder.terminate(Terminator::Return(Some(sum)));
    program[id] = builder.finish();
    id
}

fn descending(depth: i64, divisor: i64) -> Program {
    let mut program = Program::default();
    let descend = descend(&mut program, divisor);
    with_top_level(program, |builder| {
        let depth = builder.integer(depth);
        let result = call(builder, descend, &[depth]);
        show(builder, ClassId::INTEGER, result);
    })
}

#[test]
fn calls_nest_deeply_and_endless_recursion_is_an_exception() {
    assert_shows(&descending(100_000, 1), "100000");
    for tier in [Tier::Jit, Tier::Interpret] {
        let error = run(Engine::builder().tier(tier), &descending(-1, 1)).1.unwrap();
        assert_eq!((error.exception_class(), error.call_stack().len()), (Some("StackOverflow"), 40));
    }
}

#[test]
fn the_call_stack_is_the_same_in_every_tier() {
    for engine in engines() {
        let error = run(engine, &descending(3, 0)).1.unwrap();
        let routines: Vec<_> = error.call_stack().iter().map(|frame| &frame.routine).collect();
        assert_eq!(routines, ["descend", "descend", "descend", "descend", "top"]);
        assert_eq!(error.exception_class(), Some("DivideByZero"));
    }
}

#[test]
fn a_hot_loop_hands_back_its_values_and_the_locals_that_a_handler_reads() {
    let program = with_top_level(Program::default(), |builder| {
        let (sum, half, is_odd) =
            (builder.local(Type::Integer), builder.local(Type::Float), builder.local(Type::Boolean));
        count(builder, 0, 30, |builder, outer| {
            count(builder, -5, 5, |builder, inner| {
                let (before, product) = (builder.get(sum), builder.wrapping(IntegerOp::Multiply, outer, inner));
                let after = builder.wrapping(IntegerOp::Subtract, before, product);
                builder.set(sum, after);
                let (before, step) = (builder.get(half), builder.float(0.5));
                let after = builder.value(Op::Arithmetic(FloatOp::Add), &[before, step], Type::Float);
                builder.set(half, after);
            });
        });
        let after = builder.block();
        let handler = builder.protect();
        count(builder, -21, 5, |builder, turn| {
            let before = builder.get(is_odd);
            let flipped = builder.value(Op::Not, &[before], Type::Boolean);
            let total = builder.get(sum);
            builder.value(Op::Checked(CheckedOp::Divide), &[total, turn], Type::Integer);
            builder.set(is_odd, flipped);
        });
        builder.jump(after, &[]);
        builder.catch(handler);
        builder.jump(after, &[]);
        builder.switch_to(after);
        for (class, local) in [(ClassId::INTEGER, sum), (ClassId::FLOAT, half), (ClassId::BOOLEAN, is_odd)] {
            let value = builder.get(local);
            show(builder, class, value);
        }
    });
    assert_shows(&program, "2175 150 True");
    assert_eq!(run(Engine::builder(), &program).2.compiled, 0);
    assert!(run(Engine::builder().verify(true), &program).2.compiled >= 3);
}

#[test]
fn a_handler_inside_a_hot_loop_may_leave_it() {
    let program = with_top_level(Program::default(), |builder| {
        let (last, done) = (builder.local(Type::Integer), builder.block());
        count(builder, -20, 20, |builder, turn| {
            let next = builder.block();
            let handler = builder.protect();
            let quotient = builder.value(Op::Checked(CheckedOp::Divide), &[turn, turn], Type::Integer);
            let seen = builder.wrapping(IntegerOp::Subtract, turn, quotient);
            builder.set(last, seen);
            builder.jump(next, &[]);
            builder.catch(handler);
            builder.jump(done, &[]);
            builder.switch_to(next);
        });
        builder.jump(done, &[]);
        builder.switch_to(done);
        let last = builder.get(last);
        show(builder, ClassId::INTEGER, last);
    });
    assert_shows(&program, "-2");
}

#[test]
fn methods_are_inherited_and_take_more_arguments_than_registers() {
    let mut program = Program::default();
    let mut class = |parent| program.classes.push(Class::new("C", Some(parent), Shape::Object { fields: Vec::new() }));
    let base = class(ClassId::SOMETHING);
    let (other, middle) = (class(ClassId::SOMETHING), class(base));
    let leaf = class(middle);
    let targets = [(base, 0), (middle, 7), (other, 5)].map(|(class, chosen)| {
        let mut builder = routine("pick", Some(Type::Integer));
        let parameters = [(); 8].map(|()| builder.parameter(Type::Integer));
        builder.terminate(Terminator::Return(Some(parameters[chosen])));
        (class, program.add_function(builder.finish()))
    });
    let selector = program.selectors.push(SelectorData { name: "pick".into(), targets: targets.into() });
    let program = with_top_level(program, |builder| {
        count(builder, base.0.into(), i64::from(leaf.0) + 1, |builder, class| {
            let operands: Vec<_> =
                std::iter::once(class).chain((10..18).map(|number| builder.integer(number))).collect();
            let picked = builder.value(Op::Call(Callee::Method(selector)), &operands, Type::Integer);
            show(builder, ClassId::INTEGER, picked);
            let derives = builder.value(Op::DerivesFrom(base), &[class], Type::Boolean);
            show(builder, ClassId::BOOLEAN, derives);
        });
    });
    assert_shows(&program, "10 True 15 False 17 True 17 True");
}

#[test]
fn integers_box_on_both_sides_of_the_tag() {
    let program = with_top_level(Program::default(), |builder| {
        for edge in [1 << 47, -(1 << 47), 0] {
            count(builder, edge - 1, edge + 1, |builder, integer| {
                let boxed = builder.value(Op::Box(ClassId::INTEGER), &[integer], Type::Reference);
                for (op, class) in [(Op::IsBox(ClassId::INTEGER), ClassId::BOOLEAN), (Op::IsHeap, ClassId::BOOLEAN)] {
                    let answer = builder.value(op, &[boxed], Type::Boolean);
                    show(builder, class, answer);
                }
                let unboxed = builder.value(Op::Unbox(ClassId::INTEGER), &[boxed], Type::Integer);
                let difference = checked(builder, CheckedOp::Subtract, unboxed, edge);
                show(builder, ClassId::INTEGER, difference);
            });
        }
    });
    assert_shows(&program, "True False -1 True True 0 True True -1 True False 0 True False -1 True False 0");
}

#[test]
fn checked_arithmetic_agrees_with_its_definition_at_the_edges() {
    const EDGES: [i64; 6] = [i64::MIN, -2, -1, 0, 1, i64::MAX];
    for op in [CheckedOp::Add, CheckedOp::Subtract, CheckedOp::Multiply, CheckedOp::Divide, CheckedOp::Remainder] {
        let (mut program, mut expected) = (Program::default(), Vec::new());
        let mut cases = Vec::new();
        for constant in EDGES.map(Some).into_iter().chain([None]) {
            let mut builder = routine("apply", None);
            let (a, b) = (builder.parameter(Type::Integer), builder.parameter(Type::Integer));
            let b = constant.map_or(b, |constant| builder.integer(constant));
            let handler = builder.protect();
            let result = builder.value(Op::Checked(op), &[a, b], Type::Integer);
            show(&mut builder, ClassId::INTEGER, result);
            builder.terminate(Terminator::Return(None));
            builder.catch(handler);
            let nil = builder.nil();
            builder.native_effect(&SHOW, &[nil]);
            builder.terminate(Terminator::Return(None));
            let function = program.add_function(builder.finish());
            let seconds = EDGES.into_iter().filter(|&b| constant.is_none_or(|constant| constant == b));
            cases.extend(seconds.flat_map(|b| EDGES.map(|a| (function, a, b))));
        }
        let program = with_top_level(program, |builder| {
            for &(function, a, b) in &cases {
                let arguments = [builder.integer(a), builder.integer(b)];
                builder.effect(Op::Call(Callee::Direct(function)), &arguments);
                expected.push(op.apply(a, b).map_or("nil".to_owned(), |result| result.to_string()));
            }
        });
        assert_shows(&program, &expected.join(" "));
    }
}

#[test]
fn a_timeout_stops_an_endless_loop_inside_a_protected_region() {
    let program = with_top_level(Program::default(), |builder| {
        let handler = builder.protect();
        count(builder, 0, i64::MAX, |_, _| {});
        builder.terminate(Terminator::Return(None));
        builder.catch(handler);
    });
    for engine in engines() {
        let error = run(engine.timeout(std::time::Duration::from_millis(20)), &program).1;
        assert_eq!(error.map(|error| error.kind()), Some(ErrorKind::Timeout));
    }
}
