//! `Math` and `BinaryShift`.

use super::{Body, Group, Member, Primitive};
use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Raised, Runtime};

static FLOAT_POWER: Native = Native::new("Math.PowerFraction", Effect::Pure, f64::powf);

pub static MATH: Group = Group {
    name: "Math",
    head: "",
    doc: "Arithmetic beyond the operators. Angles are in radians. A Float result that does not exist is `NaN`.",
    members: &[
        Member::new("final Pi : Float := 3.141592653589793", "Half a turn.", Body::Field),
        Member::new("final E : Float := 2.718281828459045", "The base of the natural logarithm.", Body::Field),
        Member::new(
            "shared Power(Base, Exponent : Integer) : Integer",
            "Raises `Overflow` if the power is too large, or is no whole number.",
            Body::Native(&Native::new("Math.Power", Effect::Pure, power)),
        ),
        Member::new(
            "shared Power(Base, Exponent : Float) : Float",
            "The power of a Float.",
            Body::Vidi("Exponent = 2 ? Base * Base : Math.PowerFraction(Base, Exponent)"),
        ),
        Member::new(
            "shared PowerFraction(Base, Exponent : Float) : Float",
            "The power as a Float, even of two integers.",
            Body::Native(&FLOAT_POWER),
        ),
        Member::new("shared Square(X : Integer) : Integer", "`X * X`.", Body::Vidi("X * X")),
        Member::new("shared Square(X : Float) : Float", "`X * X`.", Body::Vidi("X * X")),
        Member::new("shared SquareRoot(X : Float) : Float", "The square root.", Body::Primitive(Primitive::SquareRoot)),
        Member::new(
            "shared Modulo(Dividend, Divisor : Integer) : Integer",
            "The remainder, with the dividend's sign. Raises `DivideByZero`.",
            Body::Primitive(Primitive::Remainder),
        ),
        Member::new(
            "shared Modulo(Dividend, Divisor : Float) : Float",
            "The remainder, with the dividend's sign. Raises `DivideByZero`.",
            Body::Native(&Native::new("Math.Modulo", Effect::Pure, modulo)),
        ),
        Member::new("shared Sign(X : Integer) : Integer", "-1, 0 or 1.", Body::Vidi("X > 0 ? 1 : X < 0 ? -1 : 0")),
        Member::new("shared Sign(X : Float) : Integer", "-1, 0 or 1.", Body::Vidi("X > 0.0 ? 1 : X < 0.0 ? -1 : 0")),
        Member::new("shared Min(A, B : Integer) : Integer", "The lesser.", Body::Vidi("B < A ? B : A")),
        Member::new(
            "shared Min(A, B : Float) : Float",
            "The lesser, or `NaN` if either is that.",
            Body::Vidi("Lesser ::= B < A ? B : A; B = B ? Lesser : B"),
        ),
        Member::new("shared Max(A, B : Integer) : Integer", "The greater.", Body::Vidi("B > A ? B : A")),
        Member::new(
            "shared Max(A, B : Float) : Float",
            "The greater, or `NaN` if either is that.",
            Body::Vidi("Greater ::= B > A ? B : A; B = B ? Greater : B"),
        ),
        Member::new(
            "shared Sin(Angle : Float) : Float",
            "The sine.",
            Body::Native(&Native::new("Math.Sin", Effect::Pure, f64::sin)),
        ),
        Member::new(
            "shared Cos(Angle : Float) : Float",
            "The cosine.",
            Body::Native(&Native::new("Math.Cos", Effect::Pure, f64::cos)),
        ),
        Member::new(
            "shared Tangent(Angle : Float) : Float",
            "The tangent.",
            Body::Native(&Native::new("Math.Tangent", Effect::Pure, f64::tan)),
        ),
        Member::new(
            "shared ArcSin(X : Float) : Float",
            "The angle with this sine.",
            Body::Native(&Native::new("Math.ArcSin", Effect::Pure, f64::asin)),
        ),
        Member::new(
            "shared ArcCos(X : Float) : Float",
            "The angle with this cosine.",
            Body::Native(&Native::new("Math.ArcCos", Effect::Pure, f64::acos)),
        ),
        Member::new(
            "shared ArcTangent(X : Float) : Float",
            "The angle with this tangent.",
            Body::Native(&Native::new("Math.ArcTangent", Effect::Pure, f64::atan)),
        ),
        Member::new(
            "shared ArcTangent(Y, X : Float) : Float",
            "The angle of the point (X, Y), from -Pi to Pi.",
            Body::Native(&Native::new("Math.ArcTangent2", Effect::Pure, f64::atan2)),
        ),
        Member::new(
            "shared Exp(X : Float) : Float",
            "`E` to the power of X.",
            Body::Native(&Native::new("Math.Exp", Effect::Pure, f64::exp)),
        ),
        Member::new(
            "shared Ln(X : Float) : Float",
            "The natural logarithm.",
            Body::Native(&Native::new("Math.Ln", Effect::Pure, f64::ln)),
        ),
        Member::new(
            "shared Log(X : Float) : Float",
            "The logarithm to base 10.",
            Body::Native(&Native::new("Math.Log", Effect::Pure, f64::log10)),
        ),
        Member::new("shared IsEven(X : Integer) : Boolean", "Whether 2 divides it.", Body::Vidi("0 = (X and 1)")),
        Member::new(
            "shared IsOdd(X : Integer) : Boolean",
            "Whether 2 does not divide it.",
            Body::Vidi("0 <> (X and 1)"),
        ),
        Member::new(
            "shared WrappingAdd(A, B : Integer) : Integer",
            "The low 64 bits of the sum.",
            Body::Primitive(Primitive::WrappingAdd),
        ),
        Member::new(
            "shared WrappingSubtract(A, B : Integer) : Integer",
            "The low 64 bits of the difference.",
            Body::Primitive(Primitive::WrappingSubtract),
        ),
        Member::new(
            "shared WrappingMultiply(A, B : Integer) : Integer",
            "The low 64 bits of the product.",
            Body::Primitive(Primitive::WrappingMultiply),
        ),
    ],
};

pub static BINARY_SHIFT: Group = Group {
    name: "BinaryShift",
    head: "",
    doc: "Shifts the 64 bits of an Integer. A count outside 0..63 raises `Overflow`.",
    members: &[
        Member::new(
            "shared Left(Bits, Count : Integer) : Integer",
            "Drops the bits that are shifted out.",
            Body::Vidi("Checked : 0..63 := Count; ShiftedLeft(Bits, Checked)"),
        ),
        Member::new(
            "shared Right(Bits, Count : Integer) : Integer",
            "Fills with zeros.",
            Body::Vidi("Checked : 0..63 := Count; ShiftedRight(Bits, Checked)"),
        ),
        Member::new(
            "hidden shared ShiftedLeft(Bits, Count : Integer) : Integer",
            "Does not check the count.",
            Body::Primitive(Primitive::ShiftLeft),
        ),
        Member::new(
            "hidden shared ShiftedRight(Bits, Count : Integer) : Integer",
            "Does not check the count.",
            Body::Primitive(Primitive::ShiftRight),
        ),
    ],
};

fn power(runtime: &mut Runtime, base: i64, exponent: i64) -> Result<i64, Raised> {
    let problem = match (base, exponent) {
        (0, ..0) => return Err(runtime.raise_divide_by_zero()),
        (_, 0) => return Ok(1),
        (-1..=1, _) => return Ok(if exponent % 2 == 0 { base * base } else { base }),
        (_, ..0) => "is no whole number; Math.PowerFraction gives a Float",
        _ => match u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent)) {
            Some(power) => return Ok(power),
            None => "does not fit in Integer",
        },
    };
    Err(runtime.raise(ClassId::OVERFLOW, format!("{base} to the power of {exponent} {problem}")))
}

fn modulo(runtime: &mut Runtime, dividend: f64, divisor: f64) -> Result<f64, Raised> {
    if divisor == 0.0 { Err(runtime.raise_divide_by_zero()) } else { Ok(dividend % divisor) }
}
