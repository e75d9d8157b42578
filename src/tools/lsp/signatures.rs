//! The parameters of the call that is being typed.

use std::ops::Range;

use indexmap::IndexMap;
use lsp_types::{Documentation, ParameterInformation, ParameterLabel, SignatureHelp, SignatureInformation};

use super::analysis::Analysis;
use super::cursor::{Call, Cursor};
use super::navigation::markdown;
use crate::front::vidi::check::{self, editor};
use crate::front::vidi::syntax::tokens::Tokens;

pub fn help(analysis: &mut Analysis, offset: usize) -> Option<SignatureHelp> {
    let source = analysis.env.sources.file(analysis.main).clone();
    let cursor = Cursor::new(&source.text, offset);
    let call = cursor.call()?;
    let in_place = |analysis: &mut Analysis| help_with(analysis, &call);
    let documents = analysis.documents;
    let in_mended = |text| Analysis::of_edited(&source.name, text, documents, in_place);
    in_place(analysis).or_else(|| cursor.mended_texts().find_map(in_mended))
}

fn help_with(analysis: &mut Analysis, call: &Call) -> Option<SignatureHelp> {
    let callee = analysis.occurrence_at(call.callee.start).filter(|it| it.span != it.declared)?;
    // By label, since an override reads the same as what it hides.
    let mut overloads = IndexMap::new();
    for entity in editor::candidates(&analysis.env, callee.span).chain([callee.entity]).collect::<Vec<_>>() {
        if let Some(label) = editor::describe_call(&mut analysis.env, entity) {
            overloads.entry(label).or_insert(check::declaration(&analysis.env, entity).unwrap_or_default());
        }
    }
    let signatures: Vec<_> = overloads
        .iter()
        .map(|(label, &declared)| signature(label, analysis.documentation(declared), call.argument))
        .collect();
    let has_room = |&position: &usize| {
        let SignatureInformation { parameters, active_parameter, .. } = &signatures[position];
        active_parameter.unwrap_or(0) < parameters.as_ref().map_or(0, Vec::len) as u32
    };
    let chosen = overloads.values().position(|&declared| declared == callee.declared);
    let active = chosen.into_iter().chain(0..signatures.len()).find(has_room).or(chosen).unwrap_or(0);
    let active_parameter = signatures.get(active)?.active_parameter;
    Some(SignatureHelp { signatures, active_signature: Some(active as u32), active_parameter })
}

fn signature(label: &str, documentation: Option<String>, argument: usize) -> SignatureInformation {
    let ranges = parameter_ranges(label);
    let takes_many = ranges.last().is_some_and(|last| label[last.clone()].ends_with("..."));
    let active = if takes_many { argument.min(ranges.len() - 1) } else { argument };
    let units = |offset: usize| label[..offset].encode_utf16().count() as u32;
    let parameters = ranges.into_iter().map(|range| ParameterInformation {
        label: ParameterLabel::LabelOffsets([units(range.start), units(range.end)]),
        documentation: None,
    });
    SignatureInformation {
        label: label.to_owned(),
        documentation: documentation.map(|text| Documentation::MarkupContent(markdown(text))),
        parameters: Some(parameters.collect()),
        active_parameter: Some(active as u32),
    }
}

/// What the commas separate in the first parentheses of a routine's head.
fn parameter_ranges(head: &str) -> Vec<Range<usize>> {
    let (mut ranges, mut current, mut depth) = (Vec::new(), None::<Range<usize>>, 0);
    for token in Tokens::new(head).skip_while(|token| &head[token.range.clone()] != "(").skip(1) {
        match (&head[token.range.clone()], depth) {
            (")", 0) => break,
            (",", 0) => ranges.extend(current.take()),
            (text, _) => {
                depth += i32::from(matches!(text, "(" | "[" | "{")) - i32::from(matches!(text, ")" | "]" | "}"));
                current = Some(current.map_or(token.range.start, |so_far| so_far.start)..token.range.end);
            }
        }
    }
    ranges.extend(current);
    ranges
}
