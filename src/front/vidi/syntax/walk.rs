//! The one walk over the syntax tree. The matches that list a node's children have no wildcard, so a new kind of node
//! does not compile until it is added here.

#![deny(clippy::wildcard_enum_match_arm)]

use super::tree::{
    Block, Expression, ExpressionKind, ParameterGroup, Signature, Statement, StatementKind, SuffixKind, TextPart,
};

#[derive(Clone, Copy)]
pub enum Syntax<'a> {
    Statement(&'a Statement),
    Expression(&'a Expression),
}

impl<'a> Syntax<'a> {
    /// Whether the code inside the node runs when something calls it, rather than where it stands.
    pub fn is_deferred(self) -> bool {
        use ExpressionKind::*;
        use StatementKind::*;
        match self {
            Self::Statement(statement) => match statement.kind {
                Routine(_) | Class(_) | Finalizer(_) => true,
                Variables(_) | Enumeration(_) | Operator { .. } | With(_) | Assignment(_) | Expression(_) => false,
                Block(_) | If { .. } | While { .. } | Repeat { .. } | For(_) | When(_) | Try(_) => false,
                Return(_) | Break | Continue | StatementKind::Error { .. } => false,
            },
            Self::Expression(expression) => match expression.kind {
                Lambda(_) | Record(_) => true,
                Integer(_) | Float { .. } | Text(_) | Interpolation(_) | Boolean(_) | Nil | SelfValue => false,
                Ancestor | Name(_) | Group(_) | Array(_) | Map(_) | Unary(..) | Chain(..) | Range { .. } => false,
                Conditional { .. } | Postfix(..) | FunctionType(_) | ExpressionKind::Error => false,
            },
        }
    }

    /// The signature of a routine, a lambda or a function type.
    pub fn signature(self) -> Option<&'a Signature> {
        match self {
            Self::Statement(Statement { kind: StatementKind::Routine(routine), .. }) => Some(&routine.signature),
            Self::Expression(Expression { kind: ExpressionKind::Lambda(lambda), .. }) => lambda.signature.as_ref(),
            Self::Expression(Expression { kind: ExpressionKind::FunctionType(signature), .. }) => Some(signature),
            Self::Statement(_) | Self::Expression(_) => None,
        }
    }

    /// Visits this node and all below it. The flag says whether a node lies inside one that is deferred.
    pub fn walk(self, is_inside: bool, visit: &mut dyn FnMut(Self, bool)) {
        visit(self, is_inside);
        let mut children = Children(Vec::new());
        match self {
            Self::Statement(statement) => children.of_statement(statement),
            Self::Expression(expression) => children.of_expression(expression),
        }
        children.0.into_iter().for_each(|child| child.walk(is_inside || self.is_deferred(), visit));
    }
}

struct Children<'a>(Vec<Syntax<'a>>);

impl<'a> Children<'a> {
    fn expressions(&mut self, expressions: impl IntoIterator<Item = &'a Expression>) -> &mut Self {
        self.0.extend(expressions.into_iter().map(Syntax::Expression));
        self
    }

    fn blocks(&mut self, blocks: impl IntoIterator<Item = &'a Block>) -> &mut Self {
        self.0.extend(blocks.into_iter().flat_map(|block| &block.statements).map(Syntax::Statement));
        self
    }

    fn signature(&mut self, signature: impl IntoIterator<Item = &'a Signature>) -> &mut Self {
        signature.into_iter().fold(self, |children, it| children.parameters(&it.parameters).expressions(&it.result))
    }

    fn parameters(&mut self, groups: &'a [ParameterGroup]) -> &mut Self {
        self.expressions(groups.iter().map(|group| &group.ty))
            .blocks(groups.iter().filter_map(|it| it.default.as_deref()))
    }

    fn of_statement(&mut self, statement: &'a Statement) {
        use StatementKind::*;
        match &statement.kind {
            Enumeration(_) | With(_) | Break | Continue | Error { .. } => self,
            Variables(group) => self.expressions(&group.ty).expressions(&group.value),
            Routine(routine) => self.signature([&routine.signature]).blocks([&routine.body]),
            Class(class) => self.parameters(&class.parameters).expressions(&class.base).blocks([&class.body]),
            Finalizer(body) | Block(body) => self.blocks([body]),
            Operator { routine, .. } => self.expressions([&**routine]),
            Assignment(assignment) => self.expressions([&assignment.target, &assignment.value]),
            Expression(expression) => self.expressions([expression]),
            Return(value) => self.expressions(value),
            If { arms, otherwise } => {
                self.expressions(arms.iter().map(|arm| &arm.0));
                self.blocks(arms.iter().map(|arm| &arm.1).chain(otherwise.as_deref()))
            }
            While { condition, body } | Repeat { body, until: condition } => {
                self.expressions([&**condition]).blocks([body])
            }
            For(counting) => self.expressions(&counting.ty).expressions([&counting.source]).blocks([&counting.body]),
            When(when) => {
                let patterns = when.arms.iter().flat_map(|arm| &arm.patterns).map(|pattern| &pattern.value);
                self.expressions([&when.subject]).expressions(patterns);
                self.blocks(when.arms.iter().map(|arm| &arm.body).chain(&when.otherwise))
            }
            Try(attempt) => {
                self.expressions(attempt.catches.iter().flat_map(|catch| &catch.class)).blocks([&attempt.body]);
                self.blocks(attempt.catches.iter().map(|catch| &catch.body).chain(&attempt.finally))
            }
        };
    }

    fn of_expression(&mut self, expression: &'a Expression) {
        use ExpressionKind::*;
        match &expression.kind {
            Integer(_) | Float { .. } | Text(_) | Boolean(_) | Nil | SelfValue | Ancestor | Name(_) | Error => self,
            Interpolation(parts) => parts.iter().fold(self, |children, part| match part {
                TextPart::Literal(_) => children,
                TextPart::Value { value, format } => {
                    children.expressions([value]).expressions(format.iter().flat_map(|it| &it.sizes))
                }
            }),
            Group(inner) | Unary(_, inner) => self.expressions([&**inner]),
            Array(items) => self.expressions(items),
            Map(pairs) => self.expressions(pairs.iter().flat_map(|(key, value)| [key, value])),
            Chain(first, links) => self.expressions([&**first]).expressions(links.iter().map(|link| &link.operand)),
            Range { low, high, .. } => self.expressions(low.as_deref()).expressions(high.as_deref()),
            Conditional { arms, otherwise } => {
                self.expressions(arms.iter().flat_map(|(condition, value)| [condition, value]).chain([&**otherwise]))
            }
            Postfix(head, suffixes) => {
                self.expressions([&**head]).expressions(suffixes.iter().flat_map(|suffix| match &suffix.kind {
                    SuffixKind::Member(_) => &[][..],
                    SuffixKind::Call(operands) | SuffixKind::Subscript(operands) => operands,
                }))
            }
            Lambda(lambda) => self.signature(&lambda.signature).blocks([&lambda.body]),
            Record(body) => self.blocks([&**body]),
            FunctionType(signature) => self.signature([&**signature]),
        };
    }
}
