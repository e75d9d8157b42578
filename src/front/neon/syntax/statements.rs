//! Builds statements and declarations from the parser's matches.

use super::expressions::{comparison, expression, expression_in, expressions, mode, optional_expression, range};
use super::node::Node;
use super::tree::{
    Arithmetic, Binding, Block, Condition, Definition, Expectation, Expression, Function, Loop, LoopHead, Parameters,
    Signature, Statement, StatementKind, Trap, TypeName, TypedNames, Variables, When,
};
use super::{Parsed, Rule, unsupported};
use crate::ir::Comparison;

/// The block among the children, or an empty one.
pub fn block_in<'a>(parent: &Node<'a>) -> Parsed<Block<'a>> {
    let statements = parent.find(Rule::block).into_iter().flat_map(|block| block.children());
    statements.map(|node| Ok(Statement { span: node.span(), kind: statement(&node.child(0))? })).collect()
}

fn statement<'a>(node: &Node<'a>) -> Parsed<StatementKind<'a>> {
    Ok(match node.rule() {
        Rule::type_declaration => StatementKind::Type(node.name(), definition(node)?),
        Rule::exception_declaration => StatementKind::Exception(node.get(Rule::dotted_name).names()),
        Rule::function => StatementKind::Function(function(node)?),
        Rule::variable_declaration => StatementKind::Variables(variables(node)?),
        Rule::if_statement => {
            let arms = node.all(Rule::arm).map(|arm| Ok((condition(&arm)?, block_in(&arm)?)));
            StatementKind::If(arms.collect::<Parsed<_>>()?, block_in(node)?)
        }
        Rule::check_statement => StatementKind::Check(condition(node)?, block_in(node)?),
        Rule::case_statement => {
            let whens = node.all(Rule::when).map(|node| when(&node)).collect::<Parsed<_>>()?;
            let others = node.has(Rule::OTHERS).then(|| block_in(node)).transpose()?;
            StatementKind::Case(expression_in(node)?, whens, others)
        }
        Rule::while_loop | Rule::for_loop | Rule::foreach_loop | Rule::endless_loop | Rule::repeat_loop => {
            StatementKind::Loop(any_loop(node)?)
        }
        Rule::try_statement => {
            StatementKind::Try(block_in(node)?, node.all(Rule::trap).map(|node| trap(&node)).collect::<Parsed<_>>()?)
        }
        Rule::main_block => StatementKind::Main(block_in(node)?),
        _ => statement_without_block(node)?,
    })
}

fn statement_without_block<'a>(node: &Node<'a>) -> Parsed<StatementKind<'a>> {
    Ok(match node.rule() {
        Rule::increment if node.has(Rule::INC) => StatementKind::Increment(expression_in(node)?, Arithmetic::Add),
        Rule::increment => StatementKind::Increment(expression_in(node)?, Arithmetic::Subtract),
        Rule::return_statement => StatementKind::Return(optional_expression(node)?),
        Rule::exit_process => StatementKind::ExitProcess { is_failure: node.has(Rule::FAILURE) },
        Rule::jump if node.has(Rule::EXIT) => StatementKind::Exit(node.child(1).as_name()),
        Rule::jump => StatementKind::Next(node.child(1).as_name()),
        Rule::assertion => {
            let mut shown = expressions(node)?;
            StatementKind::Assert(shown.remove(0), shown)
        }
        Rule::test_case => {
            let expectation = match node.find(Rule::dotted_name) {
                Some(exception) => Expectation::Exception(exception.names()),
                None if node.has(Rule::PANIC) => Expectation::Panic,
                None => Expectation::True,
            };
            StatementKind::TestCase(expression_in(node)?, expectation)
        }
        Rule::panic => StatementKind::Panic(expression_in(node)?),
        Rule::raise_statement => StatementKind::Raise(node.get(Rule::dotted_name).names(), optional_expression(node)?),
        Rule::export => StatementKind::Export(node.names()),
        Rule::unused => StatementKind::Unused(node.names()),
        _ if node.has(Rule::becomes) => StatementKind::Assign(expression_in(node)?, expression(&node.child(2))?),
        _ => StatementKind::Evaluate(expression_in(node)?),
    })
}

fn definition<'a>(declaration: &Node<'a>) -> Parsed<Definition<'a>> {
    let node = declaration.children().next_back().expect("the grammar requires a definition");
    Ok(match node.rule() {
        Rule::type_name => Definition::Alias(type_name(&node)?),
        Rule::enumeration if let Some(value) = node.find(Rule::expression) => {
            return unsupported(&value, "a value for an item of an `ENUM`");
        }
        Rule::enumeration if !node.has(Rule::name) => return unsupported(&node, "an `ENUM` without items"),
        Rule::enumeration => Definition::Enumeration(node.names()),
        rule => {
            let fields = node.all(Rule::typed_names).map(|node| typed_names(&node)).collect::<Parsed<_>>()?;
            Definition::Record { fields, is_class: rule == Rule::class }
        }
    })
}

fn typed_names<'a>(node: &Node<'a>) -> Parsed<TypedNames<'a>> {
    Ok(TypedNames { names: node.names(), ty: type_name(&node.get(Rule::type_name))? })
}

fn type_name<'a>(wrapper: &Node<'a>) -> Parsed<TypeName<'a>> {
    let node = wrapper.child(0);
    let element = || type_name(&node.get(Rule::type_name)).map(Box::new);
    Ok(match node.rule() {
        Rule::pointer_type if !node.has(Rule::TO) => return unsupported(&node, "a `POINTER` without `TO`"),
        Rule::pointer_type => TypeName::Pointer(node.name()),
        Rule::function_type => TypeName::Function(Box::new(signature(&node.get(Rule::signature))?)),
        Rule::array_type => TypeName::Array(node.span(), element()?),
        Rule::dictionary_type => TypeName::Dictionary(node.span(), element()?),
        _ => TypeName::Named(node.as_name()),
    })
}

fn optional_type<'a>(parent: &Node<'a>) -> Parsed<Option<TypeName<'a>>> {
    parent.find(Rule::type_name).map(|node| type_name(&node)).transpose()
}

fn signature<'a>(node: &Node<'a>) -> Parsed<Signature<'a>> {
    let parameters = node.all(Rule::parameters).map(|node| {
        let group = typed_names(&node.get(Rule::typed_names))?;
        Ok(Parameters { mode: mode(&node), group, default: optional_expression(&node)? })
    });
    Ok(Signature { span: node.span(), parameters: parameters.collect::<Parsed<_>>()?, result: optional_type(node)? })
}

fn function<'a>(node: &Node<'a>) -> Parsed<Box<Function<'a>>> {
    let (owner, name) = match node.names()[..] {
        [owner, name] => (Some(owner), name),
        _ => (None, node.name()),
    };
    Ok(Box::new(Function { owner, name, signature: signature(&node.get(Rule::signature))?, body: block_in(node)? }))
}

fn variables<'a>(node: &Node<'a>) -> Parsed<Box<Variables<'a>>> {
    let binding = match (node.has(Rule::VAR), node.has(Rule::LET)) {
        (true, _) => Binding::Var,
        (_, true) => Binding::Let,
        _ => Binding::Constant,
    };
    Ok(Box::new(Variables {
        binding,
        names: node.names(),
        ty: optional_type(node)?,
        value: optional_expression(node)?,
    }))
}

fn condition<'a>(parent: &Node<'a>) -> Parsed<Condition<'a>> {
    let Some(validity) = parent.find(Rule::validity) else { return Ok(Condition::Boolean(expression_in(parent)?)) };
    let pointers = validity.all(Rule::valid_pointer).map(|node| Ok((expression_in(&node)?, node.names().pop())));
    Ok(Condition::Valid(pointers.collect::<Parsed<_>>()?))
}

fn when<'a>(node: &Node<'a>) -> Parsed<When<'a>> {
    let patterns = node.all(Rule::pattern).map(|node| pattern(&node)).collect::<Parsed<_>>()?;
    Ok(When { patterns, body: block_in(node)? })
}

fn pattern<'a>(node: &Node<'a>) -> Parsed<Vec<(Comparison, Expression<'a>)>> {
    let written = node.find(Rule::comparison).and_then(|token| comparison(token.text()));
    let comparisons = match node.has(Rule::TO) {
        true => vec![Comparison::GreaterOrEqual, Comparison::LessOrEqual],
        false => vec![written.unwrap_or(Comparison::Equal)],
    };
    Ok(comparisons.into_iter().zip(expressions(node)?).collect())
}

fn any_loop<'a>(node: &Node<'a>) -> Parsed<Box<Loop<'a>>> {
    let name_after = |rule| node.find(rule).map(|clause| clause.name());
    let head = match node.rule() {
        Rule::while_loop => LoopHead::While(condition(node)?),
        Rule::repeat_loop => LoopHead::Until(expression_in(node)?),
        Rule::for_loop => LoopHead::For(node.name(), range(&node.child(3), &node.child(5), node)?),
        Rule::foreach_loop => {
            LoopHead::Foreach { element: node.name(), source: expression_in(node)?, counter: name_after(Rule::counter) }
        }
        _ => LoopHead::Endless,
    };
    Ok(Box::new(Loop { keyword: node.child(0).text(), label: name_after(Rule::label), head, body: block_in(node)? }))
}

fn trap<'a>(node: &Node<'a>) -> Parsed<Trap<'a>> {
    let exceptions = node.all(Rule::dotted_name).map(|name| name.names()).collect();
    Ok(Trap { exceptions, name: node.names().pop(), body: block_in(node)? })
}
