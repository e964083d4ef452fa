use aufbau::Language;

aufbau::grammar!(pub Broken, "
Sum ::= Term '+' Trem
Term ::= /[0-9]+/ | '(' Smu ')'
");

fn takes(_: impl Language) {}

fn weight(kind: BrokenKind) -> usize {
    use BrokenKind::*;
    match kind {
        Sum => 1,
        BrokenKind::Term => BrokenKind::ALL.len() + kind.name().len(),
    }
}

fn main() {
    takes(Broken);
    let _ = (Broken::BINDINGS.len(), BrokenKind::of("Sum").map(weight));
}
