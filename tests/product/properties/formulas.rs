//! Clausification against direct evaluation. The knowledge base describes one small structure
//! completely, so a sentence follows from it, and is consistent with it, just if it is true there.

use qa_repl::{Reasoner, Status};

use super::Case;
use crate::logic::random::Random;

const SEEDS: u64 = 120;
const CONCEPTS: [&str; 2] = ["P", "Q"];
const NAMES: [&str; 3] = ["a", "b", "c"];

/// A variable is the number of quantifiers outside its own.
enum Formula {
    Is(usize, usize),
    Linked(usize, usize),
    Not(Box<Formula>),
    Joined(Connective, Box<[Formula; 2]>),
    Quantified {
        all: bool,
        inner: Box<Formula>,
    },
    /// Of the things that the innermost variable is linked to, or from.
    Restricted {
        all: bool,
        inverse: bool,
        inner: Box<Formula>,
    },
}

#[derive(Clone, Copy)]
enum Connective {
    And,
    Or,
    Implies,
    Iff,
}

#[derive(Clone, Copy, PartialEq)]
enum Spelling {
    Ascii,
    Unicode,
    Tptp,
}

impl Spelling {
    fn of(self, signs: [&'static str; 3]) -> &'static str {
        signs[self as usize]
    }

    fn concept(self, concept: usize) -> String {
        let name = CONCEPTS[concept];
        if self == Self::Tptp { name.to_lowercase() } else { name.into() }
    }

    fn negation(self) -> &'static str {
        self.of(["~", "¬", "~ "])
    }
}

impl Formula {
    fn random(random: &mut Random, depth: usize, bound: usize) -> Self {
        let mut inner = |bound| Self::random(random, depth.saturating_sub(1), bound);
        if bound == 0 {
            return Self::Quantified { inner: inner(1).into(), all: random.below(2) == 0 };
        }
        let kind = if depth == 0 { random.below(2) } else { 1 + random.below(8) };
        let mut inner = |bound| Self::random(random, depth - 1, bound);
        match kind {
            0 => Self::Is(random.below(2), random.below(bound)),
            1 => Self::Linked(random.below(bound), random.below(bound)),
            2 => Self::Not(inner(bound).into()),
            3 | 4 => Self::Quantified { all: kind == 3, inner: inner(bound + 1).into() },
            _ => {
                use Connective::{And, Iff, Implies, Or};
                Self::Joined([And, Or, Implies, Iff][kind - 5], [inner(bound), inner(bound)].into())
            }
        }
    }

    /// A concept speaks of the variable `subject`.
    fn random_concept(random: &mut Random, depth: usize, subject: usize) -> Self {
        let (kind, inverse) = (if depth == 0 { 0 } else { random.below(6) }, random.below(3) == 0);
        let mut inner = |subject| Self::random_concept(random, depth - 1, subject);
        match kind {
            0 => Self::Is(random.below(2), subject),
            1 => Self::Not(inner(subject).into()),
            2 => Self::Joined(Connective::And, [inner(subject), inner(subject)].into()),
            3 => Self::Joined(Connective::Or, [inner(subject), inner(subject)].into()),
            _ => Self::Restricted { all: kind == 4, inverse, inner: inner(subject + 1).into() },
        }
    }

    fn holds(&self, world: &Structure, values: &[usize]) -> bool {
        let of = |inner: &Self, thing| inner.holds(world, &[values, &[thing]].concat());
        match self {
            Self::Is(concept, var) => world.concepts[*concept][values[*var]],
            Self::Linked(from, to) => world.links[values[*from]][values[*to]],
            Self::Not(inner) => !inner.holds(world, values),
            Self::Joined(connective, sides) => {
                let [left, right] = [0, 1].map(|side| sides[side].holds(world, values));
                [left && right, left || right, !left || right, left == right][*connective as usize]
            }
            Self::Quantified { all, inner } => {
                world.things().any(|thing| of(inner, thing) != *all) != *all
            }
            Self::Restricted { all, inverse, inner } => {
                let own = values[values.len() - 1];
                let is_linked = |&other: &usize| match inverse {
                    true => world.links[other][own],
                    false => world.links[own][other],
                };
                world.things().filter(is_linked).any(|thing| of(inner, thing) != *all) != *all
            }
        }
    }

    /// `bound` counts the variables in scope, and is `None` in a concept.
    fn text(&self, spelling: Spelling, bound: Option<usize>) -> String {
        let word = |all| match all {
            true => spelling.of([if bound.is_some() { "forall " } else { "all " }, "∀", "! "]),
            false => spelling.of([if bound.is_some() { "exists " } else { "some " }, "∃", "? "]),
        };
        match self {
            Self::Is(concept, _) if bound.is_none() => spelling.concept(*concept),
            Self::Is(concept, var) => format!("{}(X{var})", spelling.concept(*concept)),
            Self::Linked(from, to) => format!("r(X{from}, X{to})"),
            Self::Not(inner) => format!("{}{}", spelling.negation(), inner.text(spelling, bound)),
            Self::Joined(connective, sides) => {
                let [and, or] = if bound.is_some() { ["∧", "∨"] } else { ["⊓", "⊔"] };
                let signs =
                    [["&", and, "&"], ["|", or, "|"], ["->", "→", "=>"], ["<->", "↔", "<=>"]];
                let [left, right] = [0, 1].map(|side| sides[side].text(spelling, bound));
                format!("({left} {} {right})", spelling.of(signs[*connective as usize]))
            }
            Self::Quantified { all, inner } => {
                let var = bound.unwrap();
                let (open, close) = (spelling.of(["", "", "["]), spelling.of([":", ":", "] :"]));
                let inner = inner.text(spelling, Some(var + 1));
                format!("({}{open}X{var}{close} {inner})", word(*all))
            }
            Self::Restricted { all, inverse, inner } => {
                let role = if *inverse { spelling.of(["inverse(r)", "r⁻", ""]) } else { "r" };
                format!("{}{role}.{}", word(*all), inner.text(spelling, None))
            }
        }
    }
}

struct Structure {
    concepts: [Vec<bool>; 2],
    links: Vec<Vec<bool>>,
}

impl Structure {
    fn random(random: &mut Random) -> Self {
        let size = 2 + random.below(2);
        let mut row = || (0..size).map(|_| random.below(2) == 0).collect::<Vec<_>>();
        Self { concepts: [row(), row()], links: (0..size).map(|_| row()).collect() }
    }

    fn things(&self) -> std::ops::Range<usize> {
        0..self.links.len()
    }

    /// Every literal that is true, and that there are no other things.
    fn description(&self, spelling: Spelling) -> Vec<String> {
        let sign = |holds: bool| if holds { "" } else { spelling.negation() };
        let cases: Vec<_> = self.things().map(|thing| format!("X = {}", NAMES[thing])).collect();
        let quantifier = spelling.of(["forall X:", "∀X:", "! [X] :"]);
        let mut statements = vec![format!("{quantifier} ({})", cases.join(" | "))];
        for (thing, name) in self.things().zip(NAMES) {
            for (concept, members) in self.concepts.iter().enumerate() {
                let (sign, concept) = (sign(members[thing]), spelling.concept(concept));
                statements.push(match spelling {
                    Spelling::Tptp => format!("{sign}{concept}({name})"),
                    _ => format!("{name} : {sign}{concept}"),
                });
            }
            for (&holds, other) in self.links[thing].iter().zip(NAMES) {
                statements.push(format!("{}r({name}, {other})", sign(holds)));
                if spelling == Spelling::Tptp && name < other {
                    statements.push(format!("{name} != {other}"));
                }
            }
        }
        statements
    }
}

/// The status and the sorted rows.
fn ask(spelling: Spelling, statements: &[String], query: &str) -> (Status, Vec<String>) {
    let (file, open, close) = match spelling {
        Spelling::Tptp => ("kb.p", "fof(given, axiom, ", ").\n"),
        _ => ("kb.qa", "", ".\n"),
    };
    let text: String = statements.iter().flat_map(|text| [open, text, close]).collect();
    let _case = Case(format!("{text}?- {query}."));
    let mut reasoner = Reasoner::new();
    reasoner.set("timeout", "2").unwrap();
    reasoner.load_text(file, &text).unwrap();
    let answers = reasoner.ask(query).unwrap();
    let mut rows: Vec<String> = answers.rows.iter().map(|row| row.join(" ")).collect();
    rows.sort();
    (answers.status, rows)
}

/// Whether the result is complete. An incomplete one may only lack answers.
#[track_caller]
fn agrees((status, rows): (Status, Vec<String>), expected: &[&str]) -> bool {
    assert!(!matches!(status, Status::Inconsistent(_)), "the structure is a model");
    assert!(rows.iter().all(|row| expected.contains(&row.as_str())), "{rows:?}, not {expected:?}");
    assert!(status != Status::Complete || rows == expected, "{rows:?}, not {expected:?}");
    status == Status::Complete
}

/// Runs a check on each seed. It returns whether its verdict is final, and most must be.
fn mostly_settled(check: impl Fn(&mut Random, &Structure, u64) -> bool) {
    let settled = (0..SEEDS).filter(|&seed| {
        let (_case, mut random) = (Case(format!("seed {seed}")), Random(seed));
        let world = Structure::random(&mut random);
        check(&mut random, &world, seed)
    });
    let settled = settled.count() as u64;
    assert!(4 * settled >= 3 * SEEDS, "only {settled} of {SEEDS} are settled");
}

fn spelling(seed: u64, count: u64) -> Spelling {
    [Spelling::Ascii, Spelling::Unicode, Spelling::Tptp][(seed % count) as usize]
}

#[test]
fn a_sentence_follows_just_if_it_is_true() {
    mostly_settled(|random, world, seed| {
        let (sentence, spelling) = (Formula::random(random, 4, 0), spelling(seed, 3));
        let text = sentence.text(spelling, Some(0));
        // In TPTP, an outer existential variable would be asked for.
        let query = format!("{0}{0}{text}", spelling.negation());
        let _case = Case(format!("{:#?}\n?- {query}.", world.description(spelling)));
        let expected: &[&str] = if sentence.holds(world, &[]) { &[""] } else { &[] };
        agrees(ask(spelling, &world.description(spelling), &query), expected)
    });
}

#[test]
fn a_sentence_clashes_just_if_it_is_false() {
    mostly_settled(|random, world, seed| {
        let (sentence, spelling) = (Formula::random(random, 4, 0), spelling(seed, 3));
        let mut statements = world.description(spelling);
        statements.push(sentence.text(spelling, Some(0)));
        let _case = Case(statements.join(".\n"));
        let (status, _) = ask(spelling, &statements, "unrelated");
        let is_settled = !matches!(status, Status::Incomplete(_));
        assert!(!is_settled || (status == Status::Complete) == sentence.holds(world, &[]));
        is_settled
    });
}

#[test]
fn a_concept_has_the_instances_that_evaluation_gives() {
    mostly_settled(|random, world, seed| {
        let (concept, spelling) = (Formula::random_concept(random, 3, 0), spelling(seed, 2));
        let query = format!("X : {}", concept.text(spelling, None));
        let _case = Case(format!("{}.\n?- {query}.", world.description(spelling).join(". ")));
        let members = world.things().filter(|&thing| concept.holds(world, &[thing]));
        let expected: Vec<&str> = members.map(|thing| NAMES[thing]).collect();
        agrees(ask(spelling, &world.description(spelling), &query), &expected)
    });
}
