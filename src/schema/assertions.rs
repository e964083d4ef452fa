//! The keywords that say what a value of each kind is like.

use std::rc::Rc;

use super::applicators::APPLICATORS;
use super::cases::{
    Array, Case, Cases, Count, Field, Formula, Id, Object, Others, Shape, Texts, Wholeness, literals, numbers, tidied,
};
use super::document::{Json, Node};
use super::error::quoted;
use super::solver::{Solved, Solver};
use super::{SchemaError, ecma, formats};
use crate::__private::{Conditions, Decimal, End, Range};

/// Each kind of value, with the keywords that constrain it.
const KEYWORDS: [(&str, &[&str]); 6] = [
    ("null", &[]),
    ("boolean", &[]),
    ("number", &["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"]),
    ("string", &["minLength", "maxLength", "pattern", "format"]),
    ("array", &["items", "prefixItems", "minItems", "maxItems", "uniqueItems", "contains", "unevaluatedItems"]),
    (
        "object",
        &[
            "properties",
            "required",
            "additionalProperties",
            "patternProperties",
            "propertyNames",
            "minProperties",
            "maxProperties",
            "unevaluatedProperties",
        ],
    ),
];

type Gaps = Vec<Rc<SchemaError>>;

impl Solver<'_> {
    /// What a schema says without its [`APPLICATORS`].
    pub fn of_assertions(&mut self, node: Node) -> Solved<Cases> {
        let (document, types) = (self.document, self.types(node)?);
        let constrains = |keywords: &[&str]| keywords.iter().any(|keyword| document.member(node, keyword).is_some());
        let mut cases = self.universe.clone();
        if types.is_some() || KEYWORDS.iter().any(|kind| constrains(kind.1)) {
            let has = |name| types.as_ref().is_none_or(|types| types.contains(&name));
            let mut all = Vec::new();
            for (kind, _) in KEYWORDS.into_iter().filter(|kind| has(kind.0) || kind.0 == "number" && has("integer")) {
                let mut gaps = Gaps::new();
                let own = match kind {
                    "number" => self.of_numbers(node, !has("number"), &mut gaps)?,
                    "string" => self.of_strings(node, &mut gaps)?,
                    "array" => self.of_arrays(node, &mut gaps)?,
                    "object" => self.of_objects(node, &mut gaps)?,
                    _ => {
                        all.extend(self.universe.iter().filter(|case| case.shape.kind() == kind).cloned());
                        None
                    }
                };
                all.extend(own.map(|case| case.lacking(&gaps)));
            }
            cases = all.into();
        }
        let constant = document.member(node, "const").map(|value| vec![value]);
        let listed =
            document.member(node, "enum").map(|list| document.items(list).map(<[Node]>::to_vec)).transpose()?;
        for values in constant.into_iter().chain(listed) {
            let values =
                values.into_iter().filter_map(|value| self.of_value(value).transpose()).collect::<Solved<_>>()?;
            cases = self.intersect(&cases, &tidied(values))?;
        }
        Ok(cases)
    }

    fn types(&self, node: Node) -> Solved<Option<Vec<&'static str>>> {
        let Some(written) = self.document.member(node, "type") else { return Ok(None) };
        let known = |&name: &Node| {
            let (text, mut all) = (self.document.text(name)?, KEYWORDS.iter().map(|kind| kind.0).chain(["integer"]));
            let unknown = || {
                format!(
                    "{} is no type: those are null, boolean, number, integer, string, array and object",
                    quoted(text)
                )
            };
            Ok(all.find(|known| *known == text).ok_or_else(|| self.document.error(name, unknown()))?)
        };
        self.document.items(written).unwrap_or(&[written]).iter().map(known).collect::<Solved<_>>().map(Some)
    }

    /// The case of just this value.
    pub fn of_value(&mut self, node: Node) -> Solved<Option<Case>> {
        Ok(match self.document.json(node) {
            Json::Null => Some(Shape::Null.into()),
            Json::Bool(value) => Some(Shape::Bool(*value).into()),
            Json::Number(_) => {
                let end = Some(End::at(self.number(node)?));
                numbers(Range { low: end.clone(), high: end }, Wholeness::Any)
            }
            Json::Text(text) => literals([text.clone()]),
            Json::List(items) => {
                let first = items.iter().map(|&item| self.formula(Formula::Exactly(item))).collect();
                Array { first, rest: Id::NEVER, count: Count::exactly(items.len()), origin: Some(node) }.case()
            }
            Json::Object(members) => {
                let mut field = |value| Field { ty: self.formula(Formula::Exactly(value)), is_required: true };
                let fields = members.iter().map(|(label, &value)| (label.clone(), field(value))).collect();
                Object { fields, origin: Some(node), ..self.object_of(Id::NEVER) }.case()
            }
        })
    }

    fn number(&self, node: Node) -> Result<Decimal, SchemaError> {
        let Json::Number(text) = self.document.json(node) else {
            return Err(self.document.error(node, "expected a number"));
        };
        let point = Range::parse(text).map_err(|_| self.document.error(node, "this number has too many digits"))?;
        Ok(point.low.map(|end| end.value).unwrap_or_default())
    }

    fn count(&self, node: Node, keywords: [&str; 2]) -> Result<Count, SchemaError> {
        let read = |keyword, default| {
            let Some(value) = self.document.member(node, keyword) else { return Ok(default) };
            let count = Some(self.number(value)?).filter(Decimal::is_whole).and_then(|number| number.as_count());
            count.ok_or_else(|| self.document.error(value, "expected a whole number that is not negative"))
        };
        Ok(Count { least: read(keywords[0], 0)?, most: read(keywords[1], u32::MAX)? })
    }

    fn of_numbers(&mut self, node: Node, mut is_whole: bool, gaps: &mut Gaps) -> Solved<Option<Case>> {
        let (document, mut range) = (self.document, Range::default());
        for (plain, strict, is_low) in [("minimum", "exclusiveMinimum", true), ("maximum", "exclusiveMaximum", false)] {
            let [plain, strict] = [plain, strict].map(|keyword| document.member(node, keyword));
            // In draft 4 the second keyword is a flag on the first.
            let flag = strict.and_then(|strict| document.flag(strict).ok());
            for (value, is_excluded) in [(plain, flag == Some(true)), (strict.filter(|_| flag.is_none()), true)] {
                let end = value.map(|value| self.number(value)).transpose()?.map(|value| End { value, is_excluded });
                range =
                    range.meet(&if is_low { Range { low: end, high: None } } else { Range { low: None, high: end } });
            }
        }
        if let Some(place) = document.member(node, "multipleOf") {
            match self.number(place)?.to_string().as_str() {
                "1" => is_whole = true,
                _ => gaps.push(self.gap(place, "")),
            }
        }
        Ok(numbers(range, if is_whole { Wholeness::Whole } else { Wholeness::Any }))
    }

    /// The texts in which a pattern finds a match. None if it leaves a gap.
    fn matching(&mut self, pattern: &str, place: Node, gaps: &mut Gaps) -> Solved<Option<Texts>> {
        self.place = place;
        let texts = match ecma::translate(pattern) {
            Ok(regexes) => self.texts(Conditions { regexes, ..Conditions::default() })?,
            Err(cause) => Err(cause.to_owned()),
        };
        Ok(texts.map_err(|cause| gaps.push(self.gap(place, &cause))).ok())
    }

    fn of_strings(&mut self, node: Node, gaps: &mut Gaps) -> Solved<Option<Case>> {
        let (document, Count { least, most }) = (self.document, self.count(node, ["minLength", "maxLength"])?);
        let mut narrower = Vec::new();
        if let Some(place) = document.member(node, "format") {
            narrower.extend(document.as_text(place).and_then(formats::named).map(|texts| (place, texts)));
        }
        if let Some(place) = document.member(node, "pattern") {
            narrower.extend(self.matching(document.text(place)?, place, gaps)?.map(|texts| (place, texts)));
        }
        if (least, most) != (0, u32::MAX) {
            let most = if most == u32::MAX { String::new() } else { most.to_string() };
            let range = Range::parse(&format!("{least}..{most}")).unwrap_or_default();
            let place = document.member(node, "minLength").or(document.member(node, "maxLength")).unwrap_or(node);
            narrower.extend(self.texts(Conditions { range, ..Conditions::default() })?.map(|texts| (place, texts)));
        }
        let mut texts = self.all_texts.clone();
        for (place, own) in narrower {
            match self.meet_texts(&texts, &own)? {
                Ok(both) => texts = both,
                Err(cause) => gaps.push(self.gap(place, &cause)),
            }
        }
        Ok((!texts.is_empty()).then(|| Shape::Texts(texts).into()))
    }

    /// The type of the items or members that a schema does not list, where `keyword` gives it or else `unevaluated` does.
    fn of_the_rest(&mut self, node: Node, [keyword, unevaluated]: [&str; 2], gaps: &mut Gaps) -> Solved<Option<Id>> {
        let member = |keyword| self.document.member(node, keyword);
        let is_alone = APPLICATORS.iter().chain(&["contains"]).all(|keyword| member(keyword).is_none());
        match (member(keyword), member(unevaluated)) {
            (None, None) => Ok(None),
            (None, Some(place)) if !is_alone && self.schema(place)? != Id::ANY => {
                gaps.push(self.gap(place, "it depends on which other schemas apply"));
                Ok(None)
            }
            (Some(schema), _) | (_, Some(schema)) => self.schema(schema).map(Some),
        }
    }

    fn of_arrays(&mut self, node: Node, gaps: &mut Gaps) -> Solved<Option<Case>> {
        let (document, count) = (self.document, self.count(node, ["minItems", "maxItems"])?);
        let prefix = document.member(node, "prefixItems").filter(|_| !self.references.is_old(document, node));
        let (first, rest) = match document.member(node, "items").and_then(|items| document.items(items).ok()) {
            Some(items) => (items, "additionalItems"),
            None => (prefix.map(|prefix| document.items(prefix)).transpose()?.unwrap_or_default(), "items"),
        };
        let first = first.iter().map(|&item| self.schema(item)).collect::<Solved<_>>()?;
        let rest = self.of_the_rest(node, [rest, "unevaluatedItems"], gaps)?.unwrap_or(Id::ANY);
        if let Some(place) = document.member(node, "uniqueItems") {
            gaps.extend((document.flag(place)? && count.most > 1).then(|| self.gap(place, "")));
        }
        gaps.extend(document.member(node, "contains").map(|place| self.gap(place, "")));
        Ok(Array { first, rest, count, origin: Some(node) }.case())
    }

    fn of_objects(&mut self, node: Node, gaps: &mut Gaps) -> Solved<Option<Case>> {
        let document = self.document;
        let (count, listed) =
            (self.count(node, ["minProperties", "maxProperties"])?, document.member(node, "properties"));
        let rest = self.of_the_rest(node, ["additionalProperties", "unevaluatedProperties"], gaps)?;
        let mut object =
            Object { count, origin: Some(node), lists_fields: listed.is_some(), ..self.object_of(Id::ANY) };
        for (label, &schema) in listed.map(|listed| document.members(listed)).transpose()?.into_iter().flatten() {
            object.fields.insert(label.clone(), Field { ty: self.schema(schema)?, is_required: false });
        }
        object.describes_others = rest.is_some();
        object.others[0].1 = rest.unwrap_or(Id::ANY);
        if let Some(patterns) = document.member(node, "patternProperties") {
            self.add_patterns(&mut object, patterns, gaps)?;
        }
        for &label in
            document.member(node, "required").map(|list| document.items(list)).transpose()?.unwrap_or_default()
        {
            let label = document.text(label)?;
            object.fields.insert(label.to_owned(), Field { is_required: true, ..object.field(label) });
        }
        let Some(names) = document.member(node, "propertyNames") else { return Ok(object.case()) };
        self.place = names;
        self.with_names(&object, names, gaps)
    }

    /// The parts of `others` whose labels are among `texts`, and the parts whose labels are not. None if that is too many.
    fn split(&mut self, others: &[(Texts, Id)], texts: &Texts) -> Solved<Option<[Others; 2]>> {
        let (mut inside, mut outside) = (others.to_vec(), Vec::new());
        let mut conditions = vec![Conditions { range: texts.conditions.range.clone(), ..Conditions::default() }];
        conditions.extend(
            texts.conditions.regexes.iter().map(|it| Conditions { regexes: vec![it.clone()], ..Conditions::default() }),
        );
        // Each condition in turn, so that the parts outside do not overlap.
        for condition in conditions {
            let Ok(own) = self.texts(condition)? else { return Ok(None) };
            let own: Cases = Rc::new([Shape::Texts(own).into()]);
            for (labels, ty) in std::mem::take(&mut inside) {
                let whole: Cases = Rc::new([Shape::Texts(labels).into()]);
                for (side, cases) in
                    [(&mut inside, self.intersect(&whole, &own)?), (&mut outside, self.subtract(&whole, &own)?)]
                {
                    for case in cases.iter() {
                        let (Shape::Texts(labels), []) = (&case.shape, &case.gaps[..]) else { return Ok(None) };
                        side.push((labels.clone(), ty));
                    }
                }
            }
        }
        Ok((inside.len() + outside.len() <= super::intersection::MOST_CASES).then_some([inside, outside]))
    }

    fn add_patterns(&mut self, object: &mut Object, patterns: Node, gaps: &mut Gaps) -> Solved<()> {
        let (mut matched, mut unmatched, known_gaps) = (Vec::new(), object.others.clone(), gaps.len());
        for (pattern, &schema) in self.document.members(patterns)? {
            let (ty, Some(texts)) = (self.schema(schema)?, self.matching(pattern, schema, gaps)?) else { continue };
            self.spend(object.fields.len())?;
            for (_, field) in object.fields.iter_mut().filter(|field| texts.holds(field.0.as_bytes())) {
                field.ty = self.and(field.ty, ty);
            }
            let Some(([again, once], [first, never])) =
                self.split(&matched, &texts)?.zip(self.split(&unmatched, &texts)?)
            else {
                gaps.push(self.gap(patterns, "its patterns overlap in too many ways"));
                break;
            };
            let again = again.into_iter().map(|(labels, earlier)| (labels, self.and(earlier, ty)));
            (matched, unmatched) = (again.chain(once).chain(first.into_iter().map(|it| (it.0, ty))).collect(), never);
        }
        // A pattern that is left out may be what allows a member.
        unmatched.iter_mut().filter(|_| gaps.len() > known_gaps).for_each(|other| other.1 = Id::ANY);
        (object.others, object.describes_others) = ([matched, unmatched].concat(), true);
        Ok(())
    }

    fn with_names(&mut self, object: &Object, names: Node, gaps: &mut Gaps) -> Solved<Option<Case>> {
        let (mut allowed, mut others) = (self.object_of(Id::NEVER), Vec::new());
        for case in self.of_node(names)?.iter().filter(|case| case.shape.kind() == "string") {
            gaps.extend_from_slice(&case.gaps);
            match &case.shape {
                Shape::Literals(labels) => {
                    allowed
                        .fields
                        .extend(labels.iter().map(|it| (it.clone(), Field { ty: Id::ANY, is_required: false })));
                }
                Shape::Texts(texts) if let Some([inside, outside]) = self.split(&allowed.others, texts)? => {
                    others.extend(inside.into_iter().map(|(labels, _)| (labels, Id::ANY)));
                    allowed.others = outside;
                }
                _ => {
                    gaps.push(self.gap(names, "it has too many conditions"));
                    return Ok(object.clone().case());
                }
            }
        }
        allowed.others.extend(others);
        self.meet_objects(object, &Object { describes_others: true, ..allowed })
    }
}
