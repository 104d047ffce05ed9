//! What a ground program's models are under each semantics, and which atoms they share.

use super::ground::{AtomId, Ground, Lit};
use super::negation::well_founded::WellFounded;
use super::negation::{hypotheses, relevant_parts};
use super::sat::backbone;
use super::stable::{Stable, next_model};
use super::{Event, Listener};
use crate::logic::{Budget, GroundAtom, Stop};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Semantics {
    /// `classical` without `not`, `stable` where `not` meets a disjunction, else `wfs`
    #[default]
    Auto,
    /// What is true in every model; it has no `not`
    Classical,
    /// The well-founded model, with undefined atoms
    Wfs,
    /// Stable models, or answer sets
    Stable,
    /// Minimal Hypotheses models
    Mh,
}

impl Semantics {
    /// What its models are called.
    pub fn adjective(self) -> &'static str {
        match self {
            Self::Auto | Self::Classical => "minimal",
            Self::Wfs => "well-founded",
            Self::Stable => "stable",
            Self::Mh => "Minimal Hypotheses",
        }
    }
}

/// One model of a ground program.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Choice {
    pub atoms: Vec<GroundAtom>,
    /// The hypotheses among them.
    pub assumed: Vec<GroundAtom>,
    pub undefined: Vec<GroundAtom>,
}

impl Choice {
    pub fn absorb(&mut self, mut other: Self) {
        self.atoms.append(&mut other.atoms);
        self.assumed.append(&mut other.assumed);
        self.undefined.append(&mut other.undefined);
    }
}

fn atoms_where(ground: &Ground, test: impl Fn(usize) -> bool) -> Vec<GroundAtom> {
    (0..ground.atoms.len())
        .filter(|&atom| test(atom))
        .map(|atom| ground.atoms[atom].clone())
        .collect()
}

fn choice_of(models: &hypotheses::Models, ground: &Ground) -> Choice {
    let assumed = models.assumed.iter().map(|&atom| ground.atom(atom)).collect();
    Choice { atoms: atoms_where(ground, |atom| models.truth[atom]), assumed, undefined: Vec::new() }
}

/// Up to `most` models in which the literals hold. An undefined atom counts as false here.
pub fn models(
    ground: &Ground,
    semantics: Semantics,
    required: &[Lit],
    most: usize,
    budget: &Budget,
) -> Result<Vec<Choice>, Stop> {
    let (mut found, meets) = (Vec::new(), |truth: &dyn Fn(usize) -> bool| {
        required.iter().all(|lit| truth(lit.atom() as usize) == lit.truth())
    });
    match semantics {
        Semantics::Wfs => {
            let model = WellFounded::new(ground).model(&[], budget)?;
            let [atoms, undefined] = [Some(true), None]
                .map(|truth| atoms_where(ground, |atom| model.truth[atom] == truth));
            found.extend(
                (!model.violates(ground) && meets(&|atom| model.truth[atom] == Some(true)))
                    .then_some(Choice { atoms, undefined, assumed: Vec::new() }),
            );
        }
        Semantics::Mh => {
            let mut models = hypotheses::Models::new(ground, budget);
            while found.len() < most && models.advance()? {
                found.extend(meets(&|atom| models.truth[atom]).then(|| choice_of(&models, ground)));
            }
        }
        _ => {
            let mut stable = Stable::new(ground, budget)?;
            while found.len() < most
                && let Some(atoms) = next_model(&mut stable, required)?
            {
                found.push(Choice {
                    atoms: atoms.into_iter().map(|atom| ground.atom(atom)).collect(),
                    ..Choice::default()
                });
            }
        }
    }
    Ok(found)
}

/// The wanted atoms that are answers.
#[derive(Default)]
pub struct Decided {
    pub answers: Vec<AtomId>,
    pub undefined: Vec<AtomId>,
    /// For some brave answers, a sub-model that has them.
    pub witnesses: Vec<(AtomId, Choice)>,
}

const MOST_WITNESSES: usize = 100;

pub struct Question<'a, 'l> {
    pub ground: &'a Ground,
    pub wanted: &'a [bool],
    pub brave: bool,
    pub listener: &'a mut Listener<'l>,
    pub budget: &'a Budget,
}

/// Each gives `None` if there is no model.
impl Question<'_, '_> {
    pub fn well_founded(&mut self) -> Result<Option<Decided>, Stop> {
        let (ground, model) = (self.ground, WellFounded::new(self.ground).model(&[], self.budget)?);
        let undefined =
            (0..ground.atoms.len() as AtomId).filter(|&atom| model.truth[atom as usize].is_none());
        let mut decided = Decided::default();
        for atom in model.order.iter().copied().chain(undefined) {
            let truth = model.truth[atom as usize];
            self.listener.emit(0, || Event::Settled { atom: ground.atom(atom), truth });
            let list = if truth.is_some() { &mut decided.answers } else { &mut decided.undefined };
            list.extend((self.wanted[atom as usize] && truth != Some(false)).then_some(atom));
        }
        Ok((!model.violates(ground)).then_some(decided))
    }

    /// An atom is in some model exactly when its falsity is not in all.
    pub fn stable(&mut self) -> Result<Option<Decided>, Stop> {
        let (mut decided, brave) = (Decided::default(), self.brave);
        for (atoms, part) in self.ground.parts() {
            let local: Vec<AtomId> = (0..atoms.len() as AtomId)
                .filter(|&at| self.wanted[atoms[at as usize] as usize])
                .collect();
            let candidates = local.iter().map(|&atom| Lit::new(atom, !brave)).collect();
            let found = |model: &[bool], _: &[Lit]| {
                self.listener.emit(0, || Event::Model(atoms_where(&part, |atom| model[atom])))
            };
            let Some(shared) = backbone(&mut Stable::new(&part, self.budget)?, candidates, found)?
            else {
                return Ok(None);
            };
            let holds =
                |&atom: &AtomId| shared.binary_search(&Lit::new(atom, !brave)).is_ok() != brave;
            decided
                .answers
                .extend(local.into_iter().filter(holds).map(|atom| atoms[atom as usize]));
        }
        Ok(Some(decided))
    }

    /// Looks only at the rules that the wanted atoms and the negative clauses depend on.
    pub fn minimal_hypotheses(&mut self) -> Result<Option<Decided>, Stop> {
        let (mut decided, roots) = (
            Decided::default(),
            (0..self.wanted.len() as AtomId).filter(|&atom| self.wanted[atom as usize]),
        );
        for component in relevant_parts(self.ground, roots) {
            let (part, global) = (self.ground.extract(&component), |at: usize| component.atoms[at]);
            let mut open: Vec<usize> =
                (0..part.atoms.len()).filter(|&at| self.wanted[global(at) as usize]).collect();
            let (mut models, mut any) = (hypotheses::Models::new(&part, self.budget), false);
            while !(any && open.is_empty()) && models.advance()? {
                any = true;
                self.listener.emit(0, || Event::Assume(choice_of(&models, &part).assumed));
                self.listener.emit(1, || Event::Model(choice_of(&models, &part).atoms));
                for atom in open
                    .extract_if(.., |at| models.truth[*at] == self.brave)
                    .map(global)
                    .filter(|_| self.brave)
                {
                    decided.answers.push(atom);
                    decided.witnesses.extend(
                        (decided.witnesses.len() < MOST_WITNESSES)
                            .then(|| (atom, choice_of(&models, &part))),
                    );
                }
            }
            if !any {
                return Ok(None);
            }
            decided.answers.extend(open.into_iter().map(global).filter(|_| !self.brave));
        }
        Ok(Some(decided))
    }
}
