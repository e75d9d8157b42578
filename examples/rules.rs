//! A server in miniature: it checks one rule script, and runs it afresh for each of many orders, on several threads.
//! Run it with `cargo run --example rules`.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use vidi::{Engine, Error, Program, Serde};

const RULES: &str = "
Order { Item : Text  UnitPrice : Float  Amount : 1..99 }
Verdict is { Accept, Review }

Limit : Float := 500.0

Judge(order : Order) : Verdict {
  if order.Item = 'caviar' Limit := 100.0
  order.UnitPrice * order.Amount > Limit ? Verdict.Review : Verdict.Accept
}
";

const THREADS: usize = 4;

#[derive(Serialize)]
struct Order {
    item: &'static str,
    unit_price: f64,
    amount: u32,
}

#[derive(Debug, Deserialize)]
enum Verdict {
    Accept,
    Review,
}

/// Each order gets a script of its own, so the lower limit for caviar never reaches another order.
fn judge(program: &Program, order: &Order) -> Result<Verdict, Error> {
    let mut script = program.instantiate()?;
    let judge = script.function::<Serde<&Order>, Serde<Verdict>>("Judge")?;
    Ok(judge.call(&mut script, Serde(order))?.0)
}

/// How many of a thousand orders had each outcome.
pub fn tally() -> Result<BTreeMap<String, usize>, Error> {
    let engine = Engine::builder().timeout(Duration::from_secs(10)).max_memory(16 << 20).build()?;
    let program = engine.program("rules.vidi", RULES)?;
    let in_every_amount = |(item, unit_price)| (0..100).map(move |amount| Order { item, unit_price, amount });
    let orders: Vec<_> = [("tea", 2.5), ("caviar", 20.0)].repeat(5).into_iter().flat_map(in_every_amount).collect();

    let outcome =
        |order| judge(&program, order).map_or_else(|error| error.to_string(), |verdict| format!("{verdict:?}"));
    let mut tally = BTreeMap::new();
    std::thread::scope(|scope| {
        let shares = orders.chunks(orders.len().div_ceil(THREADS));
        let workers: Vec<_> =
            shares.map(|share| scope.spawn(|| share.iter().map(outcome).collect::<Vec<_>>())).collect();
        for outcome in workers.into_iter().flat_map(|worker| worker.join().expect("no worker panics")) {
            *tally.entry(outcome).or_default() += 1;
        }
    });
    Ok(tally)
}

fn main() -> Result<(), Error> {
    tally()?.iter().for_each(|(outcome, count)| println!("{count:4}  {outcome}"));
    Ok(())
}
