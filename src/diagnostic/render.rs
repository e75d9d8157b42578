//! Diagnostics as text for people, and as JSON for programs.

use std::fmt::Write;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, SourceCode, ThemeCharacters, ThemeStyles};

use super::excerpt::{Excerpt, Piece, printable};
use super::{Diagnostic, Label, Severity};
use crate::source::{Sources, Span};

const MOST_RENDERED: usize = 20;

/// Up to 20 diagnostics in their order, errors taking precedence, and then how many were left out.
pub fn render_all(diagnostics: &[Diagnostic], sources: &Sources, colour: bool) -> String {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let mut room_for_warnings = MOST_RENDERED.saturating_sub(errors);
    let has_room = |diagnostic: &&Diagnostic| {
        diagnostic.is_error() || room_for_warnings.checked_sub(1).map(|less| room_for_warnings = less).is_some()
    };
    let shown = diagnostics.iter().filter(has_room).take(MOST_RENDERED);
    let mut parts: Vec<String> = shown.map(|diagnostic| render(diagnostic, sources, colour)).collect();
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
    let style = if severity == Severity::Error { styles.error } else { styles.warning };
    let title = style.style(format!("{}[{}]", severity.name(), diagnostic.code.name()));
    let mut text = format!("{title}: {}\n", printable(&diagnostic.message));
    text += &frame(sources, diagnostic.labels(), colour);
    if let Some(help) = &diagnostic.help {
        let lines: Vec<String> = help.lines().map(printable).collect();
        let _ = writeln!(text, "  {}: {}", styles.help.style("help"), lines.join("\n        "));
    }
    text
}

/// The source line of `span` alone, for an error at run time.
pub fn render_place(span: Span, label: &str, sources: &Sources, colour: bool) -> String {
    frame(sources, [&Label { span, text: label.to_owned() }], colour)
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

/// One frame for each file. miette would draw one for each run of adjacent lines, so it draws only the insides.
fn frame<'a>(sources: &Sources, labels: impl IntoIterator<Item = &'a Label>, colour: bool) -> String {
    let excerpt = Excerpt::new(sources, labels);
    let theme = GraphicalTheme { characters: ThemeCharacters::unicode(), styles: styles(colour) };
    let handler = GraphicalReportHandler::new_themed(theme).with_context_lines(0);
    let digits = |piece: &Piece| piece.line.ilog10() as usize + 1;
    let width = excerpt.pieces.iter().map(digits).max().unwrap_or(1);
    let mut text = String::new();
    for pieces in excerpt.pieces.chunk_by(|left, right| left.name == right.name) {
        let labels = || pieces.iter().flat_map(|piece| &piece.labels);
        let leading = labels().find(|label| label.primary()).or(labels().next());
        if let Some(place) = leading.and_then(|label| excerpt.read_span(label.inner(), 0, 0).ok()) {
            let place = format!("{}:{}:{}", pieces[0].name, place.line() + 1, place.column() + 1);
            let _ = writeln!(text, "{:width$} ╭─[{}]", "", styles(colour).link.style(place));
        }
        for piece in pieces {
            let mut drawn = String::new();
            let _ = handler.render_report(&mut drawn, &Drawing { excerpt: &excerpt, piece });
            let rows: Vec<&str> = drawn.lines().skip_while(|row| !row.contains('╭')).skip(1).collect();
            for row in &rows[..rows.len().saturating_sub(1)] {
                let row = row.strip_prefix(' ').unwrap_or(row).trim_end();
                let _ = writeln!(text, "{}{row}", " ".repeat(width - digits(piece)));
            }
        }
    }
    text
}

/// One line and its labels, as miette takes them.
#[derive(Debug, thiserror::Error)]
#[error("")]
struct Drawing<'a> {
    excerpt: &'a Excerpt,
    piece: &'a Piece,
}

impl miette::Diagnostic for Drawing<'_> {
    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self.excerpt)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.piece.labels.iter().cloned()))
    }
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
    fn json_keeps_text_as_text() {
        let mut sources = Sources::default();
        let span = Span::new(sources.add("a\"b.vidi", "\n🙂x"), 5..6);
        assert_eq!(
            json_line(&Diagnostic::new(Code::Unused, span, "\"x\"\n"), &sources),
            r#"{"file":"a\"b.vidi","line":2,"column":2,"severity":"warning","code":"unused","message":"\"x\"\n"}"#
        );
    }
}
