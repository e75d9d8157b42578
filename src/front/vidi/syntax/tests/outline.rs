//! Writes a tree on one line with every grouping explicit, so that a test can state how a text is read.

use crate::front::vidi::syntax::tree::*;

fn joined<'a, T>(items: &'a [T], separator: &str, write: impl Fn(&'a T) -> String) -> String {
    items.iter().map(write).collect::<Vec<_>>().join(separator)
}

fn optional<T>(before: &str, item: &Option<T>, write: impl Fn(&T) -> String) -> String {
    item.as_ref().map_or(String::new(), |item| format!("{before}{}", write(item)))
}

fn name(name: &Name) -> String {
    name.text.to_string()
}

pub fn statements(list: &[Statement]) -> String {
    joined(list, "; ", statement)
}

fn block(block: &Block) -> String {
    format!("{{{}}}", statements(&block.statements))
}

fn head(head: &Head) -> String {
    joined(&head.extends, "", |owner| format!("{}.", owner.text)) + &head.name.text
}

fn parameters(groups: &[ParameterGroup]) -> String {
    joined(groups, ", ", |group| {
        let (out, dots) = (if group.is_out { "out " } else { "" }, if group.is_variadic { "..." } else { "" });
        format!("{out}{}: {}{dots}", joined(&group.names, " ", name), expression(&group.ty))
    })
}

fn signature(signature: &Signature) -> String {
    format!("({}){}", parameters(&signature.parameters), optional(": ", &signature.result, expression))
}

fn statement(statement: &Statement) -> String {
    match &statement.kind {
        StatementKind::Variables(it) => {
            let (ty, value) = (optional(": ", &it.ty, expression), optional(" := ", &it.value, expression));
            format!(
                "{} {}{ty}{value}",
                if it.modifiers.is_final { "final" } else { "var" },
                joined(&it.names, " ", name)
            )
        }
        StatementKind::Routine(it) => {
            format!("routine {}{} {}", head(&it.head), signature(&it.signature), block(&it.body))
        }
        StatementKind::Class(it) => {
            let base = optional(" is ", &it.base, expression);
            format!("class {}({}){base} {}", head(&it.head), parameters(&it.parameters), block(&it.body))
        }
        StatementKind::Enumeration(it) => format!("enum {} {}", head(&it.head), joined(&it.items, " ", name)),
        StatementKind::Finalizer(body) => format!("finalizer {}", block(body)),
        StatementKind::Operator { symbol, routine } => format!("operator {} {}", symbol.text, expression(routine)),
        StatementKind::With(imports) => joined(imports, "; ", |it| {
            format!("with {} [{}]{}", it.module.text, joined(&it.members, " ", name), optional(" as ", &it.alias, name))
        }),
        StatementKind::Assignment(it) => {
            format!(
                "{} {}= {}",
                expression(&it.target),
                it.operator.map_or(":", BinaryOperator::symbol),
                expression(&it.value)
            )
        }
        StatementKind::Expression(value) => expression(value),
        StatementKind::Block(body) => block(body),
        StatementKind::Return(value) => format!("return{}", optional(" ", value, expression)),
        StatementKind::Break => "break".into(),
        StatementKind::Continue => "continue".into(),
        StatementKind::Error { .. } => "error".into(),
        control => control_statement(control),
    }
}

fn control_statement(kind: &StatementKind) -> String {
    match kind {
        StatementKind::If { arms, otherwise } => {
            joined(arms, " else", |(condition, body)| format!("if {} {}", expression(condition), block(body)))
                + &optional(" else ", otherwise, |body| block(body))
        }
        StatementKind::While { condition, body } => format!("while {} {}", expression(condition), block(body)),
        StatementKind::Repeat { body, until } => format!("repeat {} until {}", block(body), expression(until)),
        StatementKind::For(it) => {
            let counter =
                optional(" ", &it.key, name) + &optional(" ", &it.counter, name) + &optional(": ", &it.ty, expression);
            format!("for{counter} in {} {}", expression(&it.source), block(&it.body))
        }
        StatementKind::When(it) => {
            let pattern = |it: &Pattern| optional("", &it.comparison, |it| it.symbol().into()) + &expression(&it.value);
            let arms =
                joined(&it.arms, "", |arm| format!(" | {} {}", joined(&arm.patterns, ", ", pattern), block(&arm.body)));
            format!("when {}{arms}{}", expression(&it.subject), optional(" | else ", &it.otherwise, block))
        }
        StatementKind::Try(it) => {
            let catches = joined(&it.catches, "", |it| {
                format!(
                    " catch{}{} {}",
                    optional(" ", &it.variable, name),
                    optional(": ", &it.class, expression),
                    block(&it.body)
                )
            });
            format!("try {}{catches}{}", block(&it.body), optional(" finally ", &it.finally, block))
        }
        other => panic!("not a control statement: {other:?}"),
    }
}

fn expression(it: &Expression) -> String {
    let bound = |bound: &Option<Box<Expression>>| optional("", bound, |bound| expression(bound));
    match &it.kind {
        ExpressionKind::Integer(value) => value.to_string(),
        ExpressionKind::Float { value, pointless } => format!("{value:?}{}", if *pointless { "p" } else { "" }),
        ExpressionKind::Text(text) => format!("'{text}'"),
        ExpressionKind::Interpolation(parts) => format!("$({})", joined(parts, " ", text_part)),
        ExpressionKind::Name(it) => name(it),
        ExpressionKind::Group(inner) => expression(inner),
        ExpressionKind::Array(items) => format!("[{}]", joined(items, ", ", expression)),
        ExpressionKind::Map(entries) => {
            format!("[{}]", joined(entries, ", ", |(key, value)| format!("{}: {}", expression(key), expression(value))))
        }
        ExpressionKind::Unary(operator, operand) => format!("({operator:?} {})", expression(operand)),
        ExpressionKind::Chain(first, links) => format!("({}{})", expression(first), joined(links, "", link)),
        ExpressionKind::Range { low, high, exclusive } => {
            format!("({}..{}{})", bound(low), if *exclusive { "<" } else { "" }, bound(high))
        }
        ExpressionKind::Conditional { arms, otherwise } => {
            let arms = joined(arms, "", |(test, value)| format!("{} ? {} : ", expression(test), expression(value)));
            format!("({arms}{})", expression(otherwise))
        }
        ExpressionKind::Postfix(base, suffixes) => expression(base) + &joined(suffixes, "", suffix),
        ExpressionKind::Lambda(it) => format!("lambda{} {}", optional("", &it.signature, signature), block(&it.body)),
        ExpressionKind::Record(fields) => format!("record {}", block(fields)),
        ExpressionKind::FunctionType(it) => format!("<function{}>", signature(it)),
        constant => format!("{constant:?}"),
    }
}

fn text_part(part: &TextPart) -> String {
    match part {
        TextPart::Literal(text) => format!("{:?}", text.as_str()),
        TextPart::Value { value, format } => expression(value) + &optional(":", format, |it| it.pieces.join("{}")),
    }
}

fn link(link: &Link) -> String {
    let operator = match &link.operator {
        Infix::Builtin(operator) => operator.symbol(),
        Infix::Word(word) => word,
    };
    format!(" {operator} {}", expression(&link.operand))
}

fn suffix(suffix: &Suffix) -> String {
    match &suffix.kind {
        SuffixKind::Member(member) => format!(".{}", member.text),
        SuffixKind::Call(arguments) => format!("({})", joined(arguments, ", ", expression)),
        SuffixKind::Subscript(indices) => format!("[{}]", joined(indices, ", ", expression)),
    }
}
