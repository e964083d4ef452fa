//! Which characters of a grammar or a program must not be printed as they are.

/// Whether a terminal might obey `c`, or reorder or break a line at it.
pub fn is_active(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
