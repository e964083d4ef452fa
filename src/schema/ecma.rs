//! Translates a `pattern`, which is a JavaScript regex that may match any part of a text, into regexes for the whole text.

use std::fmt::Write;

const DIGITS: &str = "0-9";
const WORD: &str = "0-9A-Z_a-z";
const SPACES: &str = r"\t-\r \xA0\u1680\u2000-\u200A\u2028\u2029\u202F\u205F\u3000\uFEFF";
const ANY_TEXT: &str = "(?s:.*)";

type Refusal = &'static str;

/// A character, or the regex of something else that an escape can stand for.
enum Atom {
    Character(char),
    Regex(String),
}

struct Scanner<'p> {
    rest: &'p str,
}

/// A regex for this very text.
pub(super) fn literally(text: &str) -> String {
    let mut regex = String::new();
    for character in text.chars() {
        _ = match character {
            _ if character.is_alphanumeric() || " _@:,=!%'\"<>;`".contains(character) => regex.write_char(character),
            _ if character.is_ascii_punctuation() => write!(regex, "\\{character}"),
            _ => write!(regex, "\\u{{{:X}}}", u32::from(character)),
        };
    }
    regex
}

impl Atom {
    fn regex(self) -> String {
        match self {
            Self::Character(character) => literally(character.encode_utf8(&mut [0; 4])),
            Self::Regex(regex) => regex,
        }
    }
}

/// Regexes, each with whether a text must match it or must not. There are several if the pattern starts by looking ahead.
pub(super) fn translate(pattern: &str) -> Result<Vec<(String, bool)>, Refusal> {
    let (mut scanner, mut conditions) = (Scanner { rest: pattern }, Vec::new());
    let is_anchored = scanner.take("^");
    while let Some(must_match) = is_anchored.then(|| scanner.look_ahead()).flatten() {
        conditions.push((format!("(?:{}){ANY_TEXT}", scanner.group()?.0), must_match));
        scanner.take(")").then_some(()).ok_or("a group is not closed")?;
    }
    let (mut regex, has_choice) = scanner.group()?;
    if !scanner.rest.is_empty() {
        return Err("it closes a group that it has not opened");
    } else if has_choice && !conditions.is_empty() {
        return Err("it looks ahead within a choice");
    } else if has_choice {
        regex = format!("{ANY_TEXT}(?:{}{regex}){ANY_TEXT}", if is_anchored { "^" } else { "" });
    } else {
        let is_escaped = |before: &str| before.bytes().rev().take_while(|&byte| byte == b'\\').count() % 2 == 1;
        let closed = regex.strip_suffix('$').filter(|before| !is_escaped(before)).map(str::to_owned);
        regex = closed.unwrap_or_else(|| format!("{regex}{ANY_TEXT}"));
        regex.insert_str(0, if is_anchored { "" } else { ANY_TEXT });
    }
    conditions.push((regex, true));
    Ok(conditions)
}

impl<'p> Scanner<'p> {
    fn take(&mut self, start: &str) -> bool {
        self.rest.strip_prefix(start).inspect(|rest| self.rest = rest).is_some()
    }

    fn next(&mut self) -> Option<char> {
        self.rest.chars().next().inspect(|first| self.rest = &self.rest[first.len_utf8()..])
    }

    fn until(&mut self, end: char) -> Option<&'p str> {
        self.rest.split_once(end).inspect(|parts| self.rest = parts.1).map(|parts| parts.0)
    }

    fn look_ahead(&mut self) -> Option<bool> {
        [("(?=", true), ("(?!", false)].into_iter().find(|sign| self.take(sign.0)).map(|sign| sign.1)
    }

    /// Reads up to the end or to a `)` that closes nothing, and gives whether there was a `|` outside all groups.
    fn group(&mut self) -> Result<(String, bool), Refusal> {
        let (mut regex, mut depth, mut has_choice) = (String::new(), 0_usize, false);
        while let Some(character) = (depth > 0 || !self.rest.starts_with(')')).then(|| self.next()).flatten() {
            has_choice |= character == '|' && depth == 0;
            depth = depth + usize::from(character == '(') - usize::from(character == ')');
            regex += &match character {
                '(' => self.opening()?,
                '[' => self.class()?,
                '\\' if self.take("b") => r"(?-u:\b)".to_owned(),
                '\\' if self.take("B") => r"(?-u:\B)".to_owned(),
                '\\' if self.take("A") => r"\A".to_owned(),
                '\\' if self.take("z") || self.take("Z") => r"\z".to_owned(),
                '\\' => self.escape()?.regex(),
                '.' => r"[^\n\r\u2028\u2029]".to_owned(),
                '{' => self.count(),
                ')' | '|' | '*' | '+' | '?' | '^' | '$' => character.to_string(),
                _ => Atom::Character(character).regex(),
            };
        }
        Ok((regex, has_choice))
    }

    fn opening(&mut self) -> Result<String, Refusal> {
        if ["?=", "?!", "?<=", "?<!"].iter().any(|sign| self.rest.starts_with(sign)) {
            return Err("it looks around, other than ahead from its `^`");
        } else if self.take("?<") || self.take("?P<") {
            self.until('>').ok_or("the name of a group is not closed")?;
        } else if self.take("?") && !self.take(":") {
            // Case is the one flag that means the same after translation.
            return if self.rest.starts_with("i)") || self.take("i:") {
                Ok(self.caseless())
            } else {
                Err("it sets a flag")
            };
        }
        Ok("(?:".to_owned())
    }

    fn caseless(&mut self) -> String {
        let is_alone = self.rest.starts_with("i)");
        self.rest = &self.rest[usize::from(is_alone)..];
        if is_alone { "(?i" } else { "(?i:" }.to_owned()
    }

    /// A brace that starts no count stands for itself.
    fn count(&mut self) -> String {
        let length = self.rest.bytes().take_while(|byte| byte.is_ascii_digit() || *byte == b',').count();
        let (count, after) = self.rest.split_at(length);
        if !count.starts_with(|it: char| it.is_ascii_digit()) || !after.starts_with('}') {
            return r"\{".to_owned();
        }
        self.rest = &after[1..];
        format!("{{{count}}}")
    }

    fn class(&mut self) -> Result<String, Refusal> {
        let (is_negated, mut members) = (self.take("^"), String::new());
        while !self.take("]") {
            let first = self.member()?;
            let may_start_range = matches!(first, Atom::Character(_)) && !self.rest.starts_with("-]");
            members += &first.regex();
            if may_start_range && self.take("-") {
                let last = self.member()?;
                members += if matches!(last, Atom::Character(_)) { "-" } else { r"\-" };
                members += &last.regex();
            }
        }
        Ok(match (members.is_empty(), is_negated) {
            (true, true) => "(?s:.)".to_owned(),
            (true, false) => r"[^\s\S]".to_owned(),
            _ => format!("[{}{members}]", if is_negated { "^" } else { "" }),
        })
    }

    fn member(&mut self) -> Result<Atom, Refusal> {
        match self.next().ok_or("a class is not closed")? {
            '\\' => self.escape(),
            character => Ok(Atom::Character(character)),
        }
    }

    fn escape(&mut self) -> Result<Atom, Refusal> {
        let letter = self.next().ok_or("it ends in a backslash")?;
        let class = |members| Ok(Atom::Regex(format!("[{}{members}]", if letter.is_uppercase() { "^" } else { "" })));
        let code = match letter {
            'd' | 'D' => return class(DIGITS),
            'w' | 'W' => return class(WORD),
            's' | 'S' => return class(SPACES),
            'p' | 'P' if self.take("{") => {
                let name = self.until('}').ok_or("the name of a property is not closed")?;
                return Ok(Atom::Regex(format!("\\{letter}{{{name}}}")));
            }
            '0' if !self.rest.starts_with(|it: char| it.is_ascii_digit()) => 0,
            '0'..='9' | 'k' => return Err("it refers back to a group"),
            'b' => 8,
            't' => 9,
            'n' => 10,
            'v' => 11,
            'f' => 12,
            'r' => 13,
            'c' => self
                .next()
                .filter(char::is_ascii_alphabetic)
                .map(|it| u32::from(it) % 32)
                .ok_or("`\\c` has no letter")?,
            'x' => self.hex(2)?,
            'u' => self.code_point()?,
            _ if letter.is_ascii_alphabetic() => return Err("it has an escape that JavaScript lacks"),
            _ => letter.into(),
        };
        char::from_u32(code).map(Atom::Character).ok_or("it has half of a surrogate pair")
    }

    fn hex(&mut self, length: usize) -> Result<u32, Refusal> {
        let digits = self.rest.get(..length).filter(|digits| digits.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let code =
            digits.and_then(|digits| u32::from_str_radix(digits, 16).ok()).ok_or("an escape lacks its digits")?;
        self.rest = &self.rest[length..];
        Ok(code)
    }

    fn code_point(&mut self) -> Result<u32, Refusal> {
        if self.take("{") {
            let code = self.hex(self.rest.find('}').unwrap_or(0))?;
            self.take("}");
            return Ok(code);
        }
        let high = self.hex(4)?;
        if !(0xD800..0xDC00).contains(&high) || !self.take("\\u") {
            return Ok(high);
        }
        let low = self.hex(4)?;
        Ok(if (0xDC00..0xE000).contains(&low) { 0x10000 + ((high & 0x3FF) << 10 | low & 0x3FF) } else { high })
    }
}
