//! The stable names of diagnostics.

/// The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Stops the program from running.
    Error,
    /// Suspect code, shown by `vidi check`.
    Warning,
    /// Code that is legal but probably not what was meant. `vidi check` shows it, and never fails on it.
    Note,
}

#[cfg(feature = "cli")]
impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        }
    }
}

macro_rules! codes {
    ($($variant:ident $name:literal $severity:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code { $($variant,)* }

        impl Code {
            #[cfg(feature = "cli")]
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $(Code::$variant => $name,)* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Code::$variant => Severity::$severity,)* }
            }
        }
    };
}

impl Code {
    /// Whether the finding may hold for one type argument and not for the next, so that a generic is not blamed for it.
    pub fn depends_on_types(self) -> bool {
        matches!(self, Self::ConstantCondition | Self::ConstantExpression | Self::UselessCast | Self::UselessComparison)
    }

    /// Whether the finding is code that could be removed, which an editor fades out.
    #[cfg(feature = "cli")]
    pub fn marks_unneeded_code(self) -> bool {
        matches!(self, Self::Unused | Self::Unreachable)
    }
}

codes! {
    Syntax "syntax" Error,
    UnknownName "unknown-name" Error,
    UnknownType "unknown-type" Error,
    UnknownMember "unknown-member" Error,
    ModuleNotFound "module-not-found" Error,
    ModuleCycle "module-cycle" Error,
    Duplicate "duplicate" Error,
    TypeMismatch "type-mismatch" Error,
    WrongArguments "wrong-arguments" Error,
    NotCallable "not-callable" Error,
    NotAssignable "not-assignable" Error,
    NotAStatement "not-a-statement" Error,
    OutOfRange "out-of-range" Error,
    InvertedRange "inverted-range" Error,
    NotConstant "not-constant" Error,
    HiddenAccess "hidden-access" Error,
    UnusedHidden "unused-hidden" Error,
    NeedsInstance "needs-instance" Error,
    AbstractCall "abstract-call" Error,
    NoAncestor "no-ancestor" Error,
    FinalOverride "final-override" Error,
    MissingOverride "missing-override" Error,
    FinalAbstract "final-abstract" Error,
    BadInheritance "bad-inheritance" Error,
    BadDeclaration "bad-declaration" Error,
    MissingReturn "missing-return" Error,
    MisplacedJump "misplaced-jump" Error,
    OutParameter "out-parameter" Error,
    Limit "limit" Error,
    Unsupported "unsupported" Error,
    Unused "unused" Warning,
    UselessAssignment "useless-assignment" Warning,
    SelfAssignment "self-assignment" Warning,
    ConstantCondition "constant-condition" Warning,
    ConstantExpression "constant-expression" Warning,
    UselessComparison "useless-comparison" Warning,
    DivisionByZero "division-by-zero" Warning,
    IdenticalBranches "identical-branches" Warning,
    Unreachable "unreachable" Warning,
    InfiniteLoop "infinite-loop" Warning,
    EmptyBlock "empty-block" Warning,
    UselessCast "useless-cast" Warning,
    UselessOverride "useless-override" Warning,
    ShadowedCounter "shadowed-counter" Warning,
    MayCountDown "may-count-down" Warning,
    PlainLiteral "plain-literal" Note,
    MisleadingIndentation "misleading-indentation" Note,
    UnusedResult "unused-result" Note,
    IdentityLookup "identity-lookup" Note,
    ExactQuotient "exact-quotient" Note,
    PhantomInstance "phantom-instance" Note,
    HiddenByCase "hidden-by-case" Note,
    SharedFinal "shared-final" Note,
    MayBeBackwards "may-be-backwards" Note,
}
