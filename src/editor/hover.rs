//! The type at a place: that of the name there, or else of the smallest term around it.

use std::ops::Range;

use super::{Analysis, words};
use crate::__private::{bindings, shortlist};
use crate::{Error, Node, Suggestion, Synthesizer};

/// How many places after a name are asked for its new binding.
const MOST_PLACES: usize = 32;

/// The nodes that hold the byte at `offset`, from the root down to a lexeme. Between lexemes there are none.
fn path_to(root: Option<Node>, offset: usize) -> Vec<Node> {
    let holds = |node: &Node| node.span().contains(&offset);
    let path: Vec<_> =
        std::iter::successors(root.filter(holds), |node| node.children().into_iter().find(holds)).collect();
    if path.last().is_some_and(|node| node.is_terminal()) { path } else { Vec::new() }
}

/// The type with which `lexeme` is offered where it stands: that of a name in scope, or of a field.
fn type_as_offered(synthesizer: &mut Synthesizer, text: &str, lexeme: Node) -> Result<Option<String>, Error> {
    synthesizer.set_input(&text[..lexeme.span().end])?;
    Ok(shortlist(synthesizer, 0)?.0.into_iter().find_map(|completion| match completion.suggestion {
        Suggestion::Name { name, ty } if name == lexeme.text() && completion.replaces == name.len() => {
            Some(ty.to_string())
        }
        _ => None,
    }))
}

/// The type that the lexeme at the end of `path` is bound to, if its rule binds it. A binding shows in the later children
/// of the rule's node, of which the last knows most, or after that node.
fn type_as_bound(synthesizer: &mut Synthesizer, text: &str, path: &[Node]) -> Result<Option<String>, Error> {
    let Some(lexeme) = path.last() else { return Ok(None) };
    let Some(owner) = path.iter().rfind(|node| node.rule().is_some() && node.span() != lexeme.span()) else {
        return Ok(None);
    };
    let mut bindings_at = |place: usize| {
        synthesizer.set_input(&text[..place])?;
        bindings(synthesizer, lexeme.text())
    };
    let Some(older) = bindings_at(lexeme.span().start)? else { return Ok(None) };
    let later = owner.children().into_iter().rev().map(Node::span).filter(|span| span.start >= lexeme.span().end);
    for span in later.take(MOST_PLACES).chain(std::iter::once(owner.span().end..text.len())) {
        // Only the first place in each at which a name can stand is asked, since bindings further on are others'.
        let ends = words::ends(text, span.start).take_while(|&end| end <= span.end).take(MOST_PLACES);
        let found = std::iter::once(span.start).chain(ends).find_map(|place| bindings_at(place).transpose());
        if let Some(new) = found.transpose()?.into_iter().flatten().find(|binding| !older.contains(binding)) {
            return Ok(Some(new.ty.to_string()));
        }
    }
    Ok(None)
}

impl Analysis {
    /// The bytes that are described, and the description: `x: Int` for a name, and the type alone for a term.
    ///
    /// # Errors
    /// [`Error::Limit`].
    pub fn hover(&mut self, place: usize) -> Result<Option<(Range<usize>, String)>, Error> {
        let last_end = self.read()?.map_or(self.text.len(), |problem| problem.span.start);
        let index = self.stretches.partition_point(|stretch| stretch.start <= place) - 1;
        let stretch = &self.stretches[index];
        let end = self.stretches.get(index + 1).map_or(last_end, |next| next.before.0);
        if place >= end {
            return Ok(None);
        }
        let (text, mut synthesizer) = (stretch.up_to(&self.text, end), self.synthesizer.fork());
        let forest = match self.forest.take().filter(|forest| forest.text() == text) {
            Some(forest) => forest,
            None => match synthesizer.set_input(&text).and_then(|()| synthesizer.forest()) {
                Err(Error::Invalid(_)) => return Ok(None),
                forest => forest?,
            },
        };
        let path = path_to(self.forest.insert(forest).roots().next(), stretch.offset(place));
        let Some(&lexeme) = path.last() else { return Ok(None) };
        // The nodes of a guided grammar pass their bookkeeping on as types. Only the root's is meant for people.
        let shown = if self.is_guided { &path[..1] } else { &path };
        let term = shown.iter().rev().find_map(|node| Some((node.span(), node.ty()?.to_string())));
        let named = |ty: String| (lexeme.span(), format!("{}: {ty}", lexeme.text()));
        let own = term.clone().filter(|(span, _)| *span == lexeme.span()).map(|(_, ty)| ty);
        let found = match own {
            Some(ty) if ty == lexeme.text() => term,
            // A pattern has an unknown type until its value has been read.
            Some(ty) if !ty.contains('?') => Some(named(ty)),
            _ if !lexeme.name().starts_with('/') => term,
            _ => match type_as_bound(&mut synthesizer, &text, &path)?.or(own) {
                None => type_as_offered(&mut synthesizer, &text, lexeme)?.map(named).or(term),
                bound => bound.map(named),
            },
        };
        Ok(found.map(|(span, words)| (stretch.place(span.start)..stretch.place(span.end), words)))
    }
}
