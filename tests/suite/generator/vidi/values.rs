//! Records, and the small forms that go with everyday scripts: default values, loops with two names, ordered arrays and
//! formats with sizes.

use super::Generator;
use super::numbers::{COMPARISONS, literal};

/// A type for a part, and values of it. Few values make equal parts likely.
const PARTS: [(&str, [&str; 3]); 6] = [
    ("Integer", ["0", "-1", "n"]),
    ("Byte", ["0", "255", "n + 2"]),
    ("Float", ["0.0", "-0.0", "n / 2"]),
    ("Text", ["''", "'é'", "$'{n}'"]),
    ("Character", ["'a'", "'b'", "'abcdefgh'[n + 2]"]),
    ("Integer[]", ["[]", "[1]", "[1, n]"]),
];

impl Generator<'_> {
    pub fn records(&mut self) {
        let (inner, outer, run) = (self.name("Inner"), self.name("Outer"), self.name("Run"));
        let [(first, firsts), (second, seconds), (third, thirds)] = [(); 3].map(|()| self.choices.pick(&PARTS));
        self.line(format!("{inner}(A : {first}, B : {second} := {}) is Record {{}}", seconds[1]));
        self.line(format!("{outer}(Held : {inner}) is Record {{ C : {third}  final Again ::= Held.A }}"));
        let is_nested = self.choices.one_in(2);
        let ty = if is_nested { &outer } else { &inner };
        let [one, other] = [(); 2].map(|()| {
            let [a, b, c] = [firsts, seconds, thirds].map(|values| self.choices.pick(&values));
            let made = if self.choices.one_in(3) { format!("{inner}({a})") } else { format!("{inner}({a}, {b})") };
            if is_nested { format!("{outer}({made}, {c})") } else { made }
        });
        let comparison = self.choices.pick(&COMPARISONS);
        self.block(format!("{run}(times : Integer) : Text"), |this| {
            this.line(format!("counts : Map({ty}, Integer)  all : {ty}[]  last : {ty}"));
            this.block("for n in -2..times", |this| {
                this.line(format!("next ::= {one}"));
                this.line(format!("if next {comparison} last last := {other} else all += next"));
                this.line("counts[last] := counts.Get(last, 0) + 1");
            });
            this.line("all.Sort");
            this.line("for key, count in counts Console.Put(key, count, key in all, SomeThing(key) = last)");
            this.line("all.Join(' ')");
        });
        let calls = [self.choices.between(-2, 5), 6].map(|times| format!("{run}({times})"));
        self.try_each(&calls, "''");
    }

    pub fn defaults_and_pairs(&mut self) {
        let (name, start) = (self.name("Pairs"), literal(self.constant()));
        let change =
            self.choices.pick(&["table.Remove(key + 1)", "table[key + 1] := value", "table.Clear", "table[-key] := 0"]);
        let (comparison, align) = (self.choices.pick(&COMPARISONS), self.choices.pick(&["", "<", "*^", "0"]));
        let head =
            format!("{name}(items : Integer[], width : Integer := items.Count, start : Integer := {start}) : Text");
        self.block(head, |this| {
            this.line("table : Map(Integer, Integer)  shown : Text");
            this.line("for index, item in items table[index] := start + item");
            this.block("for key, value in table", |this| {
                this.line(format!("shown += $'{{value:{align}{{width}},}}{{[key, value] {comparison} items}}'"));
                this.line(change);
            });
            this.line("shown");
        });
        let width = self.choices.between(-1, 12);
        let calls =
            ["[]".to_owned(), "[0, 1, 7]".to_owned(), format!("[1, 2, 3, 4, 5], {width}"), "[0, 5], 1, 5".to_owned()];
        self.try_each(&calls.map(|arguments| format!("{name}({arguments})")), "''");
    }
}
