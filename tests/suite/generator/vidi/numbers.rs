//! Integer, Float and Boolean expressions. Each is an operand: it needs no parentheses around it.

use super::Generator;
use super::types::{RANGES, Type};

const EDGES: [i64; 12] =
    [i64::MAX, i64::MIN, 127, -128, 255, 32767, -32768, 65535, (1 << 31) - 1, -(1 << 31), (1 << 32) - 1, 3_037_000_499];
const DIVISORS: [i64; 12] = [2, 3, 4, 7, 8, 10, 256, 1_000_000_007, 1, -1, -2, -5];
const FLOATS: [&str; 8] = ["0.0", "1.0", "0.5", "(-1.5)", "0.1", "2.5", "3.0", "100.25"];
const FLOAT_EDGES: [&str; 8] = [
    "(-0.0)",
    "1.0e308",
    "5.0e-324",
    "9007199254740993.0",
    "9223372036854775808.0",
    "(Real(1.0e308) * 10.0)",
    "(Real(1.0e308) * -10.0)",
    "(Real(1.0e308) * 10.0 * 0.0)",
];
pub const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "=", "<>"];

pub fn literal(value: i64) -> String {
    match value {
        i64::MIN => format!("({} - 1)", value + 1),
        _ if value < 0 => format!("({value})"),
        _ => value.to_string(),
    }
}

impl Generator<'_> {
    pub fn constant(&mut self) -> i64 {
        match self.choices.below(16) {
            0..=9 => self.choices.between(0, 9),
            10 | 11 => self.choices.between(-6, 13),
            12 => self.choices.between(-300, 300),
            13 => (1_i64 << self.choices.below(63)) - self.choices.between(0, 1),
            _ => self.choices.pick(&EDGES).saturating_add(self.choices.pick(&[0, 0, -1, 1])),
        }
    }

    pub fn integer(&mut self, depth: usize) -> String {
        if self.choices.below(3) == 0 { literal(self.constant()) } else { self.varying(depth) }
    }

    /// An Integer that the checker does not take for a constant, and so never refuses for its value.
    pub fn varying(&mut self, depth: usize) -> String {
        let compound = if depth == 0 { None } else { self.compound_integer(depth - 1) };
        compound
            .or_else(|| self.place(&Type::is_whole, false, depth).map(|(path, _)| path))
            .unwrap_or_else(|| format!("Same({})", literal(self.constant())))
    }

    fn compound_integer(&mut self, depth: usize) -> Option<String> {
        Some(match self.choices.below(30) {
            0..=4 => return None,
            5..=10 => self.operation(&["+", "-", "+", "*"], depth),
            11 => self.operation(&["and", "or", "xor"], depth),
            12 | 13 => format!("({} / {})", self.varying(depth), self.divisor(depth)),
            14 | 15 => format!("Math.Modulo({}, {})", self.varying(depth), self.divisor(depth)),
            16 => format!("Same({} ? {} : {})", self.condition(depth), self.integer(depth), self.integer(depth)),
            17 => {
                let routine = self.choices.pick(&[
                    "Min",
                    "Max",
                    "WrappingAdd",
                    "WrappingSubtract",
                    "WrappingMultiply",
                    "Quotient",
                    "FloorModulo",
                    "Gcd",
                ]);
                format!("Math.{routine}(Same({}), {})", self.varying(depth), self.integer(depth))
            }
            18 => {
                let (side, count) = (
                    self.choices.pick(&["Left", "Right", "RightSigned", "RotateLeft", "RotateRight"]),
                    self.choices.pick(&[1, 0, 3, 31, 32, 63]),
                );
                let count = if self.choices.one_in(4) { self.varying(0) } else { count.to_string() };
                format!("BinaryShift.{side}({}, {count})", self.varying(depth))
            }
            19 => {
                let (before, after) = self.choices.pick(&[("(-", ")"), ("(not ", ")"), ("Same(", ").Absolute")]);
                format!("{before}{}{after}", self.varying(depth))
            }
            20 => {
                let rounding = self.choices.pick(&["Round", "Truncate", "Floor", "Ceiling"]);
                format!("Real({}).{rounding}", self.float(depth))
            }
            21 => format!("{}.Count", self.place(&|kind| kind.element().is_some(), false, depth)?.0),
            22 => self.integer_from_value(depth)?,
            28 | 29 => self.integer_from_object(depth)?,
            23..=25 => self.dispatch(depth)?,
            _ => self.call(Type::Integer, depth)?,
        })
    }

    fn operation(&mut self, operators: &[&str], depth: usize) -> String {
        let (operator, left, right) = (self.choices.pick(operators), self.varying(depth), self.integer(depth));
        if self.choices.one_in(4) {
            format!("({right} {operator} {left})")
        } else {
            format!("({left} {operator} {right})")
        }
    }

    fn divisor(&mut self, depth: usize) -> String {
        if self.choices.one_in(4) { self.varying(depth) } else { literal(self.choices.pick(&DIVISORS)) }
    }

    fn integer_from_value(&mut self, depth: usize) -> Option<String> {
        Some(match self.choices.below(8) {
            0 => format!("{}.Length", self.place_of(Type::Text, depth)?),
            1 => format!("{}[{} and 3].Code", self.place_of(Type::Text, depth)?, self.varying(depth)),
            2 => format!("WholeOr({}, {})", self.expression(Type::SomeThing, depth), self.integer(depth)),
            3 => format!("Unbox({})", self.place_of(Type::SomeThing, depth)?),
            4 => format!("{}.Get({} and 7, 1)", self.place_of(Type::Map, depth)?, self.varying(depth)),
            5 => format!("Total({}, {})", self.integer(depth), self.integer(depth)),
            6 if self.spend(40) => format!("Descend({} and 7, {})", self.varying(depth), self.integer(depth)),
            _ => format!("{}({})", self.choices.pick(&RANGES), self.varying(depth)),
        })
    }

    /// A value for a range: one that surely fits, one that misses by one at most, or any.
    pub fn ranged(&mut self, low: i64, high: i64, depth: usize) -> String {
        match self.choices.below(8) {
            0 | 1 => literal(self.choices.pick(&[low.max(1), low, high, high - 1])),
            2..=4 if low <= 0 => format!("({} and {high})", self.varying(depth)),
            5 => {
                let (low, high) = (low - self.choices.between(0, 1), high + self.choices.between(0, 1));
                format!("Math.Max(Math.Min(Same({}), {high}), {low})", self.varying(depth))
            }
            6 => format!("Math.Modulo({}, {})", self.varying(depth), high + self.choices.between(1, 2)),
            _ => self.varying(depth),
        }
    }

    pub fn float(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        let found = match self.choices.below(if depth == 0 { 4 } else { 14 }) {
            0 => None,
            1..=4 => self.place_of(Type::Float, depth),
            5..=8 => {
                let operator = self.choices.pick(&["+", "-", "*", "/"]);
                Some(format!("(Real({}) {operator} {})", self.float(below), self.float(below)))
            }
            9 => Some(format!("Real({})", self.integer(below))),
            10 => {
                let (before, after) = self.choices.pick(&[
                    ("(-", ")"),
                    ("Real(", ").Absolute"),
                    ("Math.SquareRoot(", ")"),
                    ("RealOr(", ", 1.5)"),
                ]);
                Some(format!("{before}{}{after}", self.float(below)))
            }
            11 => Some(format!(
                "Math.{}({}, {})",
                self.choices.pick(&["Min", "Max", "Divide", "FloorModulo"]),
                self.float(below),
                self.float(below)
            )),
            12 => Some(format!("({} ? {} : {})", self.condition(below), self.float(below), self.float(below))),
            _ => self.call(Type::Float, below),
        };
        found.unwrap_or_else(|| {
            let pool = if self.choices.one_in(4) { &FLOAT_EDGES } else { &FLOATS };
            self.choices.pick(pool).to_owned()
        })
    }

    pub fn condition(&mut self, depth: usize) -> String {
        let (comparison, below) = (self.choices.pick(&COMPARISONS), depth.saturating_sub(1));
        let found = match self.choices.below(if depth == 0 { 8 } else { 18 }) {
            0..=5 => None,
            6 => self.place_of(Type::Boolean, depth),
            7 | 8 => Some(format!("({} {comparison} {})", self.float(below), self.float(below))),
            9..=11 => {
                let operator = self.choices.pick(&["and", "or", "and", "xor"]);
                Some(format!("({} {operator} {})", self.condition(below), self.condition(below)))
            }
            12 => Some(format!("(not {})", self.condition(below))),
            13 => Some(format!("({} in {}..{})", self.varying(below), self.integer(0), self.integer(0))),
            14 => Some(format!("Math.IsEven({})", self.varying(below))),
            15 => Some(format!("(Clip({}) {comparison} {})", self.text_value(below), self.text_value(below))),
            16 => Some(format!("IsWhole({})", self.expression(Type::SomeThing, below))),
            _ => self.object_condition(),
        };
        found.unwrap_or_else(|| format!("({} {comparison} {})", self.varying(depth), self.integer(below)))
    }
}
