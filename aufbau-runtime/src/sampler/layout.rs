//! Where a person would start a new line, judged by brackets and punctuation alone.

/// Deeper blocks are indented no further, so that a program's length stays linear in its lexemes.
const DEEPEST_INDENT: usize = 12;

#[derive(Default)]
pub(super) struct Layout {
    /// The brackets that are open.
    open: Vec<u8>,
    /// The last lexeme, if it was a single byte.
    last: Option<u8>,
}

impl Layout {
    /// The line break and indentation to put before `next`, if any.
    pub fn break_before(&self, next: &[u8], starts_item: bool) -> Option<String> {
        let is_in_block = self.open.last() == Some(&b'{');
        let breaks = match (self.last, next) {
            (Some(b'{'), b"}") => false,
            (Some(b'{'), _) | (_, b"}") => true,
            (_, b"," | b";" | b")" | b"]") => false,
            (Some(b';' | b'}'), _) => is_in_block || self.open.is_empty(),
            (Some(b','), [b'"', ..]) => is_in_block,
            _ => starts_item,
        };
        let depth = self.open.iter().filter(|&&bracket| bracket == b'{').take(DEEPEST_INDENT).count();
        breaks.then(|| format!("\n{}", "  ".repeat(depth.saturating_sub(usize::from(next == b"}")))))
    }

    pub fn is_after_brace(&self) -> bool {
        self.last == Some(b'{')
    }

    pub fn note(&mut self, lexeme: &[u8]) {
        self.last = if let [only] = lexeme { Some(*only) } else { None };
        match self.last {
            Some(bracket @ (b'(' | b'[' | b'{')) => self.open.push(bracket),
            Some(b')' | b']' | b'}') => _ = self.open.pop(),
            _ => {}
        }
    }
}
