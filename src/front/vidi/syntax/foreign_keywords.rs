//! Error recovery for keywords of other languages, such as `var`, `then` and `begin`.
//!
//! None of them is reserved, so each parses as a call to a routine of that name. A word is taken for a foreign keyword
//! only where the other language would have it, and only if the file declares nothing by that name.

use std::cell::LazyCell;
use std::ops::Range;

use super::errors::Errors;
use super::mended::{Edit, MendedText};
use super::nodes::{Node, Nodes, Rule};
use super::words::{declared_names, is_keyword};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::wording::{token_at, token_before};

#[derive(Clone, Copy, PartialEq)]
enum Usage {
    /// Starts the declaration of a variable.
    Variable,
    /// Stands before a name, and is mended by this replacement.
    Before(&'static str),
    /// Stands between two things on a line, and is mended by this replacement.
    Between(&'static str),
    /// Ends the head of a statement.
    Then,
    /// Starts a loop whose `while` ends at this offset.
    DoWhile(usize),
    Begin,
    End,
}

const FOREIGN_KEYWORDS: &[(&[&str], Usage, &str)] = &[
    (&["var", "let", "dim", "auto"], Usage::Variable, "declare a variable as `Name ::= value` or `Name : Type`"),
    (&["const", "val"], Usage::Variable, "declare a constant as `final Name ::= value`"),
    (&["int", "double", "string", "bool"], Usage::Variable, "the type follows the name: `Count : Integer := 0`"),
    (
        &["function", "procedure", "def", "func", "fn", "fun", "void"],
        Usage::Before(""),
        "a routine starts with its name: `Twice(X : Integer) : Integer { 2 * X }`",
    ),
    (&["class", "struct", "interface"], Usage::Before(""), "a class starts with its name: `Point { X, Y : Float }`"),
    (&["public", "override", "virtual"], Usage::Before(""), "leave it out: members are public and methods virtual"),
    (&["private", "protected"], Usage::Before(""), "write `hidden`"),
    (&["static"], Usage::Before(""), "write `shared`"),
    (&["import", "using", "uses"], Usage::Before("with"), "write `with`"),
    (&["foreach"], Usage::Before("for"), "write `for`"),
    (&["switch", "match"], Usage::Before("when"), "write `when Value { 1 { ... } else { ... } }`"),
    (&["elif", "elsif", "elseif"], Usage::Before("else if"), "write `else if`"),
    (&["new"], Usage::Before(""), "leave it out: `P : Point` and `Point()` each make an instance"),
    (&["mod"], Usage::Between("*"), "write `Math.Modulo(a, b)`"),
    (&["div"], Usage::Between("/"), "write `/`, which truncates when both sides are integers"),
    (&["downto"], Usage::Between("to"), "write `to`, which counts down when the first bound is the greater"),
    (&["then", "do"], Usage::Then, "leave it out: the body follows the head directly, as in `if X > 0 { ... }`"),
    (&["begin"], Usage::Begin, "a block is written `{ ... }`"),
    (&["end"], Usage::End, "a block is written `{ ... }`"),
];

struct Found {
    range: Range<usize>,
    usage: Usage,
    help: &'static str,
}

pub fn mend(mended: &MendedText, nodes: &Nodes, errors: &mut Errors) -> Vec<Edit> {
    let text = mended.text();
    let found = find(text, nodes);
    let has = |usage| found.iter().any(|found| found.usage == usage);
    let (has_begin, has_end, has_then) = (has(Usage::Begin), has(Usage::End), has(Usage::Then));
    let mut edits = Vec::new();
    let mut open_blocks = 0;
    for Found { range, usage, help } in found {
        let replacement = match usage {
            Usage::Begin if !has_end => continue,
            Usage::End if !has_begin && !has_then => continue,
            Usage::End if open_blocks > 0 => {
                open_blocks -= 1;
                edits.push(Edit { range, replacement: "}" });
                continue;
            }
            Usage::Begin => {
                open_blocks += 1;
                "{"
            }
            Usage::Variable => {
                edits.extend(declare(text, range.end));
                ""
            }
            Usage::DoWhile(end) => {
                edits.push(Edit { range: end - "while".len()..end, replacement: "until not" });
                "repeat"
            }
            Usage::Before(replacement) | Usage::Between(replacement) => replacement,
            Usage::Then | Usage::End => "",
        };
        let message = format!("Vidi has no `{}` keyword", &text[range.clone()]);
        let error = Diagnostic::new(Code::Syntax, mended.span(range.clone()), message).help(help);
        if usage == Usage::Variable {
            errors.add_first_on_line(error)
        } else {
            errors.add(error)
        }
        edits.push(Edit { range, replacement });
    }
    let loops = nodes.all().filter(|node| node.rule() == Rule::for_statement);
    edits.extend(loops.filter_map(|node| mend_two_counters(mended, node, errors)).flatten());
    edits
}

/// In `for key, value in map`, the first name becomes a variable of no type and the second the counter.
fn mend_two_counters(mended: &MendedText, node: Node, errors: &mut Errors) -> Option<[Edit; 2]> {
    let text = mended.text();
    let first = node.children().accept(Rule::condition)?;
    first.children().accept(Rule::name).filter(|name| name.range() == first.range())?;
    let comma = Some(token_at(text, first.range().end)).filter(|comma| &text[comma.clone()] == ",")?;
    let second = token_at(text, comma.end);
    text[token_at(text, second.end)].eq_ignore_ascii_case("in").then_some(())?;
    let error = Diagnostic::new(Code::Syntax, mended.span(comma.start..second.end), "a `for` has only one variable");
    errors.add_first_on_line(error.help("loop over the keys or the indexes, and read `Items[key]` in the body"));
    let keyword = token_at(text, node.range().start);
    Some([Edit { range: keyword, replacement: "" }, Edit { range: comma, replacement: ":; for " }])
}

fn find(text: &str, nodes: &Nodes) -> Vec<Found> {
    let declared = LazyCell::new(|| declared_names(nodes));
    let has_imports = LazyCell::new(|| nodes.all().any(|node| node.rule() == Rule::import));
    let mut found = Vec::new();
    let mut body_start = None;
    for node in nodes.all() {
        if node.rule() == Rule::single {
            body_start = Some(node.range().start);
        }
        let Some(name) = lone_name(node) else { continue };
        let word = name.text();
        let is_listed = |words: &[&str]| words.iter().any(|listed| listed.eq_ignore_ascii_case(word));
        let Some(&(_, usage, help)) = FOREIGN_KEYWORDS.iter().find(|(words, ..)| is_listed(words)) else { continue };
        let range = name.range();
        if word == "do" && node.rule() == Rule::declaration && text[node.range().end..].starts_with(" while ") {
            let condition = node.range().end + " while".len();
            found.push(Found { range, usage: Usage::DoWhile(condition), help: "write `repeat { ... } until Done`" });
            continue;
        }
        let is_followed = text[range.end..].trim_start_matches([' ', '\t']).starts_with(char::is_alphanumeric);
        let is_preceded = !text[token_before(text, range.start).end..range.start].contains('\n');
        let is_in_place = match usage {
            Usage::Variable => is_followed && !is_keyword(&text[token_at(text, range.end)]),
            Usage::Before(_) => is_followed,
            Usage::Between(_) => is_preceded && is_followed,
            Usage::Then => is_preceded && body_start == Some(range.start),
            Usage::Begin | Usage::End | Usage::DoWhile(_) => node.rule() != Rule::declaration,
        };
        // A module may declare the name, and would then most likely capitalise it.
        let may_be_imported = || word.starts_with(char::is_uppercase) && *has_imports;
        if is_in_place
            && !may_be_imported()
            && (node.rule() == Rule::declaration || !declared.contains(&word.to_lowercase()))
        {
            found.push(Found { range, usage, help });
        }
    }
    found
}

/// The name that is a whole statement, or that makes a class of a body, as in `if X then { ... }`.
fn lone_name(node: Node<'_>) -> Option<Node<'_>> {
    match node.rule() {
        Rule::simple_statement => {
            let name = node.children().next()?.children().accept(Rule::name)?;
            (name.range() == node.range()).then_some(name)
        }
        Rule::declaration => {
            let mut parts = node.children();
            parts.next().filter(|_| parts.accept(Rule::block).is_some())
        }
        _ => None,
    }
}

/// Returns the edit that makes a declaration of the `x = 1`, `x := 1` or `x` that follows `offset`. The last form is
/// left without a type.
fn declare(text: &str, offset: usize) -> Option<Edit> {
    let name = token_at(text, offset);
    let next = token_at(text, name.end);
    match &text[next.clone()] {
        "=" | ":=" => Some(Edit { range: next, replacement: "::=" }),
        ":" | "::=" | "," | "(" => None,
        _ => Some(Edit { range: name.end..name.end, replacement: ":;" }),
    }
}
