//! Parses Berry with pest, and words its syntax errors.

use pest::Parser;
use pest::error::{Error, ErrorVariant};
use pest::iterators::Pair;

use crate::diagnostic::{Code, Diagnostic};
use crate::front::{nesting, wording};
use crate::source::{FileId, Span};

#[derive(pest_derive::Parser)]
#[grammar = "src/front/berry/grammar.pest"]
struct Grammar;

pub type Node<'t> = Pair<'t, Rule>;

/// Gives the children of `rule`, which must match all of `text`.
pub fn parse(rule: Rule, file: FileId, text: &str) -> Result<Vec<Node<'_>>, Diagnostic> {
    check_outline(file, text)?;
    parse_shallow(rule, file, text)
}

/// Like [`parse`], for a text that is known not to nest deeply.
pub fn parse_shallow(rule: Rule, file: FileId, text: &str) -> Result<Vec<Node<'_>>, Diagnostic> {
    let nodes = Grammar::parse(rule, text).map_err(|error| word(file, text, &error))?;
    Ok(nodes.flat_map(parts).collect())
}

/// The children of a node, without the punctuation that is a rule only so that errors can name it.
pub fn parts(node: Node<'_>) -> impl DoubleEndedIterator<Item = Node<'_>> + Clone {
    use Rule::{EOI, arrow, close_brace, close_bracket, close_parenthesis, colon, dot, end};
    let is_punctuation =
        |rule| matches!(rule, dot | colon | arrow | end | close_parenthesis | close_bracket | close_brace | EOI);
    node.into_inner().filter(move |part| !is_punctuation(part.as_rule()))
}

/// Words a syntax error. Where a statement could start, nearly anything could, so it gives no list of what was expected
/// there.
fn word(file: FileId, text: &str, error: &Error<Rule>) -> Diagnostic {
    let is_between_statements = matches!(&error.variant, ErrorVariant::ParsingError { positives, .. }
        if positives.iter().any(|rule| matches!(rule, Rule::EOI | Rule::end | Rule::handler | Rule::block)));
    wording::from_pest(file, text, error, |rule| {
        describe(rule).filter(|_| !is_between_statements || rule == Rule::handler)
    })
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::expression | Rule::operation | Rule::operand | Rule::arm => "a value",
        Rule::name | Rule::variable | Rule::alias => "a name",
        Rule::parameters => "`(`",
        Rule::handler => "`except`",
        Rule::colon => "`:`",
        Rule::arrow => "`->`",
        Rule::close_parenthesis => "`)`",
        Rule::close_bracket => "`]`",
        Rule::close_brace => "`}`",
        _ => return None,
    })
}

/// What closes the construct that a token opens. A lambda ends with whatever ends its expression.
fn closer(opener: &str) -> Option<&'static str> {
    match opener {
        "(" => Some(")"),
        "[" => Some("]"),
        "{" => Some("}"),
        "if" | "while" | "for" | "def" | "class" | "do" | "try" => Some("end"),
        "?" => Some(":"),
        "->" => Some(""),
        _ => None,
    }
}

/// Whether a token cannot be in the body of a lambda, other than inside brackets or a block.
fn ends_lambda(token: &str) -> bool {
    !matches!(token, "(" | "[" | "{" | "->" | "?" | ":=" | "nil" | "true" | "false" | "def")
}

/// Finds what is left open or nests too deeply, before the recursive rules see the text.
fn check_outline(file: FileId, text: &str) -> Result<(), Diagnostic> {
    let span = |node: &Node| Span::new(file, node.as_span().start()..node.as_span().end());
    let unclosed = |opener: &Node| {
        let message = format!("this `{}` has no `{}`", opener.as_str(), closer(opener.as_str()).unwrap_or_default());
        Diagnostic::new(Code::Syntax, span(opener), message)
    };
    let mut open: Vec<Node> = Vec::new();
    for node in parse_shallow(Rule::outline, file, text)? {
        let token = match node.as_rule() {
            Rule::unfinished => return Err(unfinished(node.as_str(), span(&node))),
            Rule::mark | Rule::keyword => node.as_str(),
            Rule::lambda_head => "->",
            _ => continue,
        };
        if ends_lambda(token) {
            while open.pop_if(|opener| opener.as_rule() == Rule::lambda_head).is_some() {}
        }
        if closer(token).is_some() {
            if open.len() == nesting::LIMIT {
                return Err(nesting::too_deep(span(&node)));
            }
            open.push(node);
        } else if open.pop_if(|opener| closer(opener.as_str()) == Some(token)).is_none()
            && matches!(token, ")" | "]" | "}" | "end")
        {
            let stray = || Diagnostic::new(Code::Syntax, span(&node), format!("this `{token}` closes nothing"));
            let has_opener = open.iter().any(|opener| closer(opener.as_str()) == Some(token));
            return Err(open.last().filter(|_| has_opener).map_or_else(stray, unclosed));
        }
    }
    open.iter().rfind(|opener| opener.as_rule() != Rule::lambda_head).map_or(Ok(()), |opener| Err(unclosed(opener)))
}

fn unfinished(rest: &str, span: Span) -> Diagnostic {
    let (length, message) = match rest.starts_with("#-") {
        true => (2, "this comment has no closing `-#`"),
        false => (1, "this string has no closing quote on its line"),
    };
    Diagnostic::new(Code::Syntax, Span { end: span.start + length, ..span }, message)
}
