//! The command line.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

use crate::engine::{Engine, Semantics};
use crate::export::Target;
use crate::lang::Language;
use crate::logic::Diagnostic;
use crate::session::Session;
use crate::session::settings::name_of;
use crate::view::answers::Format;

const EXIT_STATUS: &str = "Exit status: 0 answered in full; 1 bad input; 2 bad call; \
    3 a limit was reached or the result may be incomplete; 4 the knowledge base is inconsistent.";

/// A reasoner that shows its work. Without a command it opens the shell.
#[derive(Parser)]
#[command(name = "qa-repl", version, after_help = EXIT_STATUS, max_term_width = 80)]
pub struct Arguments {
    #[command(subcommand)]
    pub call: Option<Call>,
    /// Files to load into the shell
    pub files: Vec<PathBuf>,
    /// Use the plain line editor
    #[arg(long)]
    pub plain: bool,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
#[command(next_help_heading = "Options of every command")]
pub struct Options {
    /// How results are written
    #[arg(long, global = true)]
    format: Option<Format>,
    /// Only the number of answers or models
    #[arg(long, global = true)]
    count: bool,
    /// What answers a query
    #[arg(long, global = true)]
    engine: Option<Engine>,
    /// What `not` means where it loops
    #[arg(long, global = true)]
    semantics: Option<Semantics>,
    /// What relative IRIs start from [default: the file's own address]
    #[arg(long, global = true, value_name = "IRI")]
    base: Option<String>,
    /// Answers that hold in some model, not in all
    #[arg(long, global = true)]
    brave: bool,
    /// Stop after this time
    #[arg(long, global = true, value_name = "SECONDS")]
    timeout: Option<String>,
    /// Stop at this size, such as 500M [default: half of the machine's memory]
    #[arg(long, global = true, value_name = "SIZE")]
    max_memory: Option<String>,
    /// The files' language, where their extension does not tell
    #[arg(long, global = true, value_name = "NAME")]
    lang: Option<Language>,
    /// Any setting of the shell, such as unfold=off
    #[arg(long, global = true, value_name = "NAME=VALUE")]
    set: Vec<String>,
}

#[derive(Args)]
pub struct Files {
    /// The knowledge base: files, or names of built-in examples
    #[arg(required = true)]
    pub files: Vec<PathBuf>,
}

#[derive(Args)]
pub struct Asked {
    #[command(flatten)]
    pub files: Files,
    /// The query [default: the files' own]
    #[arg(short, long, allow_hyphen_values = true)]
    pub query: Vec<String>,
}

#[derive(Subcommand)]
pub enum Call {
    /// Answer queries
    Ask(Asked),
    /// Parse and lint, without reasoning
    Check(Files),
    /// Show one stage of the pipeline
    Stage {
        /// Such as unfold, support, address or c; `all` lists them with their sizes
        name: String,
        #[command(flatten)]
        asked: Asked,
    },
    /// List the models
    Models {
        #[command(flatten)]
        files: Files,
        /// At most so many
        #[arg(long, value_name = "N")]
        limit: Option<usize>,
    },
    /// List every fact that follows and was not stated
    Derive(Files),
    /// Prove an atom, or refute an inconsistent knowledge base
    Why(Asked),
    /// Show a model without an atom, and the nearest misses
    Whynot(Asked),
    /// Decide a TPTP problem, and print its SZS status
    Prove { file: PathBuf },
    /// Write the problem as a program for another tool
    Export {
        /// The language to write
        #[arg(long)]
        to: Target,
        #[command(flatten)]
        asked: Asked,
        /// Where to write it [default: standard output]
        #[arg(short, long, value_name = "OUT")]
        output: Option<PathBuf>,
    },
    /// Run a notebook or a lesson
    Run(Run),
    /// The Jupyter kernel
    #[command(subcommand)]
    Kernel(Kernel),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Args)]
pub struct Run {
    /// A Markdown file, or the name of a built-in lesson
    pub notebook: String,
    /// Show how the outputs differ from the saved ones, and exit 1 if any does
    #[arg(long, group = "action")]
    pub check: bool,
    /// Rewrite the outputs in the file
    #[arg(long, group = "action")]
    pub update: bool,
    /// Write one self-contained web page
    #[arg(long, group = "action", value_name = "OUT")]
    pub html: Option<PathBuf>,
    /// Write a Jupyter notebook
    #[arg(long, group = "action", value_name = "OUT")]
    pub ipynb: Option<PathBuf>,
    /// Let its cells write files and start the C compiler
    #[arg(long)]
    pub trust: bool,
}

#[derive(Subcommand)]
pub enum Kernel {
    /// Register the kernel with Jupyter
    Install {
        /// Install under PREFIX/share/jupyter [default: for this user]
        #[arg(long)]
        prefix: Option<PathBuf>,
        /// Let cells write files and start the C compiler
        #[arg(long)]
        trust: bool,
    },
    /// Serve one connection; Jupyter calls this
    Start {
        connection_file: PathBuf,
        /// Let cells write files and start the C compiler
        #[arg(long)]
        trust: bool,
    },
}

impl Options {
    /// The options that are settings, as names and values.
    pub fn settings(&self) -> Result<Vec<(String, String)>, Diagnostic> {
        let named = [
            ("format", self.format.as_ref().map(name_of)),
            ("engine", self.engine.as_ref().map(name_of)),
            ("semantics", self.semantics.as_ref().map(name_of)),
            ("base", self.base.clone()),
            ("timeout", self.timeout.clone()),
            ("max-memory", self.max_memory.clone()),
        ];
        let mut settings = Vec::new();
        for pair in &self.set {
            let Some((name, value)) = pair.split_once('=') else {
                let error = Diagnostic::error(format!("`--set {pair}` has no value"));
                return Err(error.help("write --set NAME=VALUE"));
            };
            settings.push((name.into(), value.into()));
        }
        // These come last, so an option of its own wins over `--set`.
        settings.extend(named.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
        Ok(settings)
    }

    pub fn apply(&self, session: &mut Session) -> Result<(), Diagnostic> {
        let settings = &mut session.settings;
        settings.engine.count_only = self.count;
        settings.engine.brave = self.brave;
        settings.read.language = self.lang;
        self.settings()?.iter().try_for_each(|(name, value)| settings.set(name, value))
    }
}
