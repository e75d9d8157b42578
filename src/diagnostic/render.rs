//! Diagnostics as text for people, and as JSON for programs.

use std::fmt::Write;

use miette::ThemeStyles;

use super::excerpt::{Excerpt, printable};
use super::{Diagnostic, Label, Severity, frame};
use crate::source::{Sources, Span};

/// More diagnostics than this would scroll the first, which matters most, off the screen.
const MOST_RENDERED: usize = 20;

/// Up to 20 diagnostics in their order, the gravest taking precedence, and then how many were left out.
pub fn render_all(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    let mut shown: Vec<_> = (0..diagnostics.len()).collect();
    shown.sort_by_key(|&position| diagnostics[position].code.severity());
    shown.truncate(MOST_RENDERED);
    shown.sort();
    let mut parts: Vec<_> = shown.into_iter().map(|it| render(&diagnostics[it], sources, colour)).collect();
    if diagnostics.len() > MOST_RENDERED {
        parts.push(format!(
            "... and {} more; `vidi check --format json` lists them all\n",
            diagnostics.len() - MOST_RENDERED
        ));
    }
    parts.join("\n")
}

pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let styles = styles(colour);
    let severity = diagnostic.code.severity();
    let style = match severity {
        Severity::Error => styles.error,
        Severity::Warning => styles.warning,
        Severity::Note => styles.advice,
    };
    let title = style.style(format!("{}[{}]", severity.name(), diagnostic.code.name()));
    let mut text = format!("{title}: {}\n", printable(&diagnostic.message));
    text += &frame::draw(&Excerpt::new(sources, diagnostic.labels()), &styles);
    if let Some(help) = &diagnostic.help {
        let lines: Vec<String> = help.lines().map(printable).collect();
        let _ = writeln!(text, "  {}: {}", styles.help.style("help"), lines.join("\n        "));
    }
    text
}

/// The source line of `span` alone, for an error at run time.
pub fn render_place(span: Span, label: &str, sources: &Sources, colour: bool) -> String {
    frame::draw(&Excerpt::new(sources, [&Label { span, text: label.to_owned() }]), &styles(colour))
}

/// One JSON object, without a line end.
pub fn json_line(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let position = sources.position(diagnostic.primary.span);
    let quote = |text: &str| serde_json::Value::from(text);
    format!(
        r#"{{"file":{},"line":{},"column":{},"severity":"{}","code":"{}","message":{}}}"#,
        quote(&sources.file(diagnostic.primary.span.file).name),
        position.line,
        position.column,
        diagnostic.code.severity().name(),
        diagnostic.code.name(),
        quote(&diagnostic.message),
    )
}

fn styles(colour: bool) -> ThemeStyles {
    if colour { ThemeStyles::ansi() } else { ThemeStyles::none() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostic::Code;

    #[test]
    fn labels_share_a_frame_for_each_file() {
        let mut sources = Sources::default();
        let main = sources.add("race.vidi", format!("Podium is 1..3 {{}}{}P : Podium := 4", "\n".repeat(11)));
        let other = sources.add("rules.vidi", "é🙂 Limit {\n}");
        let diagnostic = Diagnostic::new(Code::OutOfRange, Span::new(main, 42..43), "4 does not fit in Podium")
            .label("this is 4")
            .related(Span::new(other, 7..16), "declared here")
            .related(Span::new(main, 10..14), "Podium holds 1 to 3")
            .help("use 1, 2 or 3");
        insta::assert_snapshot!(render(&diagnostic, &sources, false));
        assert!(render(&diagnostic, &sources, true).contains('\u{1B}'));
    }

    #[test]
    fn long_lines_are_clipped_and_control_characters_replaced() {
        let mut sources = Sources::default();
        let file = sources.add("a.vidi", format!("{}\u{1B}X{}", "é".repeat(5000), "b".repeat(5000)));
        let diagnostic = Diagnostic::new(Code::Syntax, Span::new(file, 10001..10002), "here")
            .related(Span::new(file, 15002..15002), "the end");
        insta::assert_snapshot!(render(&diagnostic, &sources, false));
    }

    #[test]
    fn underlines_follow_tabs_and_wide_characters_and_never_overlap() {
        let mut sources = Sources::default();
        let file = sources.add("a.vidi", "a\t漢字 + b");
        let diagnostic = Diagnostic::new(Code::Syntax, Span::new(file, 2..8), "here")
            .label("wide")
            .related(Span::new(file, 5..10), "overlapping")
            .related(Span::new(file, 0..1), "")
            .related(Span::new(file, 12..12), "the end");
        let expected = [
            "error[syntax]: here",
            "  ╭─[a.vidi:1:3]",
            "1 │ a   漢字 + b",
            "  · ─   ──┬──┬  ┬",
            "  · │     │  │  ╰── the end",
            "  · │     │  ╰── overlapping",
            "  · │     ╰── wide",
        ];
        assert_eq!(render(&diagnostic, &sources, false).lines().collect::<Vec<_>>(), expected);
    }

    #[test]
    fn errors_are_never_crowded_out_by_warnings() {
        let mut sources = Sources::default();
        let span = Span::new(sources.add("a.vidi", "x"), 0..1);
        let mut diagnostics = vec![Diagnostic::new(Code::Unused, span, "a"); 30];
        diagnostics.push(Diagnostic::new(Code::Syntax, span, "b"));
        let text = render_all(&diagnostics, &sources, false);
        assert_eq!((text.matches("warning[").count(), text.matches("error[").count()), (19, 1));
        assert!(text.contains("and 11 more"));
    }

    #[test]
    fn warnings_are_never_crowded_out_by_notes() {
        let mut sources = Sources::default();
        let span = Span::new(sources.add("a.vidi", "x"), 0..1);
        let mut diagnostics = vec![Diagnostic::new(Code::PlainLiteral, span, "a"); 30];
        diagnostics.push(Diagnostic::new(Code::Unused, span, "b"));
        let text = render_all(&diagnostics, &sources, false);
        assert_eq!((text.matches("note[").count(), text.matches("warning[").count()), (19, 1));
    }

    #[test]
    fn json_keeps_text_as_text() {
        let mut sources = Sources::default();
        let span = Span::new(sources.add("a\"b.vidi", "\n🙂x"), 5..6);
        assert_eq!(
            json_line(&Diagnostic::new(Code::Unused, span, "\"x\"\n"), &sources),
            r#"{"file":"a\"b.vidi","line":2,"column":2,"severity":"warning","code":"unused","message":"\"x\"\n"}"#
        );
    }
}
