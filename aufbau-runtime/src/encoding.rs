//! Turns the bytes of a file into text: UTF-8, UTF-16 or UTF-32. A legacy code page is never guessed at.

/// A file that is not valid in its encoding.
#[derive(Debug)]
pub struct Undecodable {
    /// The name of the encoding.
    pub encoding: &'static str,
    /// The text, with U+FFFD for what cannot be read.
    pub text: String,
    /// The place of the first such.
    pub at: usize,
}

/// The text of a file, without its byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    // Source text holds no NUL, so one among the first bytes tells of a wide encoding that lacks its mark.
    let (encoding, (text, fault)) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=0xFF, _, 0, 0, ..] => ("UTF-32", utf32(bytes, u32::from_le_bytes)),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, _, 1..=0xFF, ..] => ("UTF-32", utf32(bytes, u32::from_be_bytes)),
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] | [_, _, 1..=0xFF, 0, ..] => ("UTF-16", utf16(bytes, u16::from_le_bytes)),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] | [_, _, 0, 1..=0xFF, ..] => ("UTF-16", utf16(bytes, u16::from_be_bytes)),
        _ => (
            "UTF-8",
            (String::from_utf8_lossy(bytes).into_owned(), str::from_utf8(bytes).err().map(|e| e.valid_up_to())),
        ),
    };
    let unmarked = text.trim_start_matches('\u{FEFF}');
    match fault {
        Some(at) => Err(Undecodable { encoding, text: unmarked.to_owned(), at: at - (text.len() - unmarked.len()) }),
        None => Ok(unmarked.to_owned()),
    }
}

/// The text with U+FFFD for what cannot be read, and the place of the first such.
type Decoded = (String, Option<usize>);

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    collect(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded {
    let (units, rest) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), rest)
}

fn collect(characters: impl Iterator<Item = Option<char>>, left_over: &[u8]) -> Decoded {
    let (mut text, mut fault) = (String::new(), None);
    for character in characters.chain(left_over.first().map(|_| None)) {
        fault = fault.or(character.is_none().then_some(text.len()));
        text.push(character.unwrap_or(char::REPLACEMENT_CHARACTER));
    }
    (text, fault)
}
