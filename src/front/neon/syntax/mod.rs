//! Source text to syntax tree. It stops at the first error.

mod expressions;
mod literals;
mod node;
mod scan;
mod statements;
pub mod tree;

use pest::Parser;
use pest::error::{Error, ErrorVariant};

use self::grammar::{Grammar, Rule};
use self::node::Node;
use crate::diagnostic::{Code, Diagnostic};
use crate::front::wording;
use crate::source::FileId;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "front/neon/grammar.pest"]
    pub struct Grammar;
}

type Parsed<T> = Result<T, Diagnostic>;

pub fn parse(file: FileId, text: &str) -> Parsed<tree::Block<'_>> {
    scan::scan(file, text)?;
    let mut pairs = Grammar::parse(Rule::program, text).map_err(|error| reword(file, text, &error))?;
    pairs.next().map_or(Ok(Vec::new()), |pair| statements::block_in(&Node { file, pair }))
}

fn unsupported<T>(node: &Node, construct: &str) -> Parsed<T> {
    Err(Diagnostic::new(Code::Unsupported, node.span(), format!("{construct} is not supported")))
}

fn reword(file: FileId, text: &str, error: &Error<Rule>) -> Diagnostic {
    let could_start_statement =
        matches!(&error.variant, ErrorVariant::ParsingError { positives, .. } if positives.contains(&Rule::statement));
    // After a whole statement, listing all that could have made it longer would hide what is missing.
    wording::from_pest(file, text, error, |rule| match rule {
        Rule::statement | Rule::program => Some("a statement"),
        Rule::END => Some("`END`"),
        Rule::UNTIL => Some("`UNTIL`"),
        _ if could_start_statement => None,
        _ => describe(rule),
    })
}

fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::expression | Rule::operand | Rule::argument | Rule::arm | Rule::entry => "a value",
        Rule::subscript | Rule::position | Rule::pattern | Rule::valid_pointer => "a value",
        Rule::name | Rule::dotted_name | Rule::typed_names | Rule::parameters => "a name",
        Rule::type_name => "a type",
        Rule::signature => "`(`",
        Rule::close_round => "`)`",
        Rule::close_square => "`]`",
        Rule::close_curly => "`}`",
        Rule::close_angle => "`>`",
        Rule::comma => "`,`",
        Rule::colon => "`:`",
        Rule::becomes => "`:=`",
        Rule::CASE => "`CASE`",
        Rule::CHECK => "`CHECK`",
        Rule::CLASS => "`CLASS`",
        Rule::DO => "`DO`",
        Rule::ELSE => "`ELSE`",
        Rule::ENUM => "`ENUM`",
        Rule::FOR => "`FOR`",
        Rule::FOREACH => "`FOREACH`",
        Rule::FUNCTION => "`FUNCTION`",
        Rule::IF => "`IF`",
        Rule::IN => "`IN`",
        Rule::IS => "`IS`",
        Rule::LOOP => "`LOOP`",
        Rule::MAIN => "`MAIN`",
        Rule::RECORD => "`RECORD`",
        Rule::THEN => "`THEN`",
        Rule::TO => "`TO`",
        Rule::TRY => "`TRY`",
        Rule::when => "`WHEN`",
        Rule::WHILE => "`WHILE`",
        _ => return None,
    })
}
