//! The list predicates that Prolog courses take for granted. A knowledge base that defines one of
//! these names keeps its own.

use std::sync::Arc;

use crate::lang::{ReadOptions, Reader};
use crate::logic::source::Origin;
use crate::logic::terms::Called;
use crate::logic::{Atom, Budget, Clause, Constant, Literal, Number, Pred, Role, Symbols, Value};

const CLAUSES: &str = "
member(X, [X | _]).
member(X, [_ | Rest]) :- member(X, Rest).
append([], List, List).
append([X | Front], Back, [X | Whole]) :- append(Front, Back, Whole).
";
const LONGEST_RANGE: i64 = 10_000_000;

pub fn has(pred: Pred, symbols: &Symbols) -> bool {
    let signature = (symbols.get(symbols.pred_symbol(pred)), symbols.arity(pred));
    symbols.role(pred) == Role::User
        && matches!(
            signature,
            (Constant::Name("member" | "length"), 2) | (Constant::Name("append" | "between"), 3)
        )
}

/// The clauses of a predicate that the library [`has`].
pub fn define(pred: Pred, symbols: &mut Symbols) -> Vec<Arc<Clause>> {
    let name = symbols.pred_name(pred).to_string();
    let arity = symbols.arity(pred);
    if name == "length" || name == "between" {
        let body = vec![Literal::Atom(Atom::general(symbols.builtin(&name, arity, call), arity))];
        let vars = ["A", "B", "C"][..arity].iter().map(|name| symbols.name(name)).collect();
        let heads = vec![Atom::general(pred, arity)];
        return vec![Arc::new(Clause { heads, body, vars, place: None })];
    }
    let budget = Budget::default();
    let mut reader = Reader::new(symbols, &budget);
    // Only a budget could stop the reading, and this one has no limits.
    let _ = reader.read_text("library.qa", Origin::Text, CLAUSES, &ReadOptions::default());
    let own = reader
        .units
        .iter()
        .flat_map(|unit| &unit.clauses)
        .filter(|clause| clause.heads[0].pred == pred);
    own.map(|clause| Arc::new(Clause { place: None, ..(**clause).clone() })).collect()
}

/// `between/3` and `length/2`, told apart by their numbers of arguments.
fn call(symbols: &mut Symbols, name: &str, args: &[Value], last: bool) -> Called {
    let integers: Vec<Option<i64>> = args.iter().map(|&arg| symbols.integer(arg)).collect();
    match (args, &integers[..]) {
        (_, &[Some(low), Some(high), Some(given)]) => {
            Called::test((low..=high).contains(&given), args)
        }
        (&[from, to, _], &[Some(low), Some(high), _])
            if high.saturating_sub(low) < LONGEST_RANGE =>
        {
            let row = |number| vec![from, to, symbols.number(Number::Int(number))];
            Called::Rows((low..=high).map(row).collect())
        }
        (&[list, _], _) if let Some(items) = symbols.items(list) => {
            Called::Rows(vec![vec![list, symbols.number(Number::Int(items.len() as i64))]])
        }
        (_, &[_, Some(..0)]) => Called::Rows(Vec::new()),
        (&[_, length], &[_, Some(count)]) if count < LONGEST_RANGE => {
            let items: Vec<Value> =
                (0..count as u32).map(|index| symbols.variable(index)).collect();
            Called::Rows(vec![vec![symbols.list(&items, None), length]])
        }
        _ if last => Called::Unknown(format!(
            "`{name}` was called without the values it needs, \
             or for more than {LONGEST_RANGE} items"
        )),
        _ => Called::Wait,
    }
}
