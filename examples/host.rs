//! A shop that lets a script decide its prices. Run it with `cargo run --example host`.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use vidi::{Engine, Error};

const RULES: &str = "
Quantity is 1..100 {}

Discount : Float := 0.1

Price(shop : Catalogue, item : Text, quantity : Quantity) : Float {
  total ::= shop.PriceOf(item) * quantity
  if quantity < 10 return total
  Log($'{quantity} of {item} earn a discount')
  total * (1 - Discount)
}
";

struct Catalogue(BTreeMap<&'static str, f64>);

impl Catalogue {
    fn price_of(&self, item: String) -> Result<f64, String> {
        self.0.get(item.as_str()).copied().ok_or(format!("the shop has no {item}"))
    }
}

fn main() -> Result<(), Error> {
    let engine = Engine::builder()
        .opaque::<Catalogue>("Catalogue")
        .method("PriceOf", Catalogue::price_of)
        .function("Log", |line: String| println!("  script: {line}"))
        .timeout(Duration::from_millis(500))
        .max_memory(16 << 20)
        .build()?;
    let mut script = engine.load("rules.vidi", RULES)?;
    script.set("Discount", 0.25)?;

    let shop = Arc::new(Catalogue([("tea", 3.5), ("figs", 0.8)].into()));
    let price = script.function::<(Arc<Catalogue>, &str, u32), f64>("Price")?;
    for (item, quantity) in [("tea", 2), ("figs", 500), ("lobster", 1), ("figs", 20)] {
        match price.call(&mut script, (Arc::clone(&shop), item, quantity)) {
            Ok(total) => println!("{quantity} of {item}: {total:.2}"),
            Err(error) => println!("{quantity} of {item}: {error}"),
        }
    }
    Ok(())
}
