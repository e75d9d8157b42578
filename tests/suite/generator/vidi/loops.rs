//! Loops of every form. No statement in a body can assign the counter.

use super::Generator;
use super::numbers::literal;
use super::scope::Access;
use super::types::{LONGEST, Type};

impl Generator<'_> {
    pub fn any_loop(&mut self) -> Option<()> {
        let turns = self.choices.pick(&[4, 2, 7, 13, LONGEST]);
        match self.choices.below(8) {
            0..=3 if self.has_room_for(turns) => self.counted_loop(turns),
            4 | 5 if self.has_room_for(turns) => self.conditional_loop(turns),
            6 | 7 => self.collection_loop()?,
            _ => return None,
        }
        Some(())
    }

    pub fn has_room_for(&self, turns: usize) -> bool {
        !self.page.is_full() && self.steps + 3 * turns * self.scope.turns <= self.scope.most_steps
    }

    fn counted_loop(&mut self, turns: usize) {
        let (counter, last) = (self.name("i"), turns as i64 - 1);
        let bounds = match self.choices.below(8) {
            0 | 1 => format!("in 0..<{turns}"),
            2 => format!("in {last}..0"),
            3 => format!(":= 1 to {turns}"),
            4 => format!("in 0..<Math.Min(Same({}), {turns})", self.varying(1)),
            5 => format!("in ({} and 1)..Math.Modulo({}, {turns})", self.varying(0), self.varying(1)),
            _ => {
                let start = self.constant();
                let end = start.saturating_add(self.choices.pick(&[last, -last]));
                format!("in Same({}){}{}", literal(start), self.choices.pick(&["..", "..<"]), literal(end))
            }
        };
        self.block(format!("for {counter} {bounds}"), |this| this.loop_body(&counter, Type::Integer, turns));
    }

    fn conditional_loop(&mut self, turns: usize) {
        let (counter, stride) = (self.name("i"), self.choices.pick(&[1, 1, 2, 3, -1, -2]));
        let start = if self.choices.one_in(4) { self.constant() } else { 0.max(-stride * turns as i64) };
        let end = literal(start.saturating_add(stride * (turns as i64 - 1)));
        let comparison = self.choices.pick(if stride > 0 { &["<", "<="] } else { &[">", ">="] });
        let mut test = format!("{counter} {comparison} {end}");
        self.line(format!("{counter} : Integer := {}", literal(start)));
        self.declare(&counter, Type::Integer, Access::ReadOnly);
        if self.choices.one_in(4) {
            test = format!("{test} and {}", self.condition(0));
        }
        let (form, step) = (self.choices.below(3), format!("{counter} += {}", literal(stride)));
        self.block(if form == 2 { "repeat".to_owned() } else { format!("while {test}") }, |this| {
            this.scope.turns *= turns;
            // A `continue` would skip a step that comes last, and the test of a `repeat`.
            this.scope.jumps = if form == 1 { &["break", "continue"] } else { &["break"] };
            if form != 0 {
                this.line(&step);
            }
            this.statements(3);
            if form == 0 {
                this.line(&step);
            }
        });
        if form == 2 {
            self.line(format!("until not ({test})"));
        }
    }

    pub fn collection_loop(&mut self) -> Option<()> {
        if !self.has_room_for(LONGEST) {
            return None;
        }
        let (collection, kind) = self.place(&|kind| matches!(kind, Type::Array(_) | Type::Text), false, 0)?;
        let (counter, item) = (self.name("i"), self.name("v"));
        let (name, bounds, kind) = match (kind.element(), self.choices.below(4)) {
            (None, _) => (counter, format!("0..<{collection}.Length"), Type::Integer),
            (_, 0) => (counter, format!("0..<{collection}.Count"), Type::Integer),
            (_, 1) => (counter, format!("{collection}.High..{collection}.Low"), Type::Integer),
            (Some(element), _) => (item, collection, element),
        };
        self.block(format!("for {name} in {bounds}"), |this| this.loop_body(&name, kind, LONGEST));
        Some(())
    }

    pub fn loop_body(&mut self, counter: &str, kind: Type, turns: usize) {
        self.declare(counter, kind, Access::ReadOnly);
        self.scope.turns *= turns;
        self.scope.jumps = &["break", "continue"];
        if !self.palette.is_empty() {
            return self.object_loop_body();
        }
        if self.choices.one_in(2) {
            self.update();
        }
        self.statements(3);
    }
}
