//! Chooses the semantics, the engine and the method that suit a problem, or refuses those asked for.

use std::sync::Arc;

use super::{Engine, Problem, Refusal, Semantics, backward, first_order};
use crate::logic::{Atom, Clause, Role, Symbols, Term};
use crate::pipeline::flow::{self, passing_new_values};
use crate::pipeline::{Dependencies, Goal, Program};

fn refuse<T>(clause: Option<&Clause>, message: &str, help: &'static str) -> Result<T, Refusal> {
    Err(Refusal { message: message.into(), help, place: clause.and_then(|clause| clause.place) })
}

fn find(program: &Program, test: impl Fn(&Clause) -> bool) -> Option<&Clause> {
    program.clauses.iter().map(Arc::as_ref).find(|clause| test(clause))
}

fn builds(clause: &Clause) -> bool {
    clause.builds().next().is_some()
}

fn with_builtin<'p>(program: &'p Program, symbols: &Symbols) -> Option<&'p Clause> {
    find(program, |clause| clause.conditions().any(|atom| symbols.is_builtin(atom.pred)))
}

fn is_unbound(clause: &Clause, symbols: &Symbols) -> bool {
    clause.body_atoms().any(|atom| symbols.role(atom.pred) == Role::Universe)
}

fn has_unbound_variable(program: &Program, symbols: &Symbols) -> bool {
    find(program, |clause| is_unbound(clause, symbols)).is_some()
}

fn has_negative_loop(program: &Program) -> bool {
    program.has_negation() && Dependencies::of(program).negative_loops().next().is_some()
}

/// The body atoms that depend on the clause's own head.
fn recursive_calls<'c>(
    clause: &'c Clause,
    dependencies: &'c Dependencies,
) -> impl Iterator<Item = &'c Atom> {
    let own = clause.heads.first().and_then(|head| dependencies.index(head.pred));
    clause.body_atoms().filter(move |atom| own.is_some() && dependencies.index(atom.pred) == own)
}

/// Whether each function term of the clause is, or lies inside, an argument of a body atom.
fn only_takes_apart(clause: &Clause) -> bool {
    let mut met: Vec<Term> = clause.body_atoms().flat_map(|atom| atom.args.clone()).collect();
    let mut left: Vec<_> = clause.builds().collect();
    while let Some(at) = left.iter().position(|build| met.contains(&build.whole)) {
        met.extend_from_slice(&left.swap_remove(at).parts);
    }
    left.is_empty()
}

/// Whether the terms that the clauses build have a greatest depth: no new term comes back round to
/// the clause that built it, and no variable ranges over all terms.
fn terms_end(program: &Program, symbols: &Symbols) -> bool {
    let dependencies = Dependencies::of(program);
    let recurs = |clause: &Clause| recursive_calls(clause, &dependencies).next().is_some();
    !has_unbound_variable(program, symbols)
        && find(program, |clause| builds(clause) && recurs(clause) && !only_takes_apart(clause))
            .is_none()
}

/// Whether goals would grow without end though the facts cannot, as in `p(X) :- p(f(X)).`
fn only_goals_grow(program: &Program, symbols: &Symbols) -> bool {
    if program.has_arithmetic() {
        return false;
    }
    let dependencies = Dependencies::of(program);
    let wraps_its_call = |clause: &Clause| {
        recursive_calls(clause, &dependencies)
            .any(|call| clause.builds().any(|build| call.args.contains(&build.whole)))
    };
    find(program, wraps_its_call).is_some() && terms_end(program, symbols)
}

impl Problem {
    pub(super) fn choose_methods(&mut self, symbols: &Symbols) -> Result<(), Refusal> {
        self.options.semantics = self.choose_semantics()?;
        self.options.pipeline.keep_satisfied = self.options.semantics == Semantics::Mh;
        let relevant = self.relevant(symbols);
        self.options.backward.ranges_over_universe = !self.ranges_over_terms(&relevant, symbols);
        let negates = |clause: &Clause| {
            clause.negated_atoms().next().is_some() && !self.options.dialects.is_open(clause)
        };
        self.options.backward.doubts_open_negation = find(&relevant, negates).is_some();
        self.check_engine(&relevant, symbols)?;
        if self.options.engine == Engine::Auto {
            (self.options.engine, self.reason) = self.best_engine(&relevant, symbols);
        }
        self.check_formulas(&relevant, symbols)?;
        if self.options.engine != Engine::Backward && self.is_given_results(&relevant, symbols) {
            let doubt = "only the backward engine passes computed numbers to a variable that no \
                         body atom binds";
            self.doubt = Some(doubt.into());
        }
        self.deepens = false;
        if self.options.engine != Engine::Backward && self.needs_deepening(&relevant, symbols) {
            return self.deepen(relevant, symbols);
        }
        Ok(())
    }

    /// Deepening knows neither `not` nor brave answers. Those get a plan over bits, which is right
    /// if it ends, unless a variable stands for terms that its universe lacks.
    fn deepen(&mut self, relevant: Program, symbols: &Symbols) -> Result<(), Refusal> {
        self.deepens = !self.options.brave && !relevant.has_negation();
        if self.deepens && self.program.has_negation() {
            self.program = relevant;
        } else if !self.deepens
            && let Some(clause) = passing_new_values(&relevant, symbols)
        {
            return refuse(
                Some(clause),
                "with `not` or for brave answers, the model generator cannot let a variable stand \
                 for any term",
                "give each variable its values by a body atom; in place of `member`, state facts",
            );
        }
        Ok(())
    }

    /// The problem for the model generator, if it is `.qa` whose terms end and whose variables all
    /// get their values from facts.
    pub fn with_a_plan(&self, symbols: &Symbols) -> Option<Self> {
        let mut problem = self.clone();
        problem.options.engine = Engine::Models;
        problem.choose_methods(symbols).ok()?;
        let ends = terms_end(&self.relevant(symbols), symbols);
        (self.options.backward.strict && ends).then_some(problem)
    }

    fn choose_semantics(&self) -> Result<Semantics, Refusal> {
        let negation = find(&self.program, |clause| clause.negated_atoms().next().is_some());
        let disjunction = self.program.disjunction().map(Arc::as_ref);
        match (self.options.semantics, negation, disjunction) {
            (Semantics::Wfs | Semantics::Mh, _, Some(_)) => refuse(
                disjunction,
                "the semantics wfs and mh cannot take a disjunction",
                "use --semantics stable, or `:set semantics stable`",
            ),
            (Semantics::Classical, Some(_), _) => refuse(
                negation,
                "classical logic has no default negation",
                "choose the semantics wfs, stable or mh, or move the atom to the head",
            ),
            (Semantics::Auto, None, _) => Ok(Semantics::Classical),
            (Semantics::Auto, _, Some(_)) => Ok(Semantics::Stable),
            (Semantics::Auto, _, None) => Ok(Semantics::Wfs),
            (chosen, ..) => Ok(chosen),
        }
    }

    fn is_two_valued(&self) -> bool {
        matches!(self.options.semantics, Semantics::Stable | Semantics::Mh)
    }

    /// Whether a variable that nothing binds stands for any term, and not just for each constant.
    fn ranges_over_terms(&self, relevant: &Program, symbols: &Symbols) -> bool {
        let has_terms = || {
            find(&self.program, builds).is_some()
                || self.program.constants(&self.goal).iter().any(|&value| symbols.depth(value) > 1)
        };
        let is_open =
            |clause: &Clause| is_unbound(clause, symbols) && self.options.dialects.is_open(clause);
        find(relevant, is_open).is_some() || has_unbound_variable(relevant, symbols) && has_terms()
    }

    /// Whether a Prolog clause such as `max(X, Y, X) :- X >= Y.` may be called with a computed
    /// number, which is no constant of the knowledge base.
    fn is_given_results(&self, relevant: &Program, symbols: &Symbols) -> bool {
        let takes = |clause: &Clause| {
            self.options.dialects.is_prolog(clause) && is_unbound(clause, symbols)
        };
        find(relevant, takes).is_some()
            && relevant.has_arithmetic()
            && passing_new_values(relevant, symbols).is_some()
    }

    /// Refuses a problem that needs both engines, or that the engine asked for cannot take.
    fn check_engine(&self, relevant: &Program, symbols: &Symbols) -> Result<(), Refusal> {
        let disjunction = relevant.disjunction().map(Arc::as_ref);
        let builtin = with_builtin(relevant, symbols);
        match (self.options.engine, disjunction, builtin) {
            (Engine::Backward, Some(_), _) => refuse(
                disjunction,
                "the backward engine cannot reason by cases",
                "use the engine `models` or `auto`",
            ),
            (Engine::Models | Engine::C, _, Some(_)) | (_, Some(_), Some(_)) => refuse(
                builtin,
                "only the backward engine has this built-in, and it cannot reason by cases",
                "use the engine `auto` on clauses without disjunction",
            ),
            (Engine::Backward, ..) | (_, _, Some(_))
                if self.is_two_valued() && has_negative_loop(relevant) =>
            {
                refuse(
                    None,
                    "the backward engine has no stable or Minimal Hypotheses models",
                    "use the engine `models`, on clauses without built-in predicates",
                )
            }
            _ => Ok(()),
        }
    }

    fn best_engine(&self, relevant: &Program, symbols: &Symbols) -> (Engine, &'static str) {
        let any_term = !self.options.backward.ranges_over_universe;
        let strict = self.options.backward.strict;
        let has_terms = find(relevant, builds).is_some();
        if with_builtin(relevant, symbols).is_some() {
            (Engine::Backward, "a clause calls a built-in")
        } else if self.options.first_order {
            (Engine::Models, "formulas are classical logic")
        } else if relevant.disjunction().is_some() {
            (Engine::Models, "a disjunction needs reasoning by cases")
        } else if (self.is_two_valued() || strict && !any_term) && has_negative_loop(relevant) {
            (Engine::Models, "there is a loop through `not`")
        } else if has_terms && only_goals_grow(relevant, symbols) {
            (Engine::Models, "a recursion takes terms apart, so its goals would grow without end")
        } else if has_terms {
            (Engine::Backward, "clauses build function terms, which could go on without end")
        } else if any_term {
            (Engine::Backward, "a variable stands for any term")
        } else if find(relevant, |clause| backward::takes_inputs(clause, symbols)).is_some()
            || self.is_given_results(relevant, symbols)
        {
            (Engine::Backward, "a clause computes with values from its caller")
        } else if !strict && backward::may_be_endless(relevant, symbols) {
            (Engine::Backward, "a recursion computes numbers, which could go on without end")
        } else {
            (Engine::Models, "the clauses have no function terms, so their atoms fit bit arrays")
        }
    }

    /// Whether two terms may be one thing. Only the deepening search knows of that.
    fn terms_may_coincide(&self, relevant: &Program, symbols: &Symbols) -> bool {
        self.options.first_order && first_order::equality(&self.program, symbols).is_some()
            || self.has_invented(symbols)
                && first_order::comparing_invented(relevant, symbols).is_some()
    }

    /// Whether a formula's variable ranges over numbers that arithmetic has yet to compute.
    fn ranges_over_results(&self, relevant: &Program, symbols: &Symbols) -> bool {
        self.options.first_order
            && self.program.has_arithmetic()
            && has_unbound_variable(relevant, symbols)
    }

    /// Whether an answer may be any term, of which a formula's variable ranges over endlessly many.
    fn lists_all_terms(&self, relevant: &Program, symbols: &Symbols) -> bool {
        let Goal::Pattern { atom, named } = &self.goal else { return false };
        self.options.first_order
            && !self.options.backward.ranges_over_universe
            && !named.is_empty()
            && flow::is_open(atom, relevant, symbols)
    }

    /// A plan over bits knows its universe beforehand, takes each term for a thing of its own, and
    /// runs until nothing is new.
    fn needs_deepening(&self, relevant: &Program, symbols: &Symbols) -> bool {
        self.terms_may_coincide(relevant, symbols)
            || self.ranges_over_results(relevant, symbols)
            || self.lists_all_terms(relevant, symbols)
            || find(relevant, builds).is_some() && !terms_end(relevant, symbols)
    }

    /// Refuses formulas that the chosen way of reasoning would misread.
    fn check_formulas(&self, relevant: &Program, symbols: &Symbols) -> Result<(), Refusal> {
        if !self.options.first_order {
            return Ok(());
        }
        let has_identity = |clause: &Clause| {
            clause
                .comparisons()
                .any(|test| !test.comparator.is_order() && test.plain_sides().is_some())
        };
        if first_order::equality(&self.program, symbols).is_some()
            && let Some(clause) = find(relevant, has_identity)
        {
            return refuse(
                Some(clause),
                "this `=` or `!=` takes two names for two things, which TPTP's equality may make one",
                "write it in TPTP too; `:lang tptp` switches the shell",
            );
        }
        let skolem = find(relevant, |clause| clause.has_invented(symbols));
        if self.options.engine == Engine::Backward && self.terms_may_coincide(relevant, symbols) {
            return refuse(
                skolem,
                "the backward engine, which built-ins need, cannot tell whether two things are one",
                "use the engine `auto`, on clauses without built-in predicates",
            );
        }
        let deepens =
            self.options.engine != Engine::Backward && self.needs_deepening(relevant, symbols);
        if skolem.is_some() && relevant.has_negation() || deepens && self.program.has_negation() {
            return refuse(
                skolem,
                "`not` cannot be combined with a formula about things that have no name",
                "use classical negation, `~`",
            );
        }
        if self.options.brave && deepens {
            return refuse(
                skolem,
                "with such formulas there is no list of minimal models to be brave about",
                "ask what holds in every model",
            );
        }
        Ok(())
    }

    /// Supposing something shows what every classical model has, and nothing about other models.
    pub(super) fn check_supposing(&self, symbols: &Symbols) -> Result<(), Refusal> {
        let help = "ask with atoms, `&`, `|` and `exists` only, or write the query with `not`";
        if self.options.brave {
            return refuse(None, "a query with `~`, `->` or `forall` has no brave answers", help);
        }
        let relevant = self.relevant(symbols);
        match find(&relevant, |clause| clause.negated_atoms().next().is_some()) {
            None => Ok(()),
            negation => {
                refuse(negation, "a query with `~`, `->` or `forall` cannot rest on `not`", help)
            }
        }
    }
}
