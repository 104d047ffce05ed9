use std::sync::Arc;

use proptest::prelude::*;

use crate::lang::qa::lower::Lowering;
use crate::lang::qa::{Route, read_in_order, write};
use crate::lang::{Language, Reader};
use crate::logic::source::Origin;
use crate::logic::{Budget, Clause, Source, Symbols};

/// All that a reading leaves behind, as text.
fn reading(text: &str, route: Route) -> Vec<String> {
    let source = Arc::new(Source::new("t.qa", Origin::Text, text.into()));
    let mut symbols = Symbols::default();
    let budget = Budget::default();
    let mut reader = Reader::new(&mut symbols, &budget);
    read_in_order(Lowering::new(&source, Language::Qa, &mut reader), route).unwrap();
    let (unit, symbols) = (&reader.units[0], &*reader.symbols);
    let clause = |c: Arc<Clause>| {
        let vars: Vec<_> = c.vars.iter().map(|&name| symbols.text(name)).collect();
        format!("{}: {} {vars:?}", c.place.unwrap().offset, write::clause(symbols, &c))
    };
    let uses =
        unit.uses.iter().map(|(pred, at)| format!("{} {at:?}", write::signature(symbols, *pred)));
    let messages = reader.diagnostics.iter().map(|d| d.message.clone());
    let sizes = format!("{:?} {}", unit.spans, unit.fact_count());
    unit.statements().map(clause).chain(uses).chain(messages).chain([sizes]).collect()
}

/// Mostly one of the first words, so that many whole statements are plain.
fn mostly(usual: &'static str, odd: &'static str) -> impl Strategy<Value = &'static str> {
    let one_of = |words: &'static str| prop::sample::select(words.split('¦').collect::<Vec<_>>());
    prop_oneof![15 => one_of(usual), 1 => one_of(odd)]
}

fn near_atom() -> impl Strategy<Value = String> {
    let name = mostly(
        "p¦q¦r_1¦note",
        "not¦is¦mod¦true¦fail¦table¦dynamic¦findall¦op¦some¦all¦role¦P¦é¦p ¦e:p¦'p'¦",
    );
    let argument = mostly("X¦X¦X¦ Y¦a¦-1¦'A b'¦_", "_Z¦Xé¦not¦is¦1.5¦1..2¦007¦f(X)¦X ¦X+1¦*x¦[]¦");
    (name, prop::collection::vec(argument, 0..3)).prop_map(|(name, args)| {
        if args.is_empty() { name.into() } else { format!("{name}({})", args.join(",")) }
    })
}

fn near_rule() -> impl Strategy<Value = String> {
    let heads = prop::collection::vec(near_atom(), 0..3);
    let literal = (mostly("¦¦¦¦not ¦\\+", "not¦not not ¦not\n¦-¦\\+ "), near_atom());
    let body =
        prop::collection::vec(literal.prop_map(|(sign, atom)| format!("{sign}{atom}")), 0..4);
    let signs = (
        mostly("|¦ | ", ";¦,¦ "),
        mostly(":-¦ :-\n\t", " <- ¦:¦: -¦"),
        mostly(",¦, ", ";¦ ¦,%c\n¦,,"),
        mostly(".¦.\n¦ . ", "..¦.5¦¦,."),
    );
    (heads, body, signs).prop_map(|(heads, body, (or, arrow, and, end))| {
        let arrow = if body.is_empty() { "" } else { arrow };
        format!("{}{arrow}{}{end}", heads.join(or), body.join(and))
    })
}

fn near_fact() -> impl Strategy<Value = String> {
    let argument = prop::sample::select(vec![
        "a",
        "bC_1",
        "not",
        "is",
        "mod",
        "X",
        "_",
        "0",
        "7",
        "007",
        "-3",
        "-0",
        "- 3",
        "1.5",
        "1..2",
        "12345678901234567890",
        "1a",
        "é",
        "aé",
        "'a'",
        "'A b'",
        "'it''s'",
        "''",
        "'\\n'",
        "'e\u{301}'",
        "\"s\"",
        "\"a.b\"",
        "'open",
        "",
        " a ",
        "f(a)",
        "a%c\n",
    ]);
    let name = prop::sample::select(vec!["p", "q_1", "P", "not", "true", "assert", "p ", "é"]);
    let end = prop::sample::select(vec![".", ".\n", " .", "..", ". ", ".5", "", " :- q.", ".%"]);
    (name, prop::collection::vec(argument, 0..4), end)
        .prop_map(|(name, args, end)| format!("{name}({}){end}", args.join(",")))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn facts_are_read_as_the_grammar_reads_them(
        facts in prop::collection::vec(near_fact(), 1..4)
    ) {
        let text = facts.concat();
        prop_assert_eq!(reading(&text, Route::Fast), reading(&text, Route::GrammarOnly));
    }

    #[test]
    fn rules_are_read_as_the_grammar_reads_them(
        rules in prop::collection::vec(near_rule(), 1..4)
    ) {
        let text = rules.concat();
        prop_assert_eq!(reading(&text, Route::Fast), reading(&text, Route::GrammarOnly));
    }
}

#[test]
fn a_plain_rule_takes_the_fast_path() {
    for text in ["p(X) | q :- r(X, a, _), not s(X).", ":- p, \\+ q.", "a | b.", "a."] {
        let source = Arc::new(Source::new("t.qa", Origin::Text, text.into()));
        let (mut symbols, budget) = (Symbols::default(), Budget::default());
        let mut reader = Reader::new(&mut symbols, &budget);
        let mut lowering = Lowering::new(&source, Language::Qa, &mut reader);
        assert_eq!(super::scan_rule(text, 0, &mut lowering), Some(text.len()), "{text}");
    }
}
