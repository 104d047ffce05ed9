//! Checks the JSON of a proof against the program's text, trusting nothing that the product says.

use serde_json::Value as Json;

use super::oracle::{Instance, Model, instances, minimal_models};
use super::syntax::{Program, Term};
use crate::sandbox::strings;

pub struct Checker<'a> {
    pub program: &'a Program,
    pub universe: &'a [Term],
    /// A refutation has none.
    pub goal: Option<&'a str>,
}

type Checked<T = ()> = Result<T, String>;

fn require(holds: bool, fault: &str, part: &Json) -> Checked {
    if holds { Ok(()) } else { Err(format!("{fault}: {part}")) }
}

fn items(json: &Json) -> &[Json] {
    json.as_array().unwrap()
}

impl Checker<'_> {
    pub fn check(&self, proof: &Json) -> Checked {
        self.branch(proof, Model::new())
    }

    fn instance(&self, step: &Json) -> Checked<Instance> {
        let [heads, body] = ["heads", "body"].map(|key| strings(&step[key]).into_iter().collect());
        let (claimed, cited) =
            (Instance { heads, body }, self.program.cited(step["by"].as_str().unwrap()));
        let is_instance = instances([cited], self.universe).contains(&claimed);
        require(is_instance, "no instance of the cited clause", step).map(|()| claimed)
    }

    /// The heads of a step whose body is known.
    fn apply(&self, step: &Json, known: &Model) -> Checked<Model> {
        let Instance { heads, body } = self.instance(step)?;
        require(body.is_subset(known), "a premise is not proved", step).map(|()| heads)
    }

    fn branch(&self, branch: &Json, mut known: Model) -> Checked {
        for step in items(&branch["steps"]) {
            let heads = self.apply(step, &known)?;
            require(heads.len() == 1, "a plain step needs exactly one head", step)?;
            known.extend(heads);
        }
        let end = &branch["end"];
        let has_goal = |model: &Model| self.goal.is_some_and(|goal| model.contains(goal));
        match end["kind"].as_str().unwrap() {
            "goal" => require(has_goal(&known), "the goal is not reached", branch),
            "clash" => require(self.apply(&end["step"], &known)?.is_empty(), "no clash", end),
            "split" => {
                self.apply(&end["step"], &known)?;
                let (heads, cases) = (strings(&end["step"]["heads"]), items(&end["cases"]));
                require(heads.len() == cases.len(), "a case is missing", end)?;
                heads.into_iter().zip(cases).try_for_each(|(head, case)| {
                    self.branch(case, known.iter().cloned().chain([head]).collect())
                })
            }
            "together" => {
                let fact = |atom| Ok(Instance { heads: [atom].into(), body: Model::new() });
                let listed = items(&end["instances"]).iter().map(|step| self.instance(step));
                let all: Vec<_> =
                    known.into_iter().map(fact).chain(listed).collect::<Checked<_>>()?;
                require(minimal_models(&all).iter().all(has_goal), "a model lacks the goal", end)
            }
            _ => require(false, "an unknown kind of end", end),
        }
    }
}
