//! The members of `Character`. Each answers for ASCII inline, and asks a native about the rest of Unicode.

use super::{Body, Group, Member, Primitive};
use crate::class::ClassId;
use crate::native::{Effect, Native};
use crate::{Raised, Runtime, stubs};

pub static CHARACTER: Group = Group {
    name: "Character",
    head: "",
    doc: "One Unicode character.",
    members: &[
        Member::new(
            "shared From(Code : Integer) : Character",
            "The character with this code. Raises `Overflow` if there is none.",
            Body::Vidi("Code >= 0 and Code < 0xD800 ? Character.FromValid(Code) : Character.FromAny(Code)"),
        ),
        Member::new("Code : Integer", "Its number in Unicode.", Body::Primitive(Primitive::Identity)),
        Member::new("AsText : Text", "The text of just this character.", Body::Native(&stubs::CHARACTER_TEXT)),
        Member::new(
            "IsDigit : Boolean",
            "Whether it is one of `0` to `9`.",
            Body::Vidi("Self.Code >= 48 and Self.Code <= 57"),
        ),
        Member::new(
            "IsLetter : Boolean",
            "Whether it is a letter of any script.",
            Body::Vidi("Folded ::= Self.Code or 32; Folded < 128 ? Folded >= 97 and Folded <= 122 : Self.IsAnyLetter"),
        ),
        Member::new(
            "IsSpace : Boolean",
            "Whether it is white space, line ends included.",
            Body::Vidi("N ::= Self.Code; N < 128 ? N = 32 or (N >= 9 and N <= 13) : Self.IsAnySpace"),
        ),
        Member::new(
            "Lowercase : Character",
            "Its small form, if that is one character; otherwise itself.",
            Body::Vidi(
                "N ::= Self.Code; N < 128 ? Character.FromValid(N >= 65 and N <= 90 ? N + 32 : N) : Self.AnyLowercase",
            ),
        ),
        Member::new(
            "Uppercase : Character",
            "Its capital form, if that is one character; otherwise itself.",
            Body::Vidi(
                "N ::= Self.Code; N < 128 ? Character.FromValid(N >= 97 and N <= 122 ? N - 32 : N) : Self.AnyUppercase",
            ),
        ),
        Member::new(
            "hidden shared FromValid(Code : Integer) : Character",
            "Does not check the code.",
            Body::Primitive(Primitive::Identity),
        ),
        Member::new(
            "hidden shared FromAny(Code : Integer) : Character",
            "Checks the code.",
            Body::Native(&Native::new("Character.From", Effect::Pure, from_code).rare()),
        ),
        Member::new(
            "hidden IsAnyLetter : Boolean",
            "`IsLetter` beyond ASCII.",
            Body::Native(&Native::new("Character.IsLetter", Effect::Pure, char::is_alphabetic).rare()),
        ),
        Member::new(
            "hidden IsAnySpace : Boolean",
            "`IsSpace` beyond ASCII.",
            Body::Native(&Native::new("Character.IsSpace", Effect::Pure, char::is_whitespace).rare()),
        ),
        Member::new(
            "hidden AnyLowercase : Character",
            "`Lowercase` beyond ASCII.",
            Body::Native(&Native::new("Character.Lowercase", Effect::Pure, lowercase).rare()),
        ),
        Member::new(
            "hidden AnyUppercase : Character",
            "`Uppercase` beyond ASCII.",
            Body::Native(&Native::new("Character.Uppercase", Effect::Pure, uppercase).rare()),
        ),
    ],
};

fn from_code(runtime: &mut Runtime, code: i64) -> Result<char, Raised> {
    let character = u32::try_from(code).ok().and_then(char::from_u32);
    character.ok_or_else(|| runtime.raise(ClassId::OVERFLOW, format!("{code} is not the code of a Unicode character")))
}

fn lowercase(character: char) -> char {
    only(character.to_lowercase()).unwrap_or(character)
}

fn uppercase(character: char) -> char {
    only(character.to_uppercase()).unwrap_or(character)
}

fn only(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
    if characters.len() == 1 { characters.next() } else { None }
}
