//! In `examples/tools.auf`, the names on offer are exactly those that forward chaining finds.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use aufbau::{Error, Grammar, Matcher, Suggestion, Synthesizer};
use fastrand::Rng;

use crate::chaining::{Place, Reachable};
use crate::offers::{check_allows, check_ending, masked_in, vocabulary_with};
use crate::tally::{Tally, seeds};
use crate::toolbox::{Tool, Toolbox, Ty};

static TOOLS: LazyLock<Grammar> = LazyLock::new(|| Grammar::load(include_str!("../../examples/tools.auf")).unwrap());

/// How many calls are finished with `complete` at each place.
const ENDINGS: usize = 3;

/// The names in a loop.
const ITEM: &str = "item_0";
const ITEMS: &str = "items";

/// The names in scope at a place, and the types that they reach.
struct Scope {
    toolbox: Toolbox,
    reachable: Reachable,
}

impl Scope {
    fn new(toolbox: Toolbox) -> Self {
        Self { reachable: Reachable::of(&toolbox), toolbox }
    }

    /// For each name, whether it may come next, and whether it may be called.
    fn verdicts(&self, place: &Place) -> BTreeMap<&str, (bool, bool)> {
        let takes_function = place.takes_function(&self.reachable);
        let tools = self.toolbox.tools.iter().map(|tool| {
            let is_called = place.call(tool).is_live(&self.reachable);
            (tool.name.as_str(), (is_called || takes_function, is_called))
        });
        let inputs =
            self.toolbox.inputs.iter().map(|(name, ty)| {
                (name.as_str(), (place.begin_operand(name, &[], ty).is_live(&self.reachable), false))
            });
        tools.chain(inputs).collect()
    }

    /// A live place at an argument of some tool that is called at `place`. Generic tools are few, and so are favoured.
    fn argument(&self, rng: &mut Rng, place: &Place) -> Option<Place> {
        let mut tools: Vec<&Tool> = self.toolbox.tools.iter().filter(|tool| !tool.parameters.is_empty()).collect();
        rng.shuffle(&mut tools);
        if rng.bool() {
            tools.sort_by_cached_key(|tool| !tool.signature().contains('?'));
        }
        let tool = tools.into_iter().find(|tool| place.call(tool).is_live(&self.reachable))?;
        let any = Ty::Unknown(0);
        let mut values = vec![("1", Ty::atom("Int")), ("\"a\"", Ty::atom("Text")), ("true", Ty::atom("Bool"))];
        values.extend([("[]", any.list()), ("none", any.option())]);
        values.extend(self.toolbox.inputs.iter().map(|(name, ty)| (name.as_str(), ty.clone())));
        let mut place = place.call(tool);
        for _ in 0..rng.usize(..tool.parameters.len()) {
            let passed = values.iter().map(|(text, ty)| place.pass(text, ty));
            let live: Vec<Place> = passed.filter(|next| next.is_live(&self.reachable)).collect();
            place = rng.choice(live).unwrap_or(place);
        }
        Some(place)
    }
}

/// The engine at the start of a plan.
struct Trial {
    name: String,
    synthesizer: Synthesizer,
    matcher: Result<Matcher, Error>,
}

impl Trial {
    fn new(name: &str, toolbox: &Toolbox) -> Self {
        let names = toolbox.tools.iter().map(|tool| &tool.name).chain(toolbox.inputs.iter().map(|input| &input.0));
        let names = names.map(String::as_str).chain([ITEM, ITEMS]);
        let words = names.flat_map(|name| ["", " ", "("].map(|next| format!("{name}{next}"))).collect();
        let options = toolbox.options();
        Self {
            name: toolbox.required.as_ref().map_or(name.to_owned(), |ty| format!("{name}, returning {ty}")),
            synthesizer: Synthesizer::with_options(TOOLS.clone(), &options).unwrap(),
            matcher: Matcher::with_options(TOOLS.clone(), &vocabulary_with(&words), &options),
        }
    }

    /// Asks for every name at a live place, in every way.
    fn check_place(&self, tally: &mut Tally, rng: &mut Rng, scope: &Scope, place: &Place) {
        let (verdicts, mut synthesizer) = (scope.verdicts(place), self.synthesizer.fork());
        synthesizer.feed(&place.text).unwrap();
        // What a name is followed by, and whether that is live. A bare name may be the start of a longer one.
        let mut expected = BTreeMap::new();
        for (&name, &(is_named, is_called)) in &verdicts {
            let mut longer = verdicts.range(name..).take_while(|(other, _)| other.starts_with(name));
            expected.insert(name.to_owned(), longer.any(|(_, verdict)| verdict.0));
            expected.extend([(format!("{name} "), is_named), (format!("{name}("), is_called)]);
        }
        self.check_mask(tally, &place.text, &expected);
        for (text, &is_live) in expected.iter().filter(|(text, _)| text.ends_with([' ', '('])) {
            check_allows(tally, &self.name, &mut synthesizer, text, is_live);
        }
        let names = verdicts.iter().filter(|(_, verdict)| verdict.0).map(|(&name, _)| name.to_owned());
        self.check_completions(tally, &mut synthesizer, &names.collect());

        let (live, dead): (Vec<_>, Vec<_>) = verdicts.iter().partition(|(_, verdict)| verdict.1);
        for (name, &(_, is_called)) in (0..ENDINGS).filter_map(|_| rng.choice(&live)).chain(dead.first()).copied() {
            check_ending(tally, &self.name, &self.synthesizer, &format!("{}{name}(", place.text), is_called);
        }
    }

    fn check_completions(&self, tally: &mut Tally, synthesizer: &mut Synthesizer, expected: &BTreeSet<String>) {
        let before = synthesizer.unknowns();
        let names =
            synthesizer.completions().unwrap().into_iter().filter_map(|completion| match completion.suggestion {
                Suggestion::Name { name, .. } => Some(name),
                _ => None,
            });
        let (names, text) = (names.collect::<BTreeSet<_>>(), synthesizer.text());
        tally.check(names == *expected, &self.name, "the completions are the live names", || {
            let wrong: Vec<_> = names.symmetric_difference(expected).take(5).collect();
            format!("after {text:?}, they differ in {wrong:?}")
        });
        tally.check(synthesizer.unknowns() == before, &self.name, "completions count no unknown", || text.to_owned());
    }

    fn check_mask(&self, tally: &mut Tally, prefix: &str, expected: &BTreeMap<String, bool>) {
        let asked = self.matcher.clone().and_then(|mut matcher| {
            matcher.feed(prefix)?;
            Ok((masked_in(&mut matcher)?, matcher))
        });
        let shown = || format!("{prefix:?}: {:?}", asked.as_ref().err());
        tally.check(asked.is_ok(), &self.name, "a live place has a mask", shown);
        let Ok((mask, matcher)) = asked else { return };
        let text = |&token: &u32| matcher.vocabulary().token(token).unwrap();
        let offered: BTreeSet<&[u8]> = mask.iter().map(text).collect();
        for (token, &is_live) in expected {
            let shown = || format!("{prefix:?} then {token:?}, live: {is_live}");
            tally.check(offered.contains(token.as_bytes()) == is_live, &self.name, "the mask is what is live", shown);
        }
        tally.check(matcher.unknowns() == 0, &self.name, "a mask counts no unknown", || prefix.to_owned());
    }

    fn check_no_plan(&self, tally: &mut Tally, toolbox: &Toolbox) {
        let mut synthesizer = self.synthesizer.fork();
        let calls = toolbox.tools.iter().map(|tool| format!("let a = {}(", tool.name));
        for text in calls.chain(["", "return ", "return none or "].map(String::from)) {
            check_allows(tally, &self.name, &mut synthesizer, &text, false);
        }
        check_ending(tally, &self.name, &self.synthesizer, "", false);
        let is_refused = matches!(self.matcher, Err(Error::NoProgram { .. }));
        tally.check(is_refused, &self.name, "no matcher is made with no plan", || format!("{:?}", self.matcher));
    }
}

/// Checks `start`, an argument of a call there, and an argument within that.
fn check_nested(tally: &mut Tally, rng: &mut Rng, trial: &Trial, scope: &Scope, start: Place) {
    let outer = scope.argument(rng, &start);
    let inner = outer.as_ref().and_then(|outer| scope.argument(rng, outer));
    for place in [Some(start), outer, inner].into_iter().flatten() {
        trial.check_place(tally, rng, scope, &place);
    }
}

fn check_steps(tally: &mut Tally, rng: &mut Rng, name: &str, scope: &Scope) {
    let trial = Trial::new(name, &scope.toolbox);
    check_nested(tally, rng, &trial, scope, Place::new("let a = ", None));

    // The body of a loop has a value of the item's type, even if nothing can make one.
    let parameters = scope.toolbox.tools.iter().flat_map(|tool| &tool.parameters);
    if let Some(ty) = rng.choice(parameters.filter(|ty| !scope.reachable.has(ty)).collect::<Vec<_>>()) {
        let mut toolbox = scope.toolbox.clone();
        toolbox.inputs.extend([(ITEM.to_owned(), ty.clone()), (ITEMS.to_owned(), ty.list())]);
        let place = Place::new(&format!("let {ITEMS}: {} = []; return for {ITEM} in {ITEMS} yield ", ty.list()), None);
        trial.check_place(tally, rng, &Scope::new(toolbox), &place);
        tally.count("in a loop");
    }
}

fn check_result(tally: &mut Tally, rng: &mut Rng, name: &str, scope: &Scope, required: Ty) {
    let trial = Trial::new(name, &Toolbox { required: Some(required.clone()), ..scope.toolbox.clone() });
    let place = Place::new("return ", Some(&required));
    if !place.is_live(&scope.reachable) {
        tally.count("without a plan");
        return trial.check_no_plan(tally, &scope.toolbox);
    }
    let any = Ty::Unknown(0);
    let brackets = [("(", any.clone()), ("[", any.list()), ("some(", any.option())];
    let inside = brackets.map(|(opening, ty)| place.begin_operand(opening, std::slice::from_ref(&any), &ty));
    let inside: Vec<Place> = inside.into_iter().filter(|place| place.is_live(&scope.reachable)).collect();
    for place in rng.choice(inside).into_iter().chain([Place::new("let a = ", None)]) {
        trial.check_place(tally, rng, scope, &place);
    }
    check_nested(tally, rng, &trial, scope, place);
    tally.count("with a required result");
}

fn check_random(tally: &mut Tally, size: usize, boxes: u64) {
    for seed in seeds(boxes) {
        let rng = &mut Rng::with_seed(seed << 16 | size as u64);
        let (name, scope) = (format!("toolbox {seed} of {size} tools"), Scope::new(Toolbox::random(rng, size)));
        check_steps(tally, rng, &name, &scope);

        let results = scope.toolbox.tools.iter().map(|tool| &tool.result);
        let concrete = results.filter(|ty| !ty.to_string().contains('?'));
        let (made, unmade): (Vec<&Ty>, Vec<&Ty>) = concrete.partition(|ty| scope.reachable.has(ty));
        let (made, unmade) = (rng.choice(made).cloned(), rng.choice(unmade).cloned());
        let item = if rng.bool() { unmade.clone() } else { made.clone() };
        let wrapped = item.map(|ty| if rng.bool() { ty.list() } else { ty.option() });
        for required in [made, unmade, wrapped].into_iter().flatten() {
            check_result(tally, rng, &name, &scope, required);
        }
    }
}

#[test]
fn random_boxes_of_10_and_30_tools() {
    let mut tally = Tally::default();
    check_random(&mut tally, 10, 40);
    check_random(&mut tally, 30, 20);
    tally.finish(&["live", "dead", "finished", "in a loop", "with a required result", "without a plan"]);
}

#[test]
fn random_boxes_of_100_and_300_tools() {
    let mut tally = Tally::default();
    check_random(&mut tally, 100, 6);
    check_random(&mut tally, 300, 3);
    tally.finish(&["live", "dead", "finished", "with a required result"]);
}

#[test]
fn a_random_box_of_1000_tools() {
    let mut tally = Tally::default();
    check_random(&mut tally, 1000, 1);
    tally.finish(&["live", "dead", "finished", "with a required result"]);
}

#[test]
fn a_random_box_of_5000_tools() {
    let mut tally = Tally::default();
    check_random(&mut tally, 5000, 1);
    tally.finish(&["live", "dead", "finished", "with a required result"]);
}

/// Asks only whether each tool may be called after `let a = `, and gives how many may.
fn check_calls(tally: &mut Tally, name: &str, toolbox: &Toolbox) -> usize {
    let reachable = Reachable::of(toolbox);
    let mut synthesizer = Synthesizer::with_options(TOOLS.clone(), &toolbox.options()).unwrap();
    synthesizer.feed("let a = ").unwrap();
    let mut callable = 0;
    for tool in &toolbox.tools {
        let is_live = tool.parameters.iter().all(|ty| reachable.has(ty));
        check_allows(tally, name, &mut synthesizer, &format!("{}(", tool.name), is_live);
        callable += usize::from(is_live);
    }
    callable
}

#[test]
fn tools_over_plain_types_are_offered_exactly_if_chaining_reaches_them() {
    let mut tally = Tally::default();
    for size in [30, 100, 300, 1000] {
        let rng = &mut Rng::with_seed(size as u64);
        let mut tool = |number| {
            let (count, result) = (rng.usize(1..=3), Ty::numbered(rng.usize(..size / 3)));
            let parameter = |_| if rng.u8(..4) == 0 { Ty::atom("Text") } else { Ty::numbered(rng.usize(..size / 3)) };
            Tool::numbered(number, (0..count).map(parameter).collect(), result)
        };
        let toolbox = Toolbox { tools: (0..size).map(&mut tool).collect(), ..Toolbox::default() };
        check_calls(&mut tally, &format!("{size} plain tools"), &toolbox);
    }
    tally.finish(&["live", "dead"]);
}

#[test]
fn tools_over_types_that_nothing_makes_are_all_masked() {
    let (mut tally, rng) = (Tally::default(), &mut Rng::with_seed(0));
    let mut any = || Ty::numbered(rng.usize(..50));
    let tools = (0..250).map(|number| Tool::numbered(number, vec![any(), Ty::atom("Text")], any())).collect();
    let scope = Scope::new(Toolbox { tools, ..Toolbox::default() });
    let trial = Trial::new("250 dead tools", &scope.toolbox);
    // A step that starts with a name is a call.
    let names = scope.toolbox.tools.iter().flat_map(|tool| [tool.name.clone(), format!("{}(", tool.name)]);
    let keywords = [("l", true), ("r", true), ("t", false)].map(|(letter, is_live)| (letter.to_owned(), is_live));
    trial.check_mask(&mut tally, "", &names.map(|name| (name, false)).chain(keywords).collect());
    trial.check_completions(&mut tally, &mut trial.synthesizer.fork(), &BTreeSet::new());
    assert_eq!(check_calls(&mut tally, &trial.name, &scope.toolbox), 0);
    trial.check_place(&mut tally, rng, &scope, &Place::new("let a = ", None));
    tally.finish(&["dead"]);
}

const CHAIN: usize = 1000;

/// Each tool needs what the one before it gives.
fn chain() -> Toolbox {
    let link = |number| Tool::numbered(number, vec![Ty::numbered(number)], Ty::numbered(number + 1));
    let mut tools: Vec<Tool> = (0..CHAIN).map(link).collect();
    Rng::with_seed(0).shuffle(&mut tools);
    Toolbox { tools, inputs: vec![("input_0".to_owned(), Ty::numbered(0))], required: None }
}

#[test]
fn a_long_chain_is_followed_to_its_end() {
    let (mut tally, rng) = (Tally::default(), &mut Rng::with_seed(0));
    assert_eq!(check_calls(&mut tally, "a chain", &chain()), CHAIN);
    check_result(&mut tally, rng, "a chain", &Scope::new(chain()), Ty::numbered(CHAIN));
    tally.finish(&["live", "dead", "finished", "with a required result"]);
}

#[test]
fn a_long_chain_is_dead_past_a_missing_link() {
    let (mut tally, mut toolbox) = (Tally::default(), chain());
    toolbox.tools.retain(|tool| tool.result != Ty::numbered(CHAIN / 2));
    assert_eq!(check_calls(&mut tally, "a broken chain", &toolbox), CHAIN / 2 - 1);
    check_result(&mut tally, &mut Rng::with_seed(0), "a broken chain", &Scope::new(toolbox), Ty::numbered(CHAIN));
    tally.finish(&["live", "dead", "without a plan"]);
}
