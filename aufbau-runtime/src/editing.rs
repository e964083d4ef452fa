//! What an editor asks of a text beyond the public interface.

use crate::completion::{Completion, Extent};
use crate::error::Error;
use crate::scope::ScopeId;
use crate::synthesizer::{Synthesizer, Type};
use crate::tables::Role;
use crate::text::Reader;
use crate::types::Term;

/// The completions, with the last word itself if it is whole, and only the `most` newest names that fit. Also gives
/// whether older names were left untried.
pub fn shortlist(synthesizer: &mut Synthesizer, most: usize) -> Result<(Vec<Completion>, bool), Error> {
    synthesizer.list(Extent::Newest(most))
}

/// What a partial text needs next.
pub fn lack(synthesizer: &mut Synthesizer) -> Result<crate::Cause, Error> {
    synthesizer.lack()
}

/// One binding of a name. Another binding of the same name and type is not equal to it.
#[derive(PartialEq, Eq)]
pub struct Binding {
    link: ScopeId,
    /// The type that it gives the name.
    pub ty: Type,
}

fn binding(reader: &mut Reader, (scope, open): (ScopeId, Term), name: Term) -> Option<Binding> {
    let link = reader.machine_mut().scopes.find(scope, name)?;
    let unsettled = reader.terms().items(open).map(|pair| reader.terms().sides(pair)).find(|pair| pair.0 == name);
    let entry = unsettled.map_or(reader.machine().scopes.link(link).entry, |pair| pair.1);
    (entry != Term::UNSET).then(|| Binding { link, ty: Type::new(reader, entry) })
}

/// The bindings that `name` has where the text ends. None if no lexeme that may come next has a context to look in.
pub fn bindings(synthesizer: &mut Synthesizer, name: &str) -> Result<Option<Vec<Binding>>, Error> {
    synthesizer.ask(|writer, cursor, text| {
        let (reader, mut bindings) = (&mut writer.judge.reader, None);
        let Some(state) = reader.boundary(&mut cursor.clone(), text, &[])? else { return Ok(None) };
        for index in reader.parser.expand(state)?.terminals.indices() {
            let terminal = reader.chart().terminals.at(index);
            if matches!(reader.role(terminal), Role::Use | Role::Name | Role::Binder) {
                let key = reader.key(terminal, name.as_bytes());
                for context in reader.contexts(state, terminal)? {
                    bindings.get_or_insert_with(Vec::new).extend(binding(reader, context, key));
                }
            }
        }
        Ok(bindings)
    })
}
