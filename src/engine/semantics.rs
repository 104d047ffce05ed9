//! What a ground program's models are under each semantics, and which atoms they share.

use super::ground::{AtomId, Component, Ground, Lit, true_atoms};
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
    match semantics {
        Semantics::Wfs => Ok(Vec::from_iter(well_founded_model(ground, required, budget)?)),
        Semantics::Mh => hypotheses_models(ground, required, most, budget),
        _ => stable_models(ground, required, most, budget),
    }
}

fn well_founded_model(
    ground: &Ground,
    required: &[Lit],
    budget: &Budget,
) -> Result<Option<Choice>, Stop> {
    let model = WellFounded::new(ground).model(&[], budget)?;
    let is_true = |atom: usize| model.truth[atom] == Some(true);
    let is_met = |lit: &Lit| is_true(lit.atom() as usize) == lit.truth();
    if model.violates(ground) || !required.iter().all(is_met) {
        return Ok(None);
    }
    Ok(Some(Choice {
        atoms: atoms_where(ground, is_true),
        assumed: Vec::new(),
        undefined: atoms_where(ground, |atom| model.truth[atom].is_none()),
    }))
}

fn hypotheses_models(
    ground: &Ground,
    required: &[Lit],
    most: usize,
    budget: &Budget,
) -> Result<Vec<Choice>, Stop> {
    let mut models = hypotheses::Models::new(ground, budget);
    let mut found = Vec::new();
    while found.len() < most && models.advance()? {
        if required.iter().all(|lit| lit.holds_in(&models.truth)) {
            found.push(choice_of(&models, ground));
        }
    }
    Ok(found)
}

fn stable_models(
    ground: &Ground,
    required: &[Lit],
    most: usize,
    budget: &Budget,
) -> Result<Vec<Choice>, Stop> {
    let mut stable = Stable::new(ground, budget)?;
    let mut found = Vec::new();
    while found.len() < most
        && let Some(atoms) = next_model(&mut stable, required)?
    {
        let atoms = atoms.into_iter().map(|atom| ground.atom(atom)).collect();
        found.push(Choice { atoms, ..Choice::default() });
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

/// Which of the wanted atoms are in every model or, if `brave`, in some?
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
        let ground = self.ground;
        let model = WellFounded::new(ground).model(&[], self.budget)?;
        let undefined =
            (0..ground.atoms.len() as AtomId).filter(|&atom| model.truth[atom as usize].is_none());
        let mut decided = Decided::default();
        for atom in model.order.iter().copied().chain(undefined) {
            let truth = model.truth[atom as usize];
            self.listener.emit(0, || Event::Settled { atom: ground.atom(atom), truth });
            if self.wanted[atom as usize] {
                match truth {
                    Some(true) => decided.answers.push(atom),
                    Some(false) => {}
                    None => decided.undefined.push(atom),
                }
            }
        }
        Ok((!model.violates(ground)).then_some(decided))
    }

    /// An atom is in some model exactly when its falsity is not in all.
    pub fn stable(&mut self) -> Result<Option<Decided>, Stop> {
        let mut decided = Decided::default();
        let brave = self.brave;
        for (atoms, part) in self.ground.parts() {
            let local: Vec<AtomId> = (0..atoms.len() as AtomId)
                .filter(|&at| self.wanted[atoms[at as usize] as usize])
                .collect();
            let candidates = local.iter().map(|&atom| Lit::new(atom, !brave)).collect();
            let found = |model: &[bool], _: &[Lit]| {
                self.listener.emit(0, || Event::Model(atoms_where(&part, |atom| model[atom])))
            };
            let mut stable = Stable::new(&part, self.budget)?;
            let Some(shared) = backbone(&mut stable, candidates, found)? else { return Ok(None) };
            for atom in local {
                let is_shared = shared.binary_search(&Lit::new(atom, !brave)).is_ok();
                if is_shared != brave {
                    decided.answers.push(atoms[atom as usize]);
                }
            }
        }
        Ok(Some(decided))
    }

    /// Looks only at the rules that the wanted atoms and the negative clauses depend on.
    pub fn minimal_hypotheses(&mut self) -> Result<Option<Decided>, Stop> {
        let mut decided = Decided::default();
        for component in relevant_parts(self.ground, true_atoms(self.wanted)) {
            if !self.decide_by_hypotheses(&component, &mut decided)? {
                return Ok(None);
            }
        }
        Ok(Some(decided))
    }

    /// Goes through a component's models until no wanted atom is open. False if it has none.
    fn decide_by_hypotheses(
        &mut self,
        component: &Component,
        decided: &mut Decided,
    ) -> Result<bool, Stop> {
        let part = self.ground.extract(component);
        let global = |at: usize| component.atoms[at];
        let mut open: Vec<usize> =
            (0..part.atoms.len()).filter(|&at| self.wanted[global(at) as usize]).collect();
        let mut models = hypotheses::Models::new(&part, self.budget);
        let mut has_model = false;
        while !(has_model && open.is_empty()) && models.advance()? {
            has_model = true;
            self.listener.emit(0, || Event::Assume(choice_of(&models, &part).assumed));
            self.listener.emit(1, || Event::Model(choice_of(&models, &part).atoms));
            if !self.brave {
                open.retain(|&at| models.truth[at]);
                continue;
            }
            for atom in open.extract_if(.., |at| models.truth[*at]).map(global) {
                decided.answers.push(atom);
                if decided.witnesses.len() < MOST_WITNESSES {
                    decided.witnesses.push((atom, choice_of(&models, &part)));
                }
            }
        }
        if !self.brave {
            decided.answers.extend(open.into_iter().map(global));
        }
        Ok(has_model)
    }
}
