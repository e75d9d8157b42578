//! A file that is put together from parts is matched as it would be whole.

use crate::front::on_deep_stack;
use crate::front::vidi::syntax::Recent;
use crate::front::vidi::syntax::matching::Matches;
use crate::front::vidi::syntax::words::{KEYWORDS, mark};
use crate::source::FileId;

const PROGRAM: &str = "#!/usr/bin/env vidi
Shape {
Area : Float {}
}
if a b
// between
else c
try F(1,
Two) /* a comment
Over lines */
catch { }
x ::= 'a text
Over lines'
y := 1
+ 2
Name
{ }
repeat n += 1
until n > 3
G(a : Integer) : Text { $'{a} {'}'}' }
A B C D E
z : Integer; w : Float
";

#[test]
fn halves_agree_wherever_the_middle_is() {
    for text in [PROGRAM.repeat(3), format!("{PROGRAM}/* open\nTo the end"), format!("F(\n{PROGRAM}")] {
        let marked = mark(&text, &[]);
        let whole = Matches::from_offset(&marked, 0);
        for (line_end, _) in marked.match_indices('\n') {
            assert_eq!(Matches::in_halves(&marked, line_end + 1), whole, "{}", &text[line_end..]);
        }
    }
}

#[test]
fn each_edit_gives_what_a_fresh_reading_does() {
    let marks = "( ) [ ] { } , ; : := . + ' \" $' /* */ // \n \n X 1".split(' ');
    let pieces: Vec<&str> = marks.chain(KEYWORDS).chain(["", "", " "]).collect();
    let mut below = super::numbers_below();
    on_deep_stack(|| {
        for _ in 0..60 {
            let (recent, mut text) = (Recent::default(), PROGRAM.repeat(2));
            for _ in 0..8 {
                let start = below(text.len());
                text.replace_range(start..text.len().min(start + below(4)), pieces[below(pieces.len())]);
                let marked = mark(&text, &[]);
                assert_eq!(recent.matches(FileId::default(), marked.clone()), Matches::of(&marked), "{text}");
            }
        }
    })
    .unwrap();
}
