//! Random toolboxes with names as people give them, and plans over them.

use aufbau::Options;
use fastrand::Rng;

const CALLS_PER_PLAN: usize = 8;

const VERBS: &str = "get list find create update fetch search export merge archive check import";
const OWNERS: &str = "customer vendor account team project store warehouse campaign device employee partner region \
    branch course patient driver tenant member product service agent client order ticket site fleet user group";
const THINGS: &str = "orders invoice address profile report contract payment schedule balance history settings \
    summary messages budget contacts documents events inventory license metrics notes permissions quota reviews \
    shipment status tasks usage rating location receipt policy forecast discount comments alerts";

pub struct Tool {
    name: String,
    parameters: Vec<String>,
    result: String,
}

fn capitalised(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}

/// `size` tools over a third as many types. A tool is named after what it gives, as in `get_customer_orders`.
pub fn toolbox(rng: &mut Rng, size: usize) -> Result<Vec<Tool>, String> {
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
pub fn plan(rng: &mut Rng, tools: &[Tool]) -> String {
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

pub fn options(tools: &[Tool]) -> Options {
    tools.iter().fold(Options::new(), |options, tool| {
        options.bind(&tool.name, format!("({}) -> {}", tool.parameters.join(", "), tool.result))
    })
}
