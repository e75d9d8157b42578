//! Gives `with` its meaning, once the module that it names has been checked.

use smallvec::smallvec;

use super::{lookup, unknown};
use crate::diagnostic::{Code, Diagnostic};
use crate::front::vidi::check::environment::Environment;
use crate::front::vidi::check::state::scopes::{Import, ScopeId, Selection, TypeName};
use crate::front::vidi::syntax::tree;
use crate::source::Span;

pub fn resolve_imports(env: &mut Environment, scope: ScopeId, imports: &[tree::Import]) {
    for import in imports {
        let span = import.module.span.to(import.members.last().unwrap_or(&import.module).span);
        let path = env.sources.text(span).to_lowercase();
        let path = env.scopes.symbol(&format!("with {path}"));
        match env.scopes.binding(scope, path).declared.replace(span) {
            Some(earlier) if import.alias.is_none() => {
                let message = format!("{} is imported twice", env.quote(span));
                env.report(Diagnostic::new(Code::Duplicate, span, message).related(earlier, "first imported here"));
            }
            _ => {}
        }
        match resolve_import(env, import, span) {
            Some(import) => env.scopes[scope].imports.push(import),
            None => env.modules.broken.push(scope),
        }
    }
}

fn resolve_import(env: &mut Environment, import: &tree::Import, span: Span) -> Option<Import> {
    let class = env.modules.named.get(&import.module.span)?.class;
    let module = env.declarations.classes[class].scope;
    let module_name = env.model.classes[class].name.clone();
    env.index.record(import.module.span, env.model.classes[class].span, TypeName::Class(class).into());
    let mut target = Some(TypeName::Class(class));
    let mut names = smallvec![(env.scopes.symbol(&module_name), module_name, TypeName::Class(class))];
    let mut selection = Selection::Everything;
    for (position, member) in import.members.iter().enumerate() {
        let owner = lookup::meaning_of(env, target?, member.span).into_type()?;
        let query = env.query(member);
        let Some(hit) = lookup::members_seen_from(env, module, owner, query).into_iter().next() else {
            unknown::report_unknown_member(env, owner, member);
            return None;
        };
        env.index.record_candidates(member.span, hit.binding.entities());
        target = hit.binding.ty.inspect(|&name| env.note_type(name, member.span, hit.binding.declared));
        selection = match target.and_then(|name| lookup::meaning_of(env, name, member.span).into_type()) {
            Some(ty) => Selection::MembersOf(ty),
            None if position == 0 => Selection::Only(query.symbol),
            None => Selection::MembersOf(owner),
        };
    }
    for name in import.members.last().into_iter().chain(&import.alias) {
        match target {
            Some(target) => names.insert(0, (env.scopes.symbol(&name.text), name.text.clone(), target)),
            None if name.span.start < span.start => {
                let message = "only a module or a class can have an alias";
                env.report(Diagnostic::new(Code::BadDeclaration, name.span, message));
            }
            None => {}
        }
    }
    Some(Import { span, module, selection, names })
}
