//! The `decoder` of a `tokenizer.json`, as a function from one piece to its bytes.

use serde_json::Value;

enum Step {
    Replace {
        from: String,
        to: String,
    },
    /// The mark stands for a space. If the tokenizer prepends one, every mark in the first piece is removed.
    Metaspace {
        mark: String,
        is_prepended: bool,
    },
    /// `<0x41>` stands for that byte.
    ByteFallback,
    /// Each character stands for one byte.
    ByteLevel,
}

#[derive(Default)]
pub(super) struct Decoder {
    steps: Vec<Step>,
    /// The pieces have been joined, so further steps would see the whole text.
    is_fused: bool,
    /// One space is stripped from the start of the whole text.
    strips_space: bool,
}

impl Decoder {
    pub fn read(description: &Value) -> Result<Self, String> {
        if description.is_null() {
            return Err("it has no `decoder`, so its tokens cannot be mapped to bytes".to_owned());
        }
        let mut decoder = Self::default();
        let mut pending = vec![description];
        while let Some(step) = pending.pop() {
            let kind = step["type"].as_str().ok_or("a `decoder` has no `type`")?;
            if let ("Sequence", Some(steps)) = (kind, step["decoders"].as_array()) {
                pending.extend(steps.iter().rev());
            } else if decoder.add(kind, step).is_none() {
                let kind = kind.escape_debug();
                return Err(format!("its {kind} decoder does not give each token fixed bytes: {step}"));
            }
        }
        Ok(decoder)
    }

    /// Gives `None` if the step would make a token's bytes depend on its neighbours.
    fn add(&mut self, kind: &str, step: &Value) -> Option<()> {
        let text = |value: &Value| value.as_str().filter(|text| !text.is_empty()).map(str::to_owned);
        match kind {
            "Fuse" => self.is_fused = true,
            "Strip" if step["start"] == 0 && step["stop"] == 0 => {}
            "Strip" if self.is_fused && !self.drops_first_space() => {
                (step["content"] == " " && step["start"] == 1 && step["stop"] == 0).then_some(())?;
                self.strips_space = true;
            }
            "Replace" if !self.strips_space => {
                let from = text(&step["pattern"]["String"])?;
                // In joined text a longer pattern could span two tokens.
                (!self.is_fused || from.chars().count() == 1).then_some(())?;
                self.steps.push(Step::Replace { from, to: step["content"].as_str()?.to_owned() });
            }
            _ if self.is_fused => return None,
            "Metaspace" => {
                let is_prepended = step["prepend_scheme"] != "never" && step["add_prefix_space"] != false;
                self.steps.push(Step::Metaspace { mark: text(&step["replacement"])?, is_prepended });
            }
            "ByteFallback" => self.steps.push(Step::ByteFallback),
            "ByteLevel" => {
                self.steps.push(Step::ByteLevel);
                self.is_fused = true;
            }
            _ => return None,
        }
        Some(())
    }

    pub fn drops_first_space(&self) -> bool {
        self.strips_space || self.metaspace_drops()
    }

    fn metaspace_drops(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Metaspace { is_prepended: true, .. }))
    }

    /// The bytes of a piece. It gets none if, as the first token, it would lose anything but one leading space:
    /// a matcher would read it otherwise than the tokenizer does.
    pub fn bytes(&self, piece: &str) -> Vec<u8> {
        let bytes = self.decode(piece, false);
        let is_misread =
            self.metaspace_drops() && self.decode(piece, true) != bytes.strip_prefix(b" ").unwrap_or(&bytes);
        if is_misread { Vec::new() } else { bytes }
    }

    fn decode(&self, piece: &str, is_first: bool) -> Vec<u8> {
        let mut bytes = piece.as_bytes().to_vec();
        for step in &self.steps {
            let Ok(text) = str::from_utf8(&bytes) else { break };
            bytes = match step {
                Step::Replace { from, to } => text.replace(from, to).into_bytes(),
                Step::Metaspace { mark, is_prepended } => {
                    text.replace(mark, if is_first && *is_prepended { "" } else { " " }).into_bytes()
                }
                Step::ByteFallback => fallback_byte(text).map_or(bytes, |byte| vec![byte]),
                // A piece with a character outside the alphabet stands for itself.
                Step::ByteLevel => text.chars().map(alphabet_byte).collect::<Option<_>>().unwrap_or(bytes),
            };
        }
        bytes
    }
}

fn fallback_byte(piece: &str) -> Option<u8> {
    let digits = piece.strip_prefix("<0x")?.strip_suffix('>').filter(|digits| digits.len() == 2)?;
    u8::from_str_radix(digits, 16).ok()
}

/// GPT-2's alphabet: a visible Latin-1 character is its own byte, and the other 68 bytes follow in order from U+0100.
fn alphabet_byte(character: char) -> Option<u8> {
    let byte = match u32::from(character) {
        code @ (0x21..=0x7E | 0xA1..=0xAC | 0xAE..=0xFF) => code,
        code @ 0x100..=0x120 => code - 0x100,
        code @ 0x121..=0x142 => code - 0x121 + 0x7F,
        0x143 => 0xAD,
        _ => return None,
    };
    Some(byte as u8)
}
