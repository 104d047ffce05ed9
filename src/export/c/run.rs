//! `--engine c`: builds the generated solver, runs it, and reads its answers back.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use crate::engine::{Outcome, Problem, Status};
use crate::export::Refusal;
use crate::logic::{Budget, Limit, Number, Operator, Stop, Symbols, Table, Value};
use crate::pipeline::{Goal, Pipeline};

enum Failure {
    Stopped(Stop),
    Refused(Refusal),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        refused(
            format!("the generated solver could not be run: {error}"),
            "check the folder for temporary files",
        )
    }
}

fn refused(message: String, help: &'static str) -> Failure {
    Failure::Refused(Refusal { message, help, place: None })
}

pub fn solve(
    problem: &Problem,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Outcome, Refusal> {
    let pipeline = problem.pipeline(symbols, budget).map_err(Failure::Stopped);
    match pipeline.and_then(|pipeline| build_and_run(problem, &pipeline, symbols, budget)) {
        Ok(outcome) => Ok(outcome),
        Err(Failure::Stopped(stop)) => Ok(Outcome::of(Status::stopped(stop))),
        Err(Failure::Refused(refusal)) => Err(refusal),
    }
}

fn build_and_run(
    problem: &Problem,
    pipeline: &Pipeline,
    symbols: &mut Symbols,
    budget: &Budget,
) -> Result<Outcome, Failure> {
    // Values are written as their handles, which read back whatever their text is.
    let source = super::export(pipeline, "one query", &|value| format!("#{}", value.0), symbols)
        .map_err(Failure::Refused)?;
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let solver = path(&format!("solver{}", std::env::consts::EXE_SUFFIX));
    fs::write(path("solver.c"), source)?;
    budget.enter("compile");
    compile(&path("solver.c"), &solver, &path("log"), budget)?;
    budget.enter("run");
    let mut command = Command::new(&solver);
    command.args(problem.options.count_only.then_some("--count"));
    let exit = wait(
        command.stdout(File::create(path("out"))?).stderr(File::create(path("log"))?),
        budget,
    )?;
    let mut outcome = Outcome::default();
    let log = fs::read_to_string(path("log"))?;
    match exit.code() {
        Some(0) => {}
        Some(4) => return Ok(Outcome::of(Status::Inconsistent)),
        _ => outcome.status.doubt(format!(
            "in the generated solver, {}",
            log.rsplit("incomplete: ").next().unwrap_or("").trim()
        )),
    }
    if log.contains("no value") {
        outcome.notes.push("instances whose arithmetic has no value were left out".into());
    }
    read_answers(&fs::read_to_string(path("out"))?, problem, symbols, &mut outcome);
    Ok(outcome)
}

fn compile(source: &Path, solver: &Path, log: &Path, budget: &Budget) -> Result<(), Failure> {
    let compiler =
        std::env::var("CC").ok().filter(|cc| !cc.trim().is_empty()).unwrap_or("cc".into());
    let mut words = compiler.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or("cc"));
    command.args(words).args(["-std=c99", "-O2", "-o"]).args([solver, source]);
    let help = "install a C compiler or name one in CC; the built-in engine needs none";
    match wait(command.stdout(Stdio::null()).stderr(File::create(log)?), budget) {
        Ok(exit) if exit.success() => Ok(()),
        Ok(_) => Err(refused(
            format!(
                "`{compiler}` failed: {}",
                fs::read_to_string(log)?.lines().next().unwrap_or("")
            ),
            help,
        )),
        Err(Failure::Refused(_)) => {
            Err(refused(format!("the C compiler `{compiler}` cannot be started"), help))
        }
        Err(stopped) => Err(stopped),
    }
}

/// Runs a program under the budget's limits of time and memory.
fn wait(command: &mut Command, budget: &Budget) -> Result<ExitStatus, Failure> {
    let mut child = command.stdin(Stdio::null()).spawn()?;
    let mut system = sysinfo::System::new().ok();
    let pid = sysinfo::Pid::from_u32(child.id());
    loop {
        let exit = child.try_wait()?;
        let size = system.as_mut().and_then(|system| {
            let _ = system.refresh_processes(sysinfo::ProcessesToUpdate::Some(&[pid]), true);
            system.process(pid).map(sysinfo::Process::memory)
        });
        let too_large = size.is_some_and(|size| !budget.allows(size));
        if let Some(stop) = budget
            .poll()
            .err()
            .or(too_large.then(|| budget.stop(Limit::Memory(budget.memory_limit()))))
        {
            let _ = child.kill().and_then(|()| child.wait());
            return Err(Failure::Stopped(stop));
        }
        match exit {
            Some(exit) => return Ok(exit),
            None => std::thread::sleep(Duration::from_millis(2)),
        }
    }
}

fn read_answers(text: &str, problem: &Problem, symbols: &mut Symbols, outcome: &mut Outcome) {
    let Goal::Pattern { atom, named } = &problem.goal else { return };
    if problem.options.count_only {
        outcome.count = text.trim().parse().unwrap_or(0);
        return;
    }
    let mut table = Table::new(atom.pred, named.len());
    for line in text.lines().filter(|&line| line != "false") {
        let fields = line.split('\t').filter(|&field| field != "true");
        let row: Option<Vec<Value>> = fields.map(|field| read_term(field, symbols)).collect();
        match row {
            Some(row) if row.len() == named.len() => table.push(&row, None),
            _ => outcome.status.doubt("the generated solver printed a line that is no answer"),
        }
    }
    outcome.count = table.len() as u64;
    outcome.answers.push(table);
}

/// Reads such a text as `#7(#3,1/2)`.
fn read_term(field: &str, symbols: &mut Symbols) -> Option<Value> {
    let mut values = Vec::new();
    // Where the arguments of each unfinished term start among the values, after its functor.
    let mut starts = Vec::new();
    for piece in field.split_inclusive(['(', ',', ')']) {
        let constant = piece.trim_end_matches(['(', ',', ')']);
        if !constant.is_empty() {
            values.push(read_constant(constant, symbols)?);
        }
        if piece.ends_with('(') {
            starts.push(values.len());
        } else if piece.ends_with(')') {
            let args = values.split_off(starts.pop()?);
            let functor = values.pop()?;
            values.push(symbols.compound(functor, &args));
        }
    }
    values.pop().filter(|_| starts.is_empty())
}

fn read_constant(text: &str, symbols: &mut Symbols) -> Option<Value> {
    if let Some(handle) = text.strip_prefix('#') {
        return handle.parse().ok().filter(|&at: &u32| (at as usize) < symbols.count()).map(Value);
    }
    let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
    let number = Number::parse(top).ok()?.apply(Operator::Divide, &Number::parse(bottom).ok()?);
    Some(symbols.number(number.ok()?))
}
