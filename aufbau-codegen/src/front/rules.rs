//! Resolves the names in the typing rules, the rewrites and the notations.

use rustc_hash::FxHashSet;

use super::bindings::Finder;
use super::graph::Users;
use super::productions::Names;
use super::report::{Report, did_you_mean, quoted};
use super::scope::{Place, Scope};
use super::syntax::tree::{self, File, Term};
use super::syntax::{Kind, Token, span_of};
use super::types::TypeReader;
use crate::diagnostic::Diagnostic;
use crate::model::{
    Conclusion, Context, Extension, Judgement, Key, LaneId, Model, Notation, Premise, Rewrite, Rule, RuleId, Type,
    UnknownId,
};

/// Fills in the model's rules and rewrites, and gives the rules that have no error.
pub fn resolve<'s>(
    file: &File<'s>,
    names: &Names<'s>,
    users: &Users,
    model: &mut Model,
    report: &mut Report,
) -> Option<Vec<RuleId>> {
    let (mut rules, mut rewrites, mut sound) = (model.rules.clone(), Vec::new(), Vec::new());
    let (mut finder, types) = (Finder::new(model, users), TypeReader::new(model));
    let (mut wordings, mut notations) = (Vec::new(), Vec::new());
    for written in &file.rules {
        let id = names.rules[written.name.text];
        let (declared, errors) = (&model.rules[id.index()], report.errors());
        if declared.span != written.name.span {
            continue;
        }
        let scope = Scope::new(model, names, &mut finder, Some(declared), report);
        let is_whole = Resolver { scope, types: &types, wordings: &mut wordings }.rule(written, &mut rules[id.index()]);
        sound.extend((is_whole && report.errors() == errors).then_some(id));
        report.spend(1, declared.span)?;
    }
    for (from, to) in &file.rewrites {
        let scope = Scope::new(model, names, &mut finder, None, report);
        rewrites.extend(Resolver { scope, types: &types, wordings: &mut wordings }.rewrite(from, to));
        report.spend(1, span_of(from))?;
    }
    for directive in file.directives.iter().filter(|directive| directive.name.text == "show") {
        let scope = Scope::new(model, names, &mut finder, None, report);
        let resolver = Resolver { scope, types: &types, wordings: &mut wordings };
        notations.extend(directive.notation().and_then(|(pattern, text)| resolver.notation(pattern, text)));
        report.spend(1, directive.span)?;
    }
    (model.rules, model.rewrites, model.notations, model.wordings) = (rules, rewrites, notations, wordings);
    Some(sound)
}

struct Resolver<'a, 'm, 's> {
    scope: Scope<'a, 'm, 's>,
    types: &'a TypeReader<'m>,
    wordings: &'a mut Vec<String>,
}

impl<'s> Resolver<'_, '_, 's> {
    fn ty(&mut self, term: &Term<'s>) -> Option<Type> {
        self.types.read(term, &mut self.scope)
    }

    /// Whether all of it could be resolved.
    fn rule(mut self, written: &tree::Rule<'s>, rule: &mut Rule) -> bool {
        self.scope.spread = written.spread.iter().copied().collect::<FxHashSet<_>>();
        // In `Γ → Δ`, Γ names the node's own context, so it is the first lane even if no premise uses it.
        if let Some(tree::Conclusion { input: Some(input), exports: Some(_), .. }) = &written.conclusion {
            self.scope.lane(input);
        }
        rule.premises = written.premises.iter().filter_map(|premise| self.premise(premise)).collect();
        let in_premises = self.scope.unknowns.tokens.len();
        let conclusion = written.conclusion.as_ref().and_then(|conclusion| self.conclusion(conclusion));
        let is_whole = written.whole && conclusion.is_some() && rule.premises.len() == written.premises.len();
        if is_whole && !rule.premises.is_empty() {
            self.warn_of_free_unknowns(in_premises);
        }
        if let Some(conclusion) = conclusion {
            rule.conclusion = conclusion;
        }
        rule.unknowns = self.scope.unknowns.tokens.iter().map(|name| name.text[1..].to_owned()).collect();
        rule.lanes = self.scope.lanes.tokens.iter().map(|name| name.text.to_owned()).collect();
        if rule.lanes.is_empty() {
            rule.lanes.push("Γ".to_owned());
        }
        rule.bindings = self.scope.bindings;
        is_whole
    }

    fn warn_of_free_unknowns(&mut self, in_premises: usize) {
        let (known, free) = self.scope.unknowns.tokens.split_at(in_premises);
        for name in free {
            if !self.scope.report.takes_warnings() {
                return;
            }
            let hint = did_you_mean(name.text, known.iter().map(|known| known.text)).unwrap_or_else(|| {
                "use it in a premise; as it is, the node has any type that is asked of it".to_owned()
            });
            let message = format!("{} stands only in the conclusion", quoted(name.text));
            self.scope.report.add(Diagnostic::warning(name.span, message).with_hint(hint));
        }
    }

    fn premise(&mut self, premise: &tree::Premise<'s>) -> Option<Premise> {
        self.scope.lane = LaneId::default();
        let context = premise.context.as_ref().map_or(Some(Context::default()), |context| self.context(context));
        let judgement = self.judgement(&premise.judgement)?;
        let context = context?;
        if premise.blank && !context.extensions.is_empty() {
            let error = Diagnostic::error(premise.span, "`[]` hides the extensions before it");
            return self.scope.fail(error.with_hint("remove them, or the `[]`"));
        } else if premise.blank && !self.scope.model.shadowing {
            let error = Diagnostic::error(premise.span, "`[]` lets a child declare a name that is in scope");
            return self.scope.fail(error.with_hint("allow that with `%shadowing on`, or remove the `[]`"));
        }
        let wording = premise.wording.map_or(Some(None), |text| self.wording(&text, &judgement).map(Some))?;
        Some(Premise {
            context,
            isolated: premise.isolated,
            blank: premise.blank,
            judgement,
            wording,
            span: premise.span,
        })
    }

    fn wording(&mut self, token: &Token<'s>, judgement: &Judgement) -> Option<usize> {
        let text = token.unquoted();
        let fields: &[&str] = match judgement {
            Judgement::Member(_) | Judgement::Absent(_) | Judgement::Extend | Judgement::Check(_) => &["name"],
            _ => &["name", "expected", "found"],
        };
        let mut written = text.split('{').skip(1).filter_map(|piece| Some(piece.split_once('}')?.0));
        let is_stray =
            |field: &&str| !field.is_empty() && field.chars().all(char::is_alphabetic) && !fields.contains(field);
        if let Some(field) = written.find(is_stray) {
            let error = Diagnostic::error(token.span, format!("this premise has no {} to show", quoted(field)));
            return self.scope.fail(error.with_hint(format!("it has `{{{}}}`", fields.join("}`, `{"))));
        }
        self.wordings.push(text);
        Some(self.wordings.len() - 1)
    }

    fn notation(mut self, written: &[Token<'s>], token: &Token<'s>) -> Option<Notation> {
        let (pattern, text) = (self.types.read(written, &mut self.scope)?, token.unquoted());
        if matches!(pattern, Type::Unknown(_)) {
            let error = Diagnostic::error(span_of(written), "this pattern matches every type");
            return self.scope.fail(error.with_hint("give it a form, as in `('pointer', ?T)`"));
        }
        let mut parts = text.split('?');
        let (mut pieces, mut holes) = (vec![parts.next().unwrap_or_default().to_owned()], Vec::new());
        for part in parts {
            let (name, rest) =
                part.split_at(part.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(part.len()));
            let is_it = |unknown: &Token| unknown.kind == Kind::unknown && unknown.text[1..] == *name;
            if name.is_empty() {
                pieces.last_mut()?.extend(["?", rest]);
            } else if let Some(index) = self.scope.unknowns.tokens.iter().position(is_it) {
                holes.push(UnknownId::new(index));
                pieces.push(rest.to_owned());
            } else {
                let error =
                    Diagnostic::error(token.span, format!("the pattern has no {}", quoted(&format!("?{name}"))));
                return self.scope.fail(error.with_hint("the text may use only the unknowns of the pattern"));
            }
        }
        Some(Notation { pattern, pieces, holes })
    }

    /// Every part is resolved before any failure counts, so that each of its errors is reported.
    fn judgement(&mut self, judgement: &tree::Judgement<'s>) -> Option<Judgement> {
        use tree::Judgement as Written;
        Some(match judgement {
            Written::Ascribe(subject, term) => {
                let (id, ty) = self.subject(subject).zip(self.ty(term))?;
                if subject.spread { Judgement::AscribeTuple(id, ty) } else { Judgement::Ascribe(id, ty) }
            }
            Written::Check(subject) => Judgement::Check(self.subject(subject)?),
            Written::Member(key) => Judgement::Member(self.scope.key(key, |usage| usage.looked_up = true)?),
            Written::Absent(key) => Judgement::Absent(self.scope.key(key, |usage| usage.absent = true)?),
            Written::Equal(left, right) => self.ty(left).zip(self.ty(right)).map(|(a, b)| Judgement::Equal(a, b))?,
            Written::Subtype(left, right) => {
                self.scope.takes_apart = true;
                let left = self.ty(left);
                self.scope.takes_apart = false;
                left.zip(self.ty(right)).map(|(a, b)| Judgement::Subtype(a, b))?
            }
            Written::Extend => Judgement::Extend,
        })
    }

    fn subject(&mut self, subject: &tree::Subject<'s>) -> Option<crate::model::BindingId> {
        self.scope.binding(&subject.name, subject.spread, |usage| usage.judged = true)
    }

    fn context(&mut self, context: &tree::Context<'s>) -> Option<Context> {
        let lane = self.scope.lane(&context.name);
        self.scope.lane = lane;
        let extensions: Vec<_> = context.extensions.iter().map(|extension| self.extension(extension)).collect();
        Some(Context { lane, extensions: extensions.into_iter().collect::<Option<_>>()? })
    }

    fn extension(&mut self, extension: &tree::Extension<'s>) -> Option<Extension> {
        let key = self.scope.key(&extension.key, |usage| usage.bound = true);
        let ty = if key == Some(Key::Fields) {
            self.types.read_known(&extension.ty, &mut self.scope)
        } else {
            self.ty(&extension.ty)
        };
        let (key, ty) = key.zip(ty)?;
        Some(Extension { key, ty, span: extension.span })
    }

    fn conclusion(&mut self, conclusion: &tree::Conclusion<'s>) -> Option<Conclusion> {
        self.scope.place = Place::Conclusion;
        self.scope.lane = conclusion.input.map(|name| self.scope.lane(&name)).unwrap_or_default();
        let exports = conclusion.exports.as_ref().map_or(Some(None), |context| self.context(context).map(Some));
        let ty = self.ty(&conclusion.ty)?;
        Some(Conclusion { exports: exports?, ty, span: conclusion.span })
    }

    fn rewrite(mut self, left: &Term<'s>, right: &Term<'s>) -> Option<Rewrite> {
        let from = self.ty(left);
        let matched = self.scope.unknowns.tokens.len();
        let (from, to) = from.zip(self.ty(right))?;
        if let Some(invented) = self.scope.unknowns.tokens.get(matched) {
            let error = Diagnostic::error(invented.span, format!("this rewrite invents {}", quoted(invented.text)));
            return self.scope.fail(error.with_hint("the right side may use only the unknowns of the left side"));
        }
        Some(Rewrite { from, to, span: span_of(left).to(span_of(right)) })
    }
}
