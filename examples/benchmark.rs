//! Times a Vidi routine beside the same routine in Rust, the calls between the two, and the making of a script. Run it
//! with `cargo bench`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use vidi::{Builder, Engine, Script};

const SOURCE: &str = "
Collatz(limit : Integer) : Integer {
  longest ::= 0
  for start in 1..limit {
    n ::= start
    steps ::= 0
    while n > 1 {
      n := Math.IsEven(n) ? n / 2 : 3 * n + 1
      steps += 1
    }
    longest := Math.Max(longest, steps)
  }
  longest
}

Add(a : Integer, b : Integer) : Integer { a + b }

CallHost(times : Integer) : Integer {
  n ::= 0
  for i in 1..times n := Successor(n)
  n
}
";

fn collatz(limit: i64) -> i64 {
    let mut longest = 0;
    for mut n in 1..=limit {
        let mut steps = 0;
        while n > 1 {
            n = if n % 2 == 0 { n / 2 } else { 3 * n + 1 };
            steps += 1;
        }
        longest = longest.max(steps);
    }
    longest
}

fn load(builder: Builder) -> Script {
    let engine = builder.function("Successor", |n: i64| n + 1).build().expect("the options are valid");
    engine.load("benchmark.vidi", SOURCE).expect("the script is valid")
}

fn routine(criterion: &mut Criterion) {
    let mut script = load(Engine::builder());
    let in_vidi = script.function::<i64, i64>("Collatz").expect("it has that signature");
    assert_eq!(in_vidi.call(&mut script, 10_000).ok(), Some(collatz(10_000)));
    let mut group = criterion.benchmark_group("collatz");
    group.bench_function("vidi", |bencher| bencher.iter(|| in_vidi.call(&mut script, black_box(10_000))));
    group.bench_function("rust", |bencher| bencher.iter(|| collatz(black_box(10_000))));
}

fn calls(criterion: &mut Criterion) {
    const TIMES: u64 = 1_000;
    for (name, builder) in
        [("calls", Engine::builder()), ("calls with a timeout", Engine::builder().timeout(Duration::from_secs(1)))]
    {
        let mut script = load(builder);
        let add = script.function::<(i64, i64), i64>("Add").expect("it has that signature");
        let call_host = script.function::<u64, u64>("CallHost").expect("it has that signature");
        let mut group = criterion.benchmark_group(name);
        group.bench_function("into the script", |bencher| bencher.iter(|| add.call(&mut script, black_box((20, 22)))));
        group.throughput(Throughput::Elements(TIMES));
        group.bench_function("a thousand out to the host", |bencher| {
            bencher.iter(|| call_host.call(&mut script, TIMES))
        });
    }
}

/// A program of 1,000 lines: a hundred rules, each with a variable, a class and a routine.
fn rule_book() -> String {
    let rule = |number| {
        format!(
            "Limit{number} ::= {number}
            Claim{number} {{
              Amount : Integer
              Items : Text[]
            }}
            Judge{number}(claim : Claim{number}) : Text {{
              for item in claim.Items
                if item.Length > Limit{number} return $'{{item}} is too long'
              claim.Amount > Limit{number} ? 'review' : 'accept'
            }}\n"
        )
    };
    (0..100).map(rule).collect()
}

fn making_a_script(criterion: &mut Criterion) {
    let (engine, source) = (Engine::builder().build().expect("the options are valid"), rule_book());
    let program = engine.program("rules.vidi", &source).expect("the script is valid");
    let mut group = criterion.benchmark_group("a script of 1,000 lines");
    group.bench_function("load", |bencher| bencher.iter(|| engine.load("rules.vidi", &source).expect("it runs")));
    group.bench_function("instantiate", |bencher| bencher.iter(|| program.instantiate().expect("it runs")));
}

criterion_group!(benches, routine, calls, making_a_script);
criterion_main!(benches);
