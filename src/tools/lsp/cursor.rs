//! What is being typed, judged from the tokens before the cursor, since the text around it rarely parses yet.

use std::ops::Range;

use crate::front::vidi::syntax::tokens::{Token, TokenKind, Tokens, is_word_part};

pub struct Cursor<'a> {
    text: &'a str,
    pub offset: usize,
    /// The brackets that are open, outermost first.
    open: Vec<Bracket>,
    /// The last two tokens, comments aside.
    recent: [Option<Token>; 2],
    /// In a comment, or in a text outside its holes.
    pub is_in_prose: bool,
}

struct Bracket {
    offset: usize,
    closer: char,
    /// The word right before it.
    callee: Option<Range<usize>>,
    commas: usize,
}

/// The call that the cursor is among the arguments of.
pub struct Call {
    pub callee: Range<usize>,
    pub argument: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, offset: usize) -> Self {
        let mut cursor = Self { text, offset, open: Vec::new(), recent: [None, None], is_in_prose: false };
        let mut next = Some(0);
        while let Some(start) = next {
            next = cursor.read_from(start);
        }
        cursor
    }

    /// Reads up to the cursor. If that is in a hole of a text, returns where the hole's code starts.
    fn read_from(&mut self, start: usize) -> Option<usize> {
        let (before, line_start) = (&self.text[..self.offset], self.line().start);
        for Token { kind, range } in Tokens::doubting(&before[start..]) {
            let range = start + range.start..start + range.end;
            let (token, is_last) = (&before[range.clone()], range.end >= line_start);
            match kind {
                TokenKind::UnclosedText | TokenKind::UnclosedHole if is_last => {
                    let hole = open_hole(&before[range.start..]).map(|hole| range.start + hole);
                    self.is_in_prose = hole.is_none();
                    let quote = token.chars().nth(1).unwrap_or('"');
                    self.open.extend(hole.map(|offset| Bracket { offset, closer: quote, callee: None, commas: 0 }));
                    return hole;
                }
                TokenKind::UnclosedComment => self.is_in_prose = true,
                TokenKind::Comment => self.is_in_prose = is_last && !token.starts_with("/*"),
                _ => self.take(Token { kind, range }),
            }
        }
        None
    }

    fn take(&mut self, token: Token) {
        let callee = self.recent[1].as_ref().filter(|last| last.kind == TokenKind::Word).map(|last| last.range.clone());
        let bracket = |closer| Bracket { offset: token.range.start, closer, callee, commas: 0 };
        match &self.text[token.range.clone()] {
            "(" => self.open.push(bracket(')')),
            "[" => self.open.push(bracket(']')),
            "{" => self.open.push(bracket('}')),
            ")" | "]" => _ = self.open.pop_if(|bracket| bracket.closer != '}'),
            "}" => while self.open.pop().is_some_and(|bracket| bracket.closer != '}') {},
            "," => self.open.last_mut().into_iter().for_each(|bracket| bracket.commas += 1),
            _ => {}
        }
        self.recent = [self.recent[1].take(), Some(token)];
    }

    /// The word or number that ends at the cursor.
    fn word(&self) -> Option<&Token> {
        let is_word = |token: &&Token| matches!(token.kind, TokenKind::Word | TokenKind::Number);
        self.recent[1].as_ref().filter(is_word).filter(|token| token.range.end == self.offset)
    }

    pub fn touches_word(&self) -> bool {
        self.word().is_some() || self.text[self.offset..].starts_with(is_word_part)
    }

    pub fn is_in_number(&self) -> bool {
        self.word().is_some_and(|token| token.kind == TokenKind::Number)
    }

    /// Whether a dot stands before the word that is being typed, on its line.
    pub fn is_at_member(&self) -> bool {
        let before = self.recent[usize::from(self.word().is_none())].as_ref();
        before.is_some_and(|it| &self.text[it.range.clone()] == "." && it.range.end >= self.line().start)
    }

    pub fn call(&self) -> Option<Call> {
        let brackets = self.open.iter().rev().take_while(|bracket| bracket.closer != '}');
        let mut parentheses = brackets.filter(|bracket| bracket.closer == ')');
        parentheses.find_map(|bracket| Some(Call { callee: bracket.callee.clone()?, argument: bracket.commas }))
    }

    /// Versions of the text that have a name at the cursor, and are the same before it. The first keeps the rest of
    /// the line, and the second closes what the line has opened instead.
    pub fn mended_texts(&self) -> impl Iterator<Item = String> {
        let (line, (before, after)) = (self.line(), self.text.split_at(self.offset));
        let name = if self.touches_word() { "" } else { "x" };
        let opened = self.open.iter().rev().take_while(|bracket| bracket.offset >= line.start);
        let closers: String = opened.map(|bracket| bracket.closer).collect();
        let kept = (!name.is_empty()).then(|| format!("{before}{name}{after}"));
        let closed = move || format!("{before}x{closers}{}", &self.text[line.end..]);
        kept.into_iter().chain(std::iter::once_with(closed))
    }

    fn line(&self) -> Range<usize> {
        let start = self.text[..self.offset].rfind('\n').map_or(0, |end| end + 1);
        start..self.text[self.offset..].find('\n').map_or(self.text.len(), |length| self.offset + length)
    }
}

/// The offset of the `{` whose hole is still open at the end of an interpolated text.
fn open_hole(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().peekable();
    bytes.next_if(|&(_, byte)| byte == b'$')?;
    let mut open = Vec::new();
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'\\' if open.is_empty() => _ = bytes.next(),
            b'{' if open.is_empty() && bytes.next_if(|&(_, next)| next == b'{').is_some() => {}
            b'{' => open.push(offset),
            b'}' => _ = open.pop(),
            _ => {}
        }
    }
    open.first().copied()
}
