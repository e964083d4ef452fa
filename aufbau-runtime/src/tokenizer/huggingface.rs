//! Reads a Hugging Face `tokenizer.json`: the pieces of its model, its added tokens and its decoder.

use serde_json::Value;

use super::decoder::Decoder;
use super::{Table, without_byte_order_mark};
use crate::{Error, Vocabulary};

impl Vocabulary {
    /// The vocabulary in the contents of a Hugging Face `tokenizer.json`: byte-level BPE, or SentencePiece with or
    /// without byte fallback. Special tokens and the unknown token are never text.
    ///
    /// The file does not say which tokens end a generation. The model's `eos_token_id` does.
    ///
    /// # Errors
    /// [`Error::BadVocabulary`] if the file cannot be read, or its tokens have no fixed bytes, as in WordPiece.
    pub fn from_tokenizer_json(file: impl AsRef<[u8]>, end_tokens: &[u32]) -> Result<Self, Error> {
        let (tokens, decoder) = read(file.as_ref()).map_err(Error::BadVocabulary)?;
        Ok(Self::new(tokens, end_tokens)?.drop_first_space(decoder.drops_first_space()))
    }
}

fn read(file: &[u8]) -> Result<(Vec<Vec<u8>>, Decoder), String> {
    let root: Value = serde_json::from_slice(without_byte_order_mark(file))
        .map_err(|cause| format!("expected the contents of a tokenizer.json, but this is not JSON: {cause}"))?;
    let model = &root["model"];
    let pieces = pieces(&model["vocab"])?;
    require_plain_pieces(model)?;
    let decoder = Decoder::read(&root["decoder"])?;
    let mut table = Table::default();
    let bytes = |id: u64, piece: &str| {
        let is_unknown = model["unk_token"] == piece || model["unk_id"] == id;
        if is_unknown { Vec::new() } else { decoder.bytes(piece) }
    };
    for (id, piece) in pieces {
        table.define(id, bytes(id, piece))?;
    }
    let added = match &root["added_tokens"] {
        Value::Null => &[][..],
        added => added.as_array().ok_or("`added_tokens` is not a list")?,
    };
    for (index, token) in added.iter().enumerate() {
        let id = token["id"].as_u64().ok_or_else(|| format!("`added_tokens[{index}]` has no id"))?;
        let text = token["content"].as_str().filter(|_| token["special"] == false);
        *table.slot(id)? = Some(text.map_or_else(Vec::new, |text| bytes(id, text)));
    }
    Ok((table.into_tokens()?, decoder))
}

/// BPE maps each piece to its id. Unigram lists pieces with their scores, in order of id.
fn pieces(vocab: &Value) -> Result<Vec<(u64, &str)>, String> {
    let no_id = |piece: &str| format!("the id of `{}` in `model.vocab` is not a whole number", piece.escape_debug());
    let no_piece = |id: u64| format!("`model.vocab[{id}]` is not a piece and its score");
    match vocab {
        Value::Object(ids) => {
            ids.iter().map(|(piece, id)| Ok((id.as_u64().ok_or_else(|| no_id(piece))?, piece.as_str()))).collect()
        }
        Value::Array(scored) => {
            (0..).zip(scored).map(|(id, entry)| Ok((id, entry[0].as_str().ok_or_else(|| no_piece(id))?))).collect()
        }
        _ => Err("it has no `model.vocab`, so it is not a tokenizer.json".to_owned()),
    }
}

/// Refuses models that mark the edges of words instead of keeping the spaces between them.
fn require_plain_pieces(model: &Value) -> Result<(), String> {
    let marks = |field: &str| model[field].as_str().is_some_and(|mark| !mark.is_empty());
    // Older files do not name their model.
    let kind = if model["type"] == "WordPiece" || model.get("max_input_chars_per_word").is_some() {
        "WordPiece"
    } else if marks("continuing_subword_prefix") {
        "BPE with a `continuing_subword_prefix`"
    } else if marks("end_of_word_suffix") {
        "BPE with an `end_of_word_suffix`"
    } else {
        return Ok(());
    };
    Err(format!("{kind} does not keep the spaces between words, so its tokens cannot be mapped to bytes"))
}
