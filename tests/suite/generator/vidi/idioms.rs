//! Small routines in the very shapes that single passes look for, called on both sides of their conditions. Free code
//! rarely comes upon these, and then seldom with the data that would show a fault.

use super::Generator;
use super::numbers::{COMPARISONS, literal};
use super::types::{LONGEST, NUMBER_ARRAYS, Type};

impl Generator<'_> {
    pub fn idiom(&mut self) {
        let idioms = [
            Self::element_wise,
            Self::tally,
            Self::nested_total,
            Self::repeated_choice,
            Self::series,
            Self::scan,
            Self::edits,
            Self::short_arrays,
            Self::stack,
            Self::long_when,
            Self::records,
            Self::defaults_and_pairs,
            Self::library_calls,
        ];
        self.choices.pick(&idioms)(self);
    }

    /// Prints each result or error, and then what the call left in `shown`.
    pub fn try_each(&mut self, calls: &[String], shown: &str) {
        for call in calls {
            self.line(format!("try Console.PutLine({call})"));
            self.catch_all();
            self.line(format!("Console.PutLine({shown})"));
        }
    }

    fn sample(&mut self, element: Type) -> String {
        let name = self.name("v");
        let items: Vec<_> = (0..2 * LONGEST).map(|_| self.choices.between(0, 99).to_string()).collect();
        self.line(format!("{name} : {element}[] := [{}]", items.join(", ")));
        name
    }

    /// Calls members of `sys`, most of which are Vidi code that the optimiser inlines into the loop.
    fn library_calls(&mut self) {
        // Each has the statements to run, and then what to print.
        const USES: [(&[&str], &str); 16] = [
            (&[], "items.Sum + items.Min - items.Max"),
            (&[], "items.Any({ Item > n }), items.All({ Item / n < 50 })"),
            (&[], "items.Reduce(n, { Result * 3 + Item })"),
            (&[], "items.Pop, items.Count"),
            (&["items.Resize(i + 2, 7)"], "items"),
            (&["items.SortBy({ Math.FloorModulo(Item, n) })"], "items"),
            (&["items.Sort"], "items.BinarySearch(items[i])"),
            (&["line.PushFront(n)", "line.PushBack(i)"], "line.PopFront, line[0], line.PopBack"),
            (&["heap.Push(items[i])", "heap.Push(n)"], "heap.Pop, heap.Peek"),
            (&[], "n.BitCount, n.LeadingZeros, (n + i).TrailingZeros, Math.Clamp(n, i, 9), Math.Lcm(n, i)"),
            (&[], "Math.Divide(n, i).AsExactText, Math.IsNaN(Math.Divide(n, i))"),
            (&[], "n.AsText.PadLeft(i, '€').Repeat(i).LastIndexOf('€'), Text.From(n.AsText.PadRight(i).Bytes).TrimEnd"),
            (&[], "BigInteger.From(n).Power(i) / (i - 1) - n"),
            (&[], "(n * BigInteger.From(n) + i).Modulo(n), BigInteger.From(n) < i"),
            (&[], "Regex('([1-5])(0)?').FindAll(items.Join('€')).Map({ Item.Start })"),
            (&[], "Regex('[1-5]+').Replace(n.AsText, '<$0>'), Regex(i.AsText).Split(items.Join)"),
        ];
        let (name, element) = (self.name("Use"), self.choices.pick(&NUMBER_ARRAYS).element());
        let element = element.filter(|&element| element != Type::Float).unwrap_or(Type::Integer);
        self.block(format!("{name}(items : {element}[], n : Integer) : Integer"), |this| {
            this.line("line : Deque(Integer)");
            this.line("heap : PriorityQueue(Integer)");
            this.block("for i in 0..3", |this| {
                for _ in 0..2 {
                    let (statements, printed) = this.choices.pick(&USES);
                    statements.iter().for_each(|&statement| this.line(statement));
                    this.line(format!("Console.PutLine({printed})"));
                }
            });
            this.line("line.Count + heap.Count");
        });
        let items = self.sample(element);
        let calls = [(); 3].map(|()| format!("{name}({items}, {})", literal(self.constant())));
        self.try_each(&calls, &items);
    }

    fn element_wise(&mut self) {
        let kind = self.choices.pick(&NUMBER_ARRAYS);
        let element = kind.element().unwrap_or(Type::Integer);
        let operators = if element == Type::Float { ["+", "-", "*"] } else { ["xor", "or", "xor"] };
        let (operator, operand) = (self.choices.pick(&operators), self.choices.pick(&["3", "target[i]", "source[i]"]));
        let (written, read) = self.choices.pick(&[("i + 1", "i"), ("i", "i - 1"), ("i", "i + 1"), ("i + 2", "i - 1")]);
        let name = self.name("Blend");
        self.block(format!("{name}(target : {kind}, source : {kind}, end : Integer) : Integer"), |this| {
            this.line(format!("for i in 1..<end target[{written}] := source[{read}] {operator} {operand}"));
            this.line("end");
        });
        let (first, second) = (self.sample(element), self.sample(element));
        let ends = [2 * LONGEST - 2 - self.choices.below(5), 2 * LONGEST + 1, self.choices.below(LONGEST)];
        let calls = ends.map(|end| [&first, &second].map(|source| format!("{name}({first}, {source}, {end})")));
        self.try_each(calls.as_flattened(), &kind.shown(&first));
    }

    fn tally(&mut self) {
        let (comparison, limit) = (self.choices.pick(&COMPARISONS), self.choices.between(10, 90));
        let (operator, amount) = (self.choices.pick(&["+", "-"]), self.choices.pick(&["1", "item", "7"]));
        let (name, global) = (self.name("Tally"), self.name("g"));
        self.line(format!("{global} : Integer"));
        self.block(format!("{name}(items : Integer[], start : Integer) : Integer"), |this| {
            let (total, becomes) = this.choices.pick(&[("total", "::="), (&global, ":=")]);
            this.line(format!("{total} {becomes} start"));
            this.block("for item in items", |this| {
                this.line(format!("if item {comparison} {limit} {total} {operator}= {amount}"));
                if this.choices.one_in(2) {
                    this.line("items[0] := 1000 / item");
                }
            });
            this.line(total);
        });
        let items = self.sample(Type::Integer);
        let starts = [self.constant(), i64::MAX - self.choices.between(0, 99), i64::MIN + self.choices.between(0, 99)];
        self.try_each(&starts.map(|start| format!("{name}({items}, {})", literal(start))), &global);
    }

    /// A total that range analysis bounds by the iterations of two loops, wherever the inner one has its exit.
    fn nested_total(&mut self) {
        let name = self.name("Total");
        let (exit, step) = (format!("if j >= {} break", self.choices.below(LONGEST)), "j += 1".to_owned());
        let amount = self.choices.pick(&["(last and 0xFFFF) + items[j] - 100", "items[j]", "(last and 255) - j"]);
        let work = [format!("total += {amount}"), format!("last := items[j] * {}", self.choices.between(1, 400))];
        let mut lines = Vec::from(work);
        lines.insert(self.choices.below(3), exit);
        lines.push(step);
        self.block(format!("{name}(items : Byte[]) : Integer"), |this| {
            this.line("total, passed ::= 0");
            this.block("for 0..<10", |this| {
                let limit = this.choices.pick(&[-500, 0, 1_000, 20_000, 300_000]);
                this.line(format!("if total > {limit} passed += 1"));
                this.line("last, j ::= 0");
                this.block("while True", |this| {
                    this.line("if items[j] = 7 Console.Put('seven')");
                    lines.into_iter().for_each(|line| this.line(line));
                });
            });
            this.line("total * 100 + passed");
        });
        let values: Vec<_> = (0..=LONGEST).map(|_| self.choices.between(100, 255).to_string()).collect();
        self.try_each(&[format!("{name}([{}])", values.join(", "))], "''");
    }

    /// One choice that is tested again and again, so that jump threading copies checks and addresses.
    fn repeated_choice(&mut self) {
        let name = self.name("Choose");
        let steps = [
            "made ::= [1, 2, 3]\nmade[at = 0 ? 0 : 1] := 7\nsum += made[1]",
            "sum += items[0] + items[1]",
            "sum += items[at]",
            "if at = 0 sum := 1 else sum := 2",
            "items[at] := sum",
            "sum += (at = 1 ? items : other)[at]",
        ];
        self.block(format!("{name}(items : Integer[], other : Integer[], isFirst : Boolean) : Integer"), |this| {
            this.line("sum ::= 0");
            this.line("at ::= isFirst ? 0 : 1");
            for step in steps {
                if this.choices.one_in(2) {
                    step.lines().for_each(|line| this.line(line));
                }
            }
            this.line("sum + at + items.Count + other.Count");
        });
        let items = self.sample(Type::Integer);
        let calls = ["True", "False"].map(|is_first| format!("{name}({items}, [5], {is_first})"));
        self.try_each(&calls, &items);
    }

    fn series(&mut self) {
        let (name, total) = (self.name("Series"), self.name("g"));
        let terms =
            ["x / (i - pole)", "1.0 / (i * i + 1)", "Math.SquareRoot(x + i)", "(x + i) / (x / 3 + pole)", "i / sum"];
        self.line(format!("{total} : Float"));
        self.block(format!("{name}(x : Float, pole : Integer, end : Integer) : Text"), |this| {
            this.line("sum ::= 1.0");
            this.block("for i in 0..<end", |this| {
                for target in [&total, "sum"].into_iter().skip(this.choices.below(2)) {
                    let term = this.choices.pick(&terms);
                    this.line(format!("{target} += {term}"));
                }
            });
            this.line("Exact(sum)");
        });
        let calls =
            [99, 4, 7].map(|pole| format!("{name}({}, {pole}, {})", self.float(0), self.choices.below(LONGEST)));
        self.try_each(&calls, &format!("Exact({total})"));
    }

    fn scan(&mut self) {
        let name = self.name("Scan");
        let steps = [
            "sum += words[i].Code",
            "if words[i] = words[at] sum += i",
            "if box is Text sum += box[i].Code",
            "if i > 0 and words[i - 1] in 'aeé€' sum -= 1",
            "built += words[i]",
        ];
        self.block(format!("{name}(words : Text, box : SomeThing, at : Integer, start : Integer) : Text"), |this| {
            this.line("sum ::= start");
            this.line("built ::= words");
            this.block("for i in 0..<words.Length", |this| {
                for _ in 0..2 {
                    let step = this.choices.pick(&steps);
                    this.line(step);
                }
            });
            this.line("built + sum.AsText");
        });
        let calls = ["'a tale of twelve eels'", "'café, thé et crème fraîche'", "'a fee of 9 € each'"].map(|words| {
            let (boxed, start) = (self.choices.pick(&[words, "7", "'short'", "nil"]), self.constant());
            format!("{name}({words}, {boxed}, {}, {})", self.choices.between(0, 22), literal(start))
        });
        self.try_each(&calls, "''");
    }

    fn edits(&mut self) {
        let (name, kept) = (self.name("Edit"), self.name("g"));
        let steps = [
            "draft += words[i]".to_owned(),
            "draft += i.AsText + '.'".to_owned(),
            "draft[i] := words[at]".to_owned(),
            "draft[0] := draft[Last]".to_owned(),
            "if draft = earlier draft += '='".to_owned(),
            "if i = at earlier := draft".to_owned(),
            "earlier += '+'".to_owned(),
            format!("if i < at {kept} := draft"),
            format!("{kept} += '!'"),
        ];
        self.line(format!("{kept} : Text"));
        self.block(format!("{name}(words : Text, at : Integer) : Text"), |this| {
            this.line("draft ::= words");
            this.line("earlier ::= words");
            this.block("for i in 0..<words.Length", |this| {
                for _ in 0..5 {
                    let step = this.choices.pick(&steps);
                    this.line(step);
                }
            });
            this.line("earlier + ' ' + draft");
        });
        let calls = ["'eel'", "'thé et crème fraîche'", "'€9 for an eel'"]
            .map(|words| format!("{name}({words}, {})", self.choices.between(0, 13)));
        self.try_each(&calls, &kept);
    }

    fn short_arrays(&mut self) {
        let (count, name) = (self.choices.between(2, 4), self.name("Mix"));
        let (at, other) = (self.choices.between(0, count - 1), self.choices.between(0, count));
        let items = |item: fn(i64) -> String| (0..count).map(item).collect::<Vec<_>>().join(", ");
        let steps = [
            format!("a := [{}]", items(|index| format!("b[{index}] + a[0]"))),
            format!("b[{at}] += a[Same({other})]"),
            format!("for k in 0..<{count} a[k] += b[k] * k"),
            format!("for k in {}..0 b[k] -= a[{at}]", count - 1),
            "for item in b a[0] += item".to_owned(),
            "if turn = 1 b := a".to_owned(),
            format!("a[turn and 1] := b[{at}]"),
            "if n > 5 b.Append(turn)".to_owned(),
        ];
        self.block(format!("{name}(n : Integer, turns : Integer) : Integer"), |this| {
            this.line(format!("a : Integer[] := [{}]", items(|index| format!("n + {index}"))));
            this.line(format!("b : Integer[] := [{}]", items(|index| format!("{index} * turns"))));
            this.block("for turn in 0..<turns", |this| {
                for _ in 0..=this.choices.below(3) {
                    let step = this.choices.pick(&steps);
                    this.line(step);
                }
            });
            if this.choices.one_in(2) {
                this.line("either ::= n > 1 ? a : b");
                this.line("either[1] += 5");
            }
            this.line(format!("a[0] * 1000 + a[1] * 100 + b[{at}] * 10 + b.Count"));
        });
        let calls = [(1, 0), (2, 3), (9, 4), (self.constant(), 2)];
        self.try_each(&calls.map(|(n, turns)| format!("{name}({}, {turns})", literal(n))), "''");
    }

    fn stack(&mut self) {
        let kind = self.choices.pick(&NUMBER_ARRAYS);
        let (element, name, sized) = (kind.element().unwrap_or(Type::Integer), self.name("Churn"), self.name("v"));
        let steps = ["items.Append(turn)", "items.Delete(items.Count - 1)", "items.Count -= 1", "items.Count += 1"];
        self.block(format!("{name}(items : {kind}, turns : Integer) : Float"), |this| {
            this.line("total ::= 0.0");
            this.block("for turn in 0..<turns", |this| {
                for _ in 0..3 {
                    let step = this.choices.pick(&steps);
                    this.line(step);
                    this.line("total += items[Last] * items.Count");
                }
            });
            this.line("total");
        });
        let items = self.sample(element);
        self.line(format!("{sized} : {element}[3]"));
        let calls = [(&items, 3), (&items, LONGEST), (&sized, 1)];
        self.try_each(&calls.map(|(items, turns)| format!("{name}({items}, {turns})")), &kind.shown(&items));
    }

    fn long_when(&mut self) {
        let (name, first) = (self.name("Choose"), self.choices.between(-12, 3));
        let mut case = first;
        self.block(format!("{name}(n : Integer) : Integer"), |this| {
            this.line("result ::= 0");
            this.block("when n", |this| {
                for arm in 1..=this.choices.between(6, 12) {
                    let mut cases = Vec::new();
                    for _ in 0..this.choices.pick(&[1, 1, 1, 2, 4]) {
                        case += this.choices.pick(&[1, 1, 1, 2, 5]);
                        cases.push(case.to_string());
                    }
                    this.line(format!("{} {{ result := n * {arm} + 1 }}", cases.join(", ")));
                }
            });
            this.line("result");
        });
        self.line(format!("for n in {first}..{} Console.Put({name}(n), ' ')", case + 70));
        self.line(format!("Console.PutLine({name}({}), {name}({}))", literal(i64::MIN), (1 << 32) + case));
    }
}
