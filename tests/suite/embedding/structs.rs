//! `Serde<T>`: a host's own types, copied by name.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use vidi::{Engine, ErrorKind, Script, Serde};

use super::{call, in_every_tier, load};

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
struct Order {
    item: String,
    unit_price: f64,
    amount: u32,
}

fn tea(amount: u32) -> Order {
    Order { item: "tea".into(), unit_price: 2.5, amount }
}

const SHOP: &str = "
    Order { Item : Text  UnitPrice : Float  Amount : 1..99 }
    Doubled(order : Order) : Order { order.Amount *= 2  order }";

#[test]
fn a_struct_crosses_both_ways() -> Result<(), vidi::Error> {
    let program = Engine::builder().build()?.program("shop.vidi", SHOP)?;
    let mut script = program.instantiate()?;
    let doubled = script.function::<(Serde<Order>,), Serde<Order>>("Doubled")?;
    let Serde(order) = doubled.call(&mut script, (Serde(Order { item: "tea".into(), unit_price: 2.5, amount: 4 }),))?;
    assert_eq!(order.amount, 8);
    Ok(())
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Eq, PartialOrd, Ord, Clone, Copy)]
#[serde(rename_all = "kebab-case")]
enum Speed {
    Slow,
    NextDay,
}

#[derive(Serialize, Deserialize, Debug, PartialEq, Clone)]
struct Parcel {
    id: u8,
    speed: Speed,
    orders: Vec<Order>,
    rates: BTreeMap<Speed, f32>,
    tags: BTreeSet<String>,
    size: [u8; 3],
    gift: (String, f64, u32),
    due: String,
    weight: Option<i64>,
    inner: Option<Box<Parcel>>,
}

const POST: &str = "
    Order { Item : Text  UnitPrice : Float  Amount : 1..99 }
    Speed is { Slow, NextDay }
    Parcel(Id : 1..200) is SomeThing {
      Speed : Speed  Orders : Order[]  Rates : Map(Speed, Float)  Tags : Set(Text)  Size : Byte[1..3]
      Gift : Order  Due : Date  Weight : SomeThing  Inner : Parcel
    }
    Kept : Parcel := nil
    Same(parcel : Parcel) : Parcel { parcel }
    Depth(parcel : Parcel) : Integer { parcel.Size[3] + parcel.Due.Day }";

fn parcel(inner: Option<Parcel>) -> Parcel {
    Parcel {
        id: 7,
        speed: Speed::NextDay,
        orders: vec![tea(1), tea(99)],
        rates: [(Speed::Slow, 0.5), (Speed::NextDay, 4.0)].into(),
        tags: ["fragile".into(), "σ".into()].into(),
        size: [10, 20, 30],
        gift: ("card".into(), 1.0, 1),
        due: "2024-02-29".into(),
        weight: inner.as_ref().map(|_| 1 << 60),
        inner: inner.map(Box::new),
    }
}

#[test]
fn nested_values_cross_as_arguments_results_and_variables() {
    in_every_tier(Engine::builder(), POST, |script| {
        let sent = parcel(Some(parcel(None)));
        assert_eq!(call::<_, Serde<Parcel>>(script, "Same", Serde(&sent)).unwrap().0, sent);
        assert_eq!(call::<_, i64>(script, "Depth", Serde(&sent)).unwrap(), 59);
        assert_eq!(script.get::<Serde<Option<Parcel>>>("Kept").unwrap().0, None);
        script.set("Kept", Serde(&sent)).unwrap();
        assert_eq!(script.get::<Serde<Parcel>>("Kept").unwrap().0, sent);
    });
}

#[test]
fn a_value_that_does_not_fit_the_script_is_refused_with_its_path() {
    let mut script = load(POST);
    for (place, value, message) in [
        ("/orders/1/amount", json!(0), "orders[1].amount: 0 does not fit in 1..99"),
        ("/inner/id", json!(u64::MAX), "inner.id: 18446744073709551615 does not fit in 1..200"),
        ("/orders/0", json!({"ITEM": "figs", "amount": 1}), "orders[0]: UnitPrice is missing"),
        ("/orders/0", json!({"ITEM": "figs", "item": "tea"}), "orders[0].item: Item is given twice"),
        ("/orders/0/item", json!(null), "orders[0].item: nil does not fit in Text"),
        ("/orders/0/amount", json!(1.5), "orders[0].amount: 1.5 does not fit in 1..99"),
        ("/speed", json!("fast"), "speed: \"fast\" does not fit in Speed (Slow, NextDay)"),
        ("/rates/slow", json!([]), "rates[\"slow\"]: a list does not fit in Float"),
        ("/size", json!([1, 2]), "size: a list of 2 does not fit in Byte[1..3]"),
        ("/gift", json!(["a", 1, 1, 1]), "gift[3]: Order has no more parts"),
        ("/due", json!("2023-02-29"), "due: \"2023-02-29\" does not fit in Date"),
        ("/due", json!([2023, 2, 29]), "due: there is no day 2023-02-29"),
    ] {
        let mut sent = serde_json::to_value(parcel(Some(parcel(None)))).unwrap();
        *sent.pointer_mut(place).unwrap() = value;
        let error = script.set("Kept", Serde(sent)).unwrap_err();
        assert_eq!((error.exception_class(), error.message()), (Some("ConversionError"), message));
    }
    assert_eq!(script.get::<Serde<Value>>("Kept").unwrap().0, Value::Null);
}

#[test]
fn a_value_that_does_not_fit_the_host_is_refused_with_its_path() {
    let mut script = load(
        "Order { Item : Text  UnitPrice : Float  Amount : Integer := -1 }  Orders : Map(Text, Order[1])
         one : Order[1]  Orders['a'] := one
         Half { Item : Text }  Part : Half  Speed ::= 'fast'  Three ::= [1, 2, 3]",
    );
    for (error, message) in [
        (
            script.get::<Serde<BTreeMap<String, Vec<Order>>>>("Orders").unwrap_err(),
            "[\"a\"][0].amount: the host expected u32, not -1",
        ),
        (script.get::<Serde<Order>>("Part").unwrap_err(), "unit_price is missing"),
        (script.get::<Serde<Speed>>("Speed").unwrap_err(), "the host's Speed has no variant \"fast\""),
        (script.get::<Serde<(u8, u8)>>("Three").unwrap_err(), "the host expected 2 values, not 3"),
    ] {
        assert_eq!((error.exception_class(), error.message()), (Some("ConversionError"), message));
    }
}

#[test]
fn instances_are_made_by_their_class_body() {
    let source = "
        Made ::= 0  Finalized ::= 0
        Account(owner : Text) is SomeThing {
          Owner : Text := owner.UpperCase  Limit : 1..9 := 5  final Id : Integer  final Serial : Integer  hidden Secret ::= 3
          Made += 1  Serial := Made
          if owner = '' Exception.Raise('nobody')
          Show : Text { $'{Owner} {Limit} {Id} {Serial} {Secret}' }
          final { Finalized += 1 }
        }
        Show(account : Account) : Text { account.Show }";
    in_every_tier(Engine::builder(), source, |script| {
        let given = json!({"owner": "ada", "id": 7, "serial": 50, "secret": 0, "extra": {"a": [1, {}]}});
        assert_eq!(call::<_, String>(script, "Show", Serde(given)).unwrap(), "ADA 5 7 1 3");
        let refused = call::<_, String>(script, "Show", Serde(json!({"owner": "", "id": 1}))).unwrap_err();
        assert_eq!(refused.message(), "nobody");
        script.finish().unwrap();
        assert_eq!(script.get::<i64>("Finalized").unwrap(), 1);
    });
}

#[test]
fn a_class_that_only_the_host_instantiates_gets_its_own_methods() {
    #[derive(Serialize)]
    struct Square {
        side: i64,
    }
    let source = "
        Shape { Area : Integer {} }
        Circle is Shape { Radius : Integer := 1  Area : Integer { 3 * Radius * Radius } }
        Square is Shape { Side : Integer  Area : Integer { Side * Side } }
        Last : Shape := Circle()
        Keep(circle : Circle) { Last := circle }
        Keep(square : Square) { Last := square }
        Area : Integer { Last.Area }";
    in_every_tier(Engine::builder(), source, |script| {
        assert_eq!(call::<_, i64>(script, "Area", ()).unwrap(), 3);
        call::<_, ()>(script, "Keep", Serde(Square { side: 4 })).unwrap();
        assert_eq!(call::<_, i64>(script, "Area", ()).unwrap(), 16);
        let error = script.set("Last", Serde(Square { side: 4 })).unwrap_err();
        assert_eq!(error.message(), "only the program itself can make a Shape");
    });
}

#[test]
fn host_functions_take_and_return_the_class_that_the_script_declares() {
    struct Till;
    let builder = Engine::builder()
        .function("Basket", |amounts: Vec<u32>| Serde(amounts.into_iter().map(tea).collect::<Vec<_>>()))
        .function("Price", |Serde(order): Serde<Order>| order.unit_price * f64::from(order.amount))
        .function("Unused", |_: Serde<Parcel>| ())
        .opaque::<Till>("Till")
        .function("OpenTill", || std::sync::Arc::new(Till))
        .method("Last", |_: &Till| Serde(tea(7)));
    let source = format!(
        "{SHOP}
        Total ::= Price(Doubled(Basket([1, 2])[1])) + OpenTill().Last.Amount
        Problem : Text
        try Basket([100]) catch e : ConversionError {{ Problem := e.Text }}"
    );
    in_every_tier(builder.clone(), &source, |script| {
        assert_eq!(script.get::<f64>("Total").unwrap(), 17.0);
        assert_eq!(script.get::<String>("Problem").unwrap(), "[0].amount: 100 does not fit in 1..99");
    });
    let engine = builder.build().unwrap();
    let error = engine.load("lacking.vidi", "Basket([1])").unwrap_err();
    assert!(error.kind() == ErrorKind::Compile && error.message().contains("Order"), "{error}");

    let engine = Engine::builder().function("Label", |_: String, _: Serde<Order>| ()).build().unwrap();
    let error = engine.load("hiding.vidi", "Order {}  Text {}  Label(nil, nil)").unwrap_err();
    assert_eq!(error.message(), "the script's Text does not fit the host function Label");
}

#[derive(Serialize, Deserialize, Debug)]
struct Node {
    left: Option<Box<Node>>,
    right: Option<Box<Node>>,
}

const TREES: &str = "
    Node { Left, Right : Node }
    Root : Node
    Chain(length : Integer, isShared : Boolean) : Node {
      last : Node := nil
      for i in 1..length { next : Node  next.Left := last  if isShared next.Right := last  last := next }
      last
    }
    Ring : Node { node : Node  node.Left := node  node }";

#[test]
fn cycles_and_deep_values_end_in_an_error() {
    struct Endless;
    impl Serialize for Endless {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map([("left", self)])
        }
    }
    #[derive(Deserialize, Debug)]
    struct Wrapper(#[expect(dead_code)] Option<Box<Wrapper>>);

    let script = &mut load(TREES);
    let deepest = call::<_, Serde<Node>>(script, "Chain", (1_000, false)).unwrap();
    script.set("Root", deepest).unwrap();
    for (error, ending) in [
        (call::<_, Serde<Node>>(script, "Chain", (1_001, false)).unwrap_err(), "nested more than 1000 deep"),
        (call::<_, Serde<Node>>(script, "Ring", ()).unwrap_err(), "left: the value contains itself"),
        (call::<_, Serde<Wrapper>>(script, "Ring", ()).unwrap_err(), "wraps itself too often"),
        (script.set("Root", Serde(Endless)).unwrap_err(), "nested more than 1000 deep"),
    ] {
        assert!(error.message().ends_with(ending) && error.message().len() < 200, "{error}");
    }
}

#[test]
fn huge_values_end_at_the_memory_limit_or_the_timeout() {
    struct Endless(&'static str);
    impl Serialize for Endless {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_seq((0..).map(|_: u64| self.0))
        }
    }
    let source = format!("{TREES}\nList : Text[]  Distinct : Set(Text)");
    let load = |builder: vidi::Builder| -> Script { builder.build().unwrap().load("huge.vidi", &source).unwrap() };
    let script = &mut load(Engine::builder().max_memory(4 << 20));
    assert_eq!(call::<_, Serde<Node>>(script, "Chain", (100, true)).unwrap_err().kind(), ErrorKind::Memory);
    assert_eq!(script.set("List", Serde(Endless("again"))).unwrap_err().kind(), ErrorKind::Memory);
    script.set("List", Serde(["still", "usable"])).unwrap();
    let script = &mut load(Engine::builder().timeout(Duration::from_millis(500)));
    assert_eq!(script.set("Distinct", Serde(Endless("again"))).unwrap_err().kind(), ErrorKind::Timeout);
}
