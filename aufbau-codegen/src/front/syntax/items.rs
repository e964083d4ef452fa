//! Parses the tokens of one item with the meta-grammar, and builds its tree. `None` means that an error is reported.

use pest::Parser;
use pest::iterators::Pair;

use super::mistakes;
use super::token::{Kind, MetaParser, Token, contains, span_of};
use super::tree::{
    Conclusion, Context, Directive, Extension, Judgement, Premise, Primary, Production, Repeat, Sequence, Subject,
    Symbol, Term,
};
use crate::diagnostic::Diagnostic;
use crate::front::report::Report;

pub struct Items<'s, 'r> {
    pub source: &'s str,
    pub report: &'r mut Report,
}

/// The children of one node of a parsed item.
struct Parts<'s, 't> {
    pairs: Vec<Pair<'s, Kind>>,
    /// Those of the whole item.
    tokens: &'t [Token<'s>],
}

impl<'s> Items<'s, '_> {
    fn parse<'t>(&mut self, item: Kind, tokens: &'t [Token<'s>]) -> Option<Parts<'s, 't>> {
        let span = span_of(tokens);
        let parsed = mistakes::check_tokens(tokens, self.report.limits.nesting).and_then(|()| {
            MetaParser::parse(item, &self.source[span.start..span.end])
                .map_err(|error| mistakes::explain(item, tokens, &error))
        });
        Some(Parts { pairs: self.report.take(parsed)?.collect(), tokens })
    }

    pub fn directive(&mut self, tokens: &[Token<'s>]) -> Option<Directive<'s>> {
        self.report.take(mistakes::check_tokens(tokens, self.report.limits.nesting))?;
        let (name, arguments) = tokens[1..].split_first().unwrap_or((&tokens[0], &[]));
        Some(Directive { name: *name, arguments: arguments.to_vec(), span: span_of(tokens) })
    }

    pub fn production(&mut self, tokens: &[Token<'s>]) -> Option<Production<'s>> {
        let parts = self.parse(Kind::production, tokens)?;
        // A `|` may open a list of alternatives that starts a line. Anywhere else it reads as a missing `ε`.
        let hides_epsilon = |pair: &&[Token]| {
            matches!((pair[0].kind, pair[1].kind), (Kind::defines | Kind::open_round, Kind::pipe))
                && !self.source[pair[0].span.end..pair[1].span.start].contains(['\n', '\r'])
        };
        if let Some(pair) = tokens.windows(2).find(hides_epsilon) {
            let error = Diagnostic::error(pair[1].span, "expected a symbol, found `|`");
            self.report.add(error.with_hint("write an empty alternative as `ε`, or remove this `|`"));
        }
        Some(Production {
            name: parts.token(Kind::name)?,
            marked: parts.token(Kind::star).is_some(),
            label: parts.label(),
            alternatives: parts.child(Kind::choice)?.alternatives(),
        })
    }

    pub fn rule_name(&mut self, tokens: &[Token<'s>]) -> Option<Token<'s>> {
        self.parse(Kind::rule_line, tokens)?.label()
    }

    pub fn premise(&mut self, tokens: &[Token<'s>]) -> Option<Premise<'s>> {
        let (tokens, wording) = match tokens {
            [premise @ .., word, text] if word.text == "else" && text.is_wording() && !premise.is_empty() => {
                (premise, Some(*text))
            }
            _ => (tokens, None),
        };
        let span = span_of(tokens);
        let sign = tokens.iter().find(|token| token.is_judgement()).map(|token| token.kind);
        let item = match sign {
            _ if contains(tokens, Kind::turnstile) || contains(tokens, Kind::checks) => Kind::typing,
            Some(Kind::equals | Kind::subtype) => Kind::relation,
            Some(_) => Kind::membership,
            None if tokens.get(1).is_some_and(|token| token.kind == Kind::open_square) => Kind::extending,
            None if tokens.iter().any(|token| token.text == "in") => Kind::membership,
            None => {
                self.report.take(mistakes::check_tokens(tokens, self.report.limits.nesting))?;
                self.report.add(Diagnostic::error(span, "this is not a premise").with_hint(mistakes::PREMISES));
                return None;
            }
        };
        let parts = self.parse(item, tokens)?;
        let mut terms = parts.terms();
        let has = |kind| parts.token(kind).is_some();
        let judgement = match item {
            Kind::typing if has(Kind::checks) => Judgement::Check(parts.subject()?),
            Kind::typing => Judgement::Ascribe(parts.subject()?, terms.next()?),
            Kind::membership if has(Kind::member) => Judgement::Member(parts.key()?),
            Kind::membership => Judgement::Absent(parts.key()?),
            Kind::relation if has(Kind::equals) => Judgement::Equal(terms.next()?, terms.next()?),
            Kind::relation => Judgement::Subtype(terms.next()?, terms.next()?),
            _ => Judgement::Extend,
        };
        let isolated = parts.child(Kind::isolated);
        let blank = parts.child(Kind::blank);
        let mut context = isolated.as_ref().or(blank.as_ref()).unwrap_or(&parts).context();
        if let Some((context, isolated)) = context.as_mut().zip(isolated.as_ref()) {
            context.extensions.extend(isolated.extensions());
        }
        Some(Premise { context, isolated: isolated.is_some(), blank: blank.is_some(), judgement, wording, span })
    }

    pub fn conclusion(&mut self, tokens: &[Token<'s>]) -> Option<Conclusion<'s>> {
        let item = if contains(tokens, Kind::turnstile) { Kind::exporting } else { Kind::concluding };
        let parts = self.parse(item, tokens)?;
        let ty = parts.terms().next()?;
        Some(Conclusion { input: parts.token(Kind::name), exports: parts.context(), ty, span: span_of(tokens) })
    }

    pub fn rewrite(&mut self, tokens: &[Token<'s>]) -> Option<(Term<'s>, Term<'s>)> {
        let parts = self.parse(Kind::rewrite, tokens)?;
        let mut terms = parts.terms();
        terms.next().zip(terms.next())
    }
}

impl<'s> Parts<'s, '_> {
    /// Each child of that kind, as one token and as its own parts.
    fn all(&self, kind: Kind) -> impl Iterator<Item = (Token<'s>, Self)> {
        self.pairs.iter().filter(move |pair| pair.as_rule() == kind).map(|pair| {
            let parts = Parts { pairs: pair.clone().into_inner().collect(), tokens: self.tokens };
            let mut token = Token::of(pair, span_of(self.tokens).start);
            // A node that ends in an absent optional part takes in the space after it.
            token.span.end = token.span.end.min(span_of(self.covered(token)).end).max(token.span.start);
            (token, parts)
        })
    }

    /// The tokens that overlap a node.
    fn covered(&self, node: Token) -> &[Token<'s>] {
        let start = self.tokens.partition_point(|token| token.span.end <= node.span.start);
        let length = self.tokens[start..].partition_point(|token| token.span.start < node.span.end);
        &self.tokens[start..start + length]
    }

    fn token(&self, kind: Kind) -> Option<Token<'s>> {
        self.all(kind).next().map(|(token, _)| token)
    }

    fn child(&self, kind: Kind) -> Option<Self> {
        self.all(kind).next().map(|(_, parts)| parts)
    }

    fn terms(&self) -> impl Iterator<Item = Term<'s>> {
        self.all(Kind::term).map(|(term, _)| self.covered(term).to_vec())
    }

    fn label(&self) -> Option<Token<'s>> {
        self.child(Kind::label)?.token(Kind::rule_name)
    }

    fn key(&self) -> Option<Token<'s>> {
        self.token(Kind::name).or_else(|| self.token(Kind::literal))
    }

    fn subject(&self) -> Option<Subject<'s>> {
        let spread = self.child(Kind::spread);
        Some(Subject { name: spread.as_ref().unwrap_or(self).token(Kind::name)?, spread: spread.is_some() })
    }

    fn context(&self) -> Option<Context<'s>> {
        let context = self.child(Kind::context)?;
        Some(Context { name: context.token(Kind::name)?, extensions: context.extensions().collect() })
    }

    fn extensions(&self) -> impl Iterator<Item = Extension<'s>> {
        self.all(Kind::extension).filter_map(|(whole, parts)| {
            Some(Extension {
                key: parts.key().or(parts.token(Kind::ellipsis))?,
                ty: parts.terms().next()?,
                span: whole.span,
            })
        })
    }

    fn alternatives(&self) -> Vec<Sequence<'s>> {
        let symbols = |parts: Self| parts.all(Kind::symbol).filter_map(|(whole, parts)| parts.symbol(whole)).collect();
        self.all(Kind::sequence).map(|(whole, parts)| Sequence { symbols: symbols(parts), span: whole.span }).collect()
    }

    fn symbol(&self, whole: Token) -> Option<Symbol<'s>> {
        let primary = match self.child(Kind::choice) {
            Some(choice) => Primary::Group(choice.alternatives()),
            None => Primary::Token(self.key().or_else(|| self.token(Kind::regex))?),
        };
        let repeat = self.token(Kind::repeat).map(|sign| match sign.text {
            "?" => Repeat::Optional,
            "+" => Repeat::Plus,
            counts if counts.starts_with('{') => {
                // A number that cannot be read is too large for any table, and is reported as that.
                let number = |text: &str| {
                    Some(text.trim()).filter(|text| !text.is_empty()).map(|text| text.parse().unwrap_or(usize::MAX))
                };
                let (least, most) = sign.inside().split_once(',').unwrap_or((sign.inside(), sign.inside()));
                Repeat::Count(number(least).unwrap_or(0), number(most))
            }
            _ => Repeat::Star,
        });
        let binding = self.child(Kind::binding).and_then(|binding| binding.token(Kind::name));
        Some(Symbol { primary, binding, repeat, span: whole.span })
    }
}
