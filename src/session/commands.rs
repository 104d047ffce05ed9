//! The commands, as rows of one table. Help, completion and the reference page all come from it.

use super::{Done, Session, did_you_mean};
use crate::logic::Diagnostic;
use crate::logic::diagnostic::nearest;
use crate::view::Doc;
use crate::view::highlight::is_command;

/// What Tab offers after the command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Completes {
    Nothing,
    Files,
    Predicates,
    Stages,
    Settings,
    Topics,
    Lessons,
    Words(&'static [&'static str]),
}

pub struct Command {
    pub name: &'static str,
    /// As the help shows them. A `[` at the start means that all may be left out.
    pub arguments: &'static str,
    pub summary: &'static str,
    pub details: &'static str,
    pub completes: Completes,
    /// Whether `:save` keeps it in the notebook.
    pub saved: bool,
    pub run: fn(&mut Session, &str) -> Done,
}

const fn command(
    name: &'static str,
    arguments: &'static str,
    completes: Completes,
    run: fn(&mut Session, &str) -> Done,
    summary: &'static str,
    details: &'static str,
) -> Command {
    Command { name, arguments, summary, details, completes, saved: true, run }
}

impl Command {
    const fn unsaved(self) -> Self {
        Self { saved: false, ..self }
    }

    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.arguments).trim_end().into()
    }
}

use Completes::{Files, Lessons, Nothing, Predicates, Settings, Stages, Topics, Words};

pub const PICTURES: [&str; 4] = ["graph", "bits", "search", "proof"];

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    command("load", "FILE...", Files, Session::load_command,
        "add a file or a built-in example",
        "A file of that name wins over the example. Loading a file again replaces its clauses. \
         A table takes `as NAME` and the options header=, delimiter=, skip= and decimal=."),
    command("reload", "[FILE]", Files, Session::reload,
        "read the loaded files again", "Each file's clauses are replaced. What you typed stays."),
    command("edit", "[FILE]", Files, Session::edit,
        "open a file in $EDITOR, then load it", "Without a file, the one loaded last.").unsaved(),
    command("list", "[NAME]", Predicates, Session::list,
        "show the clauses", "With a name, or name/arity, only those that define that predicate."),
    command("retract", "WHAT", Predicates, Session::retract,
        "remove clauses",
        "WHAT is a clause, a fact (its variables match anything), name/arity, or `entry N`."),
    command("undo", "", Nothing, Session::undo, "take back the last change to the clauses", ""),
    command("reset", "", Nothing, Session::reset,
        "forget all clauses", "Settings stay, and `:undo` brings the clauses back."),
    command("possible", "QUERY", Predicates, Session::possible,
        "the answers that hold in some model",
        "A plain query gives those that hold in every model."),
    command("compare", "[QUERY]", Predicates, Session::compare,
        "a query under wfs, stable and mh", "The three semantics of `not`, side by side."),
    command("lang", "[NAME]", Words(&["qa", "pl", "n3", "psoa", "tptp"]), Session::language_command,
        "the language of entries and answers",
        "At first it is that of the first file loaded. In each, a query starts with `?-`."),
    command("models", "[N]", Nothing, Session::models_command,
        "list the models",
        "Minimal ones, or those of the semantics that is set. With N, at most so many."),
    command("why", "[ATOM]", Predicates, Session::why_command,
        "show a proof",
        "With variables, the first answer is proved. Without an atom: the refutation of an \
         inconsistent knowledge base, or else the last query."),
    command("whynot", "ATOM", Predicates, Session::why_not_command,
        "show a model without the atom",
        "For each clause that could give the atom, its nearest miss in that model."),
    command("stage", "[NAME]", Stages, Session::stage_command,
        "show the pipeline, or one stage of it",
        "It is for the last query, else the file's own, else all predicates. `:help stages` \
         lists them."),
    command("trace", "on|off [WORD...]", Words(&["on", "off"]), Session::trace_command,
        "print each step of a query",
        "Words after `on` filter the steps: predicates, and the kinds fact, fire, open, force, \
         split, close, model, candidates, call, choose and answer."),
    command("step", "[QUERY]", Predicates, Session::step_command,
        "walk through a query step by step",
        "Then type n (or Enter) for next, b for back, m for the model, c to continue to the \
         end, q to quit."),
    command("picture", "KIND [QUERY] [> FILE]", Words(&PICTURES), Session::picture_command,
        "draw the graph, bits, search or proof", "`> FILE.svg` or `> FILE.dot` saves it."),
    command("stats", "", Nothing, Session::stats,
        "time and memory of the last query",
        "By stage, by rule and by predicate. A notebook leaves the times out."),
    command("more", "[all]", Words(&["all"]), Session::more, "go on with output that was cut", ""),
    command("export", "TARGET [FILE]", Words(&["c", "prolog", "asp", "tptp", "qa"]),
        Session::export_command,
        "write the problem for another tool", "Without a file it is shown.").unsaved(),
    command("set", "[NAME [VALUE]]", Settings, Session::set_command,
        "show or change a setting", "`:help settings` explains them."),
    command("save", "FILE.md", Files, Session::save,
        "keep this session as a notebook", "It asks before it overwrites a file.").unsaved(),
    command("open", "FILE.md", Files, Session::open,
        "resume a notebook",
        "Its cells are run; they may not write files or start programs.").unsaved(),
    command("recover", "", Nothing, Session::recover,
        "resume a session that ended abruptly", "").unsaved(),
    command("lesson", "[NAME|stop]", Lessons, Session::lesson_command,
        "list the lessons, or take one",
        "NAME may also be a notebook file. Enter goes on, and you can try things \
         in between.").unsaved(),
    command("next", "", Nothing, Session::next_cell, "go on with the lesson", "").unsaved(),
    command("check", "", Nothing, Session::check_exercise,
        "check your attempt at an exercise", "").unsaved(),
    command("solution", "", Nothing, Session::solve_exercise,
        "show the exercise's solution", "").unsaved(),
    command("examples", "", Nothing, Session::examples, "list the built-in examples", ""),
    command("help", "[TOPIC]", Topics, Session::help,
        "this list, or more on a command or topic", ""),
    command("quit", "", Nothing, quit, "leave (so does Ctrl-D)", "").unsaved(),
];

fn quit(session: &mut Session, _: &str) -> Done {
    session.quit = true;
    Ok(Doc::default())
}

const ALIASES: [(&str, &str); 6] =
    [("q", "quit"), ("exit", "quit"), ("h", "help"), ("?", "help"), ("l", "load"), ("r", "reload")];

/// The command of an entry that starts with `:`, and the text after its name.
pub fn find(entry: &str) -> Result<(&'static Command, &str), Diagnostic> {
    let entry = entry.trim().trim_start_matches(':');
    let (word, argument) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    let name = word.trim_end_matches('.');
    let Some(command) = named(&format!(":{word}")) else {
        let names = || COMMANDS.iter().map(|command| command.name);
        let near = nearest(name, names()).or_else(|| names().find(|other| other.starts_with(name)));
        let help = did_you_mean(near.map(|near| format!(":{near}")), "`:help` lists the commands");
        return Err(Diagnostic::error(format!("there is no command :{name}")).help(help));
    };
    let argument = argument.trim();
    let optional = command.arguments.starts_with('[');
    if !optional && argument.is_empty() != command.arguments.is_empty() {
        let problem =
            if argument.is_empty() { "needs more after it" } else { "takes nothing after it" };
        return Err(Diagnostic::error(format!(":{name} {problem}"))
            .help(format!("write {}", command.usage())));
    }
    Ok((command, argument))
}

pub fn is(entry: &str, name: &str) -> bool {
    is_command(entry) && find(entry).is_ok_and(|(command, _)| command.name == name)
}

pub fn by_name(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name == name)
}

/// The command that an entry starts with, whatever follows it.
pub fn named(entry: &str) -> Option<&'static Command> {
    let word = entry.split_whitespace().next()?.strip_prefix(':')?.trim_end_matches('.');
    let alias = ALIASES.iter().find(|&&(alias, _)| alias == word);
    by_name(alias.map_or(word, |&(_, name)| name))
}

/// What a newcomer means by a word alone, with neither a colon nor a full stop.
pub fn bare(entry: &str) -> Option<&'static str> {
    match entry.trim() {
        "help" => Some(":help"),
        "quit" | "exit" => Some(":quit"),
        _ => None,
    }
}
