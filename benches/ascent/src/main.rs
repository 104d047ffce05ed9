//! `ascent-peer WORKLOAD FILE` prints the number of answers of a Datalog workload.

mod facts;

use std::error::Error;

use ascent::ascent;
use facts::{Facts, Symbol};

ascent! {
    struct Closure;
    relation edge(Symbol, Symbol);
    relation path(Symbol, Symbol);
    path(x, y) <-- edge(x, y);
    path(x, z) <-- edge(x, y), path(y, z);
}

ascent! {
    struct Generation;
    relation parent(Symbol, Symbol);
    relation sg(Symbol, Symbol);
    sg(x, y) <-- parent(x, p), parent(y, p), if x != y;
    sg(x, y) <-- parent(x, a), sg(a, b), parent(y, b);
}

ascent! {
    struct Pointers;
    relation addr(Symbol, Symbol);
    relation assign(Symbol, Symbol);
    relation load(Symbol, Symbol);
    relation store(Symbol, Symbol);
    relation pts(Symbol, Symbol);
    pts(x, y) <-- addr(x, y);
    pts(x, y) <-- assign(x, z), pts(z, y);
    pts(x, y) <-- load(x, p), pts(p, z), pts(z, y);
    pts(z, y) <-- store(p, x), pts(p, z), pts(x, y);
}

// The rules of `path`, rewritten for the query `path(n0, Y)`.
ascent! {
    struct Reach;
    relation edge(Symbol, Symbol);
    relation start(Symbol);
    relation reached(Symbol);
    reached(y) <-- start(x), edge(x, y);
    reached(z) <-- reached(y), edge(y, z);
}

/// Runs a program on its inputs and counts one relation. The exit frees the memory.
macro_rules! count {
    ($answers:ident of $program:ident { $($input:ident: $rows:expr),+ }) => {{
        let program = Box::leak(Box::new($program::default()));
        $(program.$input = $rows;)+
        program.run();
        program.$answers.len()
    }};
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [workload, file] = arguments.as_slice() else {
        return Err("usage: ascent-peer WORKLOAD FILE".into());
    };
    let text = std::fs::read_to_string(file)?;
    let mut facts = Facts::read(&text)?;
    let answers = match workload.as_str() {
        "closure" => count!(path of Closure { edge: facts.take("edge") }),
        "staff" => count!(path of Closure { edge: facts.take("boss") }),
        "generation" => count!(sg of Generation { parent: facts.take("parent") }),
        "pointers" => count!(pts of Pointers {
            addr: facts.take("addr"),
            assign: facts.take("assign"),
            load: facts.take("load"),
            store: facts.take("store")
        }),
        "reach" => count!(reached of Reach {
            edge: facts.take("edge"),
            start: vec![(facts.symbol("n0"),)]
        }),
        _ => return Err(format!("no workload is called `{workload}`").into()),
    };
    println!("{answers}");
    Ok(())
}
