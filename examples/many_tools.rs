//! Decodes plans with the real cl100k vocabulary over toolboxes of different sizes, and prints the time per token.
//!
//!     cargo run --release --example many_tools -- [SIZE...]
//!
//! The sizes are 10 and 1000 unless given. Each row starts with empty caches, and each plan in a new matcher.

use std::error::Error;
use std::time::{Duration, Instant};

use aufbau::{Matcher, Options, Vocabulary, include_auf};
use fastrand::Rng;

include_auf!("tools.auf");

const END_OF_TEXT: u32 = 100_257;
const PLANS: [usize; 2] = [1, 200];
const CALLS_PER_PLAN: usize = 8;

const VERBS: &str = "get list find create update fetch search export merge archive check import";
const OWNERS: &str = "customer vendor account team project store warehouse campaign device employee partner region \
    branch course patient driver tenant member product service agent client order ticket site fleet user group";
const THINGS: &str = "orders invoice address profile report contract payment schedule balance history settings \
    summary messages budget contacts documents events inventory license metrics notes permissions quota reviews \
    shipment status tasks usage rating location receipt policy forecast discount comments alerts";

struct Tool {
    name: String,
    parameters: Vec<String>,
    result: String,
}

fn capitalised(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}

/// `size` tools over a third as many types. A tool is named after what it gives, as in `get_customer_orders`.
fn toolbox(rng: &mut Rng, size: usize) -> Result<Vec<Tool>, String> {
    let words = |list: &'static str| list.split_whitespace();
    let mut topics: Vec<_> = words(OWNERS).flat_map(|owner| words(THINGS).map(move |thing| (owner, thing))).collect();
    let sizes = 3..=topics.len() * words(VERBS).count();
    if !sizes.contains(&size) {
        return Err(format!("a toolbox has {} to {} tools", sizes.start(), sizes.end()));
    }
    rng.shuffle(&mut topics);
    topics.truncate(size.div_ceil(3));
    let types: Vec<String> = topics.iter().map(|(owner, thing)| capitalised(owner) + &capitalised(thing)).collect();
    // Whatever gives one of the last types needs one of them too, so no plan can make them.
    let first_unreachable = types.len() - types.len() / 4;

    let verbs: Vec<&str> = words(VERBS).collect();
    let tool = |number: usize| {
        let (round, topic) = (number / types.len(), number % types.len());
        let mut parameter = |_| match rng.u8(..6) {
            0 | 1 => "Text".to_owned(),
            2 => "Int".to_owned(),
            _ => types[rng.usize(..types.len())].clone(),
        };
        let mut parameters: Vec<String> = (0..1 + round % 2).map(&mut parameter).collect();
        if topic >= first_unreachable {
            parameters[0] = types[rng.usize(first_unreachable..types.len())].clone();
        } else if number == 0 {
            // Every plan needs somewhere to start.
            parameters[0] = "Text".to_owned();
        }
        let (verb, (owner, thing)) = (verbs[(round + topic) % verbs.len()], topics[topic]);
        Tool { name: format!("{verb}_{owner}_{thing}"), parameters, result: types[topic].clone() }
    };
    Ok((0..size).map(tool).collect())
}

/// Each call takes literals and earlier results, and the last result if some tool can.
fn plan(rng: &mut Rng, tools: &[Tool]) -> String {
    let mut values = vec![("\"green tea\"".to_owned(), "Text"), (rng.u32(..1000).to_string(), "Int")];
    let mut text = String::new();
    for step in 1..=CALLS_PER_PLAN {
        let latest = |ty: &String| values.iter().rfind(|value| value.1 == ty).map(|value| value.0.as_str());
        let callable = tools.iter().filter(|tool| tool.parameters.iter().all(|ty| latest(ty).is_some()));
        let takes_last = |tool: &&Tool| tool.parameters.iter().any(|ty| ty == values[values.len() - 1].1);
        let (following, others): (Vec<&Tool>, Vec<&Tool>) = callable.partition(takes_last);
        let tool = rng.choice(following).or_else(|| rng.choice(others)).expect("the first tool takes a literal");
        let arguments: Vec<&str> = tool.parameters.iter().filter_map(latest).collect();
        let call = format!("{}({})", tool.name, arguments.join(", "));
        let name = format!("{}{step}", rng.choice(THINGS.split_whitespace().collect::<Vec<_>>()).unwrap_or("step"));
        text += &if step < CALLS_PER_PLAN { format!("let {name} = {call};\n") } else { format!("return {call};") };
        values.push((name, &tool.result));
    }
    text
}

#[derive(Default)]
struct Measurement {
    tokens: usize,
    /// Masks, and consuming the tokens.
    decoding: Duration,
    /// Making the matchers.
    setup: Duration,
    unknowns: u64,
}

impl Measurement {
    fn of(tools: &[Tool], plans: &[Vec<u32>], vocabulary: &Vocabulary) -> Result<Self, Box<dyn Error>> {
        let options = tools.iter().fold(Options::new(), |options, tool| {
            options.bind(&tool.name, format!("({}) -> {}", tool.parameters.join(", "), tool.result))
        });
        let (mut total, mut mask) = (Self::default(), vec![0; vocabulary.mask_words()]);
        for plan in plans {
            let began = Instant::now();
            let mut matcher = Matcher::with_options(Tools, vocabulary, &options)?;
            let ready = Instant::now();
            for &token in plan.iter().chain([&END_OF_TEXT]) {
                matcher.fill_mask(&mut mask)?;
                if mask[token as usize / 32] >> (token % 32) & 1 == 0 {
                    let text = String::from_utf8_lossy(matcher.bytes());
                    return Err(format!("token {token} of a valid plan is masked after {text:?}").into());
                }
                matcher.consume(token)?;
            }
            total.decoding += ready.elapsed();
            total.setup += ready - began;
            total.tokens += plan.len() + 1;
            total.unknowns += matcher.unknowns();
        }
        Ok(total)
    }

    /// The mean time per token in microseconds, without the set-up and with it.
    fn means(&self) -> [f64; 2] {
        [self.decoding, self.decoding + self.setup].map(|time| time.as_secs_f64() * 1e6 / self.tokens as f64)
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let sizes: Result<Vec<usize>, _> = std::env::args().skip(1).map(|size| size.parse()).collect();
    let sizes = sizes.map_err(|_| "a size is a whole number")?;
    let tokenizer = tiktoken_rs::cl100k_base()?;
    let tokens: Vec<_> = (0..=END_OF_TEXT).map(|token| tokenizer.decode_bytes(&[token]).unwrap_or_default()).collect();

    println!("| plans | tools | tokens | µs a token | ratio | µs a set-up | with set-up | ratio | unknowns |");
    println!("|{}", " --- |".repeat(9));
    for count in PLANS {
        let mut first = None;
        for &size in if sizes.is_empty() { &[10, 1000][..] } else { &sizes } {
            let rng = &mut Rng::with_seed(0);
            let tools = toolbox(rng, size)?;
            let plans: Vec<_> = (0..count).map(|_| tokenizer.encode_ordinary(&plan(rng, &tools))).collect();
            // The caches belong to the vocabulary.
            let measured = Measurement::of(&tools, &plans, &Vocabulary::new(tokens.clone(), &[END_OF_TEXT])?)?;
            let [mean, with_setup] = measured.means();
            let [first_mean, first_with_setup] = *first.get_or_insert([mean, with_setup]);
            println!(
                "| {count} | {size} | {} | {mean:.1} | {:.2} | {:.0} | {with_setup:.1} | {:.2} | {} |",
                measured.tokens,
                mean / first_mean,
                measured.setup.as_secs_f64() * 1e6 / count as f64,
                with_setup / first_with_setup,
                measured.unknowns,
            );
        }
    }
    Ok(())
}
