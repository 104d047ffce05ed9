//! Interned constants and predicates. The table only grows, so a handle stays valid for good.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::terms::Builtin;
use super::{Clause, Number, PredMap};

/// A constant. Two values are the same thing exactly when they are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub u32);

/// A predicate: a name with an arity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pred(pub u32);

/// What a [`Value`] stands for. Kinds are listed in the order that `<` and sorted answers use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Constant<'a> {
    /// A variable inside an answer that is not ground, numbered from 0 in that answer.
    Var(u32),
    Number(&'a Number),
    Name(&'a str),
    Str(&'a str),
    Iri(&'a str),
    /// A blank node of RDF.
    Blank(&'a str),
    /// A name that a translation made up, such as an object's identifier.
    Invented(&'a str),
    /// Something that is only known to exist: a Skolem symbol. It is never an answer.
    Witness(&'a str),
    /// A functor and its arguments.
    Compound(Value, &'a [Value]),
}

/// The kinds of constant that are a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Str,
    Iri,
    Blank,
    Invented,
    Witness,
}

impl Kind {
    fn of(self, text: &str) -> Constant<'_> {
        match self {
            Self::Name => Constant::Name(text),
            Self::Str => Constant::Str(text),
            Self::Iri => Constant::Iri(text),
            Self::Blank => Constant::Blank(text),
            Self::Invented => Constant::Invented(text),
            Self::Witness => Constant::Witness(text),
        }
    }
}

/// The functor of a list that is not empty, and the name of the empty one.
pub const CONS: &str = "[|]";
pub const NIL: &str = "[]";

/// Who made a predicate. Each role is a name space of its own, so no user's name can clash.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    User,
    /// Holds the answers of a query that is more than one plain atom.
    Answer,
    /// Holds every constant, for variables that nothing else binds.
    Universe,
    /// The part of a user's predicate that a query needs.
    Part(Pred),
    /// The argument values for which a part is needed.
    Need(Pred),
    /// The constants of many clauses that have one shape.
    Shape,
    /// A part of a join, without the variables that the rest does not need.
    Projection,
    /// A part of a user's statement that a clause cannot hold, such as a negated conjunction.
    Auxiliary,
    /// Computed by a function, and not by clauses.
    Builtin,
    /// Gathers the answers of another predicate into a list.
    Collect(Pred),
    /// An RDF triple whose predicate is a variable, in a body.
    Triple,
    /// The same, in a head.
    Asserted,
    /// A class or a slot of PSOA, in a picture.
    Topic,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Signature {
    name: Value,
    arity: u32,
    role: Role,
}

#[derive(Clone)]
enum Entry {
    Var(u32),
    Number(Number),
    Text {
        start: usize,
        len: u32,
        kind: Kind,
    },
    /// The functor is at `start` in `parts`, and its arguments follow it.
    Compound {
        start: usize,
        arity: u32,
        depth: u32,
        ground: bool,
    },
}

#[derive(Clone, Default)]
struct Entries {
    list: Vec<Entry>,
    text: String,
    parts: Vec<Value>,
}

#[derive(Clone, Default)]
pub struct Symbols {
    entries: Entries,
    /// Names of up to eight bytes, keyed by those bytes: loading facts then needs one cache miss
    /// for each name and not three.
    short_names: FxHashMap<u64, Value>,
    numbers: FxHashMap<Number, Value>,
    /// All other values, each with its hash, so that growing reads nothing else.
    others: HashTable<(Value, u32)>,
    signatures: Vec<Signature>,
    predicates: FxHashMap<Signature, Pred>,
    fresh: FxHashMap<&'static str, usize>,
    /// The clauses of each auxiliary predicate, by which it is written.
    pub meanings: PredMap<Vec<Clause>>,
    pub builtins: PredMap<Option<Builtin>>,
    /// The prefixes that abbreviate IRIs, each with what it stands for.
    pub prefixes: Vec<(String, String)>,
}

impl Entries {
    #[inline]
    fn get(&self, value: Value) -> Constant<'_> {
        match self.list[value.0 as usize] {
            Entry::Var(index) => Constant::Var(index),
            Entry::Number(ref number) => Constant::Number(number),
            Entry::Text { start, len, kind } => kind.of(&self.text[start..][..len as usize]),
            Entry::Compound { start, arity, .. } => {
                Constant::Compound(self.parts[start], &self.parts[start + 1..][..arity as usize])
            }
        }
    }

    fn push(&mut self, entry: Entry) -> Value {
        self.list.push(entry);
        Value(self.list.len() as u32 - 1)
    }

    fn text(&mut self, kind: Kind, text: &str) -> Entry {
        self.text.push_str(text);
        Entry::Text { start: self.text.len() - text.len(), len: text.len() as u32, kind }
    }

    /// How deep the term is, and whether it is ground.
    fn shape(&self, value: Value) -> (u32, bool) {
        match self.list[value.0 as usize] {
            Entry::Compound { depth, ground, .. } => (depth, ground),
            ref entry => (1, !matches!(entry, Entry::Var(_))),
        }
    }
}

fn short_hash(constant: Constant) -> u32 {
    FxBuildHasher.hash_one(constant) as u32
}

/// The hash table wants its entropy at both ends of 64 bits.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Symbols {
    /// The number of values so far; every value is below it.
    pub fn count(&self) -> usize {
        self.entries.list.len()
    }

    #[inline]
    pub fn integer(&self, value: Value) -> Option<i64> {
        match self.entries.list[value.0 as usize] {
            Entry::Number(Number::Int(int)) => Some(int),
            _ => None,
        }
    }

    #[inline]
    pub fn get(&self, value: Value) -> Constant<'_> {
        self.entries.get(value)
    }

    #[inline]
    pub fn name(&mut self, name: &str) -> Value {
        if name.len() > 8 || name.starts_with('\0') {
            return self.intern(Constant::Name(name), |entries| entries.text(Kind::Name, name));
        }
        let key = name.bytes().fold(0, |key, byte| key << 8 | u64::from(byte));
        *self.short_names.entry(key).or_insert_with(|| {
            let entry = self.entries.text(Kind::Name, name);
            self.entries.push(entry)
        })
    }

    pub fn string(&mut self, text: &str) -> Value {
        self.of_kind(Kind::Str, text)
    }

    pub fn of_kind(&mut self, kind: Kind, text: &str) -> Value {
        match kind {
            Kind::Name => self.name(text),
            _ => self.intern(kind.of(text), |entries| entries.text(kind, text)),
        }
    }

    pub fn variable(&mut self, index: u32) -> Value {
        self.intern(Constant::Var(index), |_| Entry::Var(index))
    }

    pub fn compound(&mut self, functor: Value, args: &[Value]) -> Value {
        self.intern(Constant::Compound(functor, args), |entries| {
            let shapes = args.iter().map(|&arg| entries.shape(arg));
            let (depth, ground) = shapes.fold((0, true), |a, b| (a.0.max(b.0), a.1 && b.1));
            let start = entries.parts.len();
            entries.parts.push(functor);
            entries.parts.extend_from_slice(args);
            Entry::Compound { start, arity: args.len() as u32, depth: depth + 1, ground }
        })
    }

    /// The term, if anything has made it so far.
    pub fn find(&self, wanted: Constant) -> Option<Value> {
        let hash = short_hash(wanted);
        let same = |&(value, other): &(Value, u32)| hash == other && self.get(value) == wanted;
        self.others.find(spread(hash), same).map(|entry| entry.0)
    }

    /// The first item and the rest of a list that is not empty.
    pub fn list_cell(&self, value: Value) -> Option<(Value, Value)> {
        match self.get(value) {
            Constant::Compound(functor, &[item, rest]) if self.text(functor) == CONS => {
                Some((item, rest))
            }
            _ => None,
        }
    }

    /// A constant has depth 1.
    pub fn depth(&self, value: Value) -> u32 {
        self.entries.shape(value).0
    }

    pub fn is_ground(&self, value: Value) -> bool {
        self.entries.shape(value).1
    }

    pub fn number(&mut self, number: Number) -> Value {
        *self
            .numbers
            .entry(number)
            .or_insert_with_key(|number| self.entries.push(Entry::Number(number.clone())))
    }

    fn intern(&mut self, wanted: Constant, make: impl FnOnce(&mut Entries) -> Entry) -> Value {
        self.find(wanted).unwrap_or_else(|| {
            let entry = make(&mut self.entries);
            let hash = short_hash(wanted);
            let value = self.entries.push(entry);
            self.others.insert_unique(spread(hash), (value, hash), |entry| spread(entry.1));
            value
        })
    }

    /// The text of a constant that is one; else empty.
    pub fn text(&self, value: Value) -> &str {
        match self.entries.list[value.0 as usize] {
            Entry::Text { start, len, .. } => &self.entries.text[start..][..len as usize],
            _ => "",
        }
    }

    /// The standard order. Compound terms go by arity, then functor, then arguments.
    pub fn compare(&self, mut a: Value, mut b: Value) -> Ordering {
        while a != b {
            let (first, second) = (self.get(a), self.get(b));
            let (Constant::Compound(f, xs), Constant::Compound(g, ys)) = (first, second) else {
                return first.cmp(&second);
            };
            if xs.len() != ys.len() {
                return xs.len().cmp(&ys.len());
            }
            // Equal terms are one value, so the first pair that differs decides.
            let mut pairs =
                std::iter::once((f, g)).chain(xs.iter().copied().zip(ys.iter().copied()));
            (a, b) = pairs.find(|(x, y)| x != y).unwrap_or_default();
        }
        Ordering::Equal
    }

    pub fn compare_rows(&self, a: &[Value], b: &[Value]) -> Ordering {
        let differing = a.iter().zip(b).find(|(x, y)| x != y);
        differing.map_or(a.len().cmp(&b.len()), |(&x, &y)| self.compare(x, y))
    }

    pub fn predicate(&mut self, name: &str, arity: usize) -> Pred {
        self.helper(name, arity, Role::User)
    }

    pub fn helper(&mut self, name: &str, arity: usize, role: Role) -> Pred {
        let name = self.name(name);
        self.predicate_named(name, arity, role)
    }

    /// A helper whose name is `stem` and a number that no predicate has had.
    pub fn fresh_helper(&mut self, stem: &'static str, arity: usize, role: Role) -> Pred {
        let name = format!("{stem}{}", self.fresh_number(stem));
        self.helper(&name, arity, role)
    }

    pub fn predicate_named(&mut self, name: Value, arity: usize, role: Role) -> Pred {
        let signature = Signature { name, arity: arity as u32, role };
        *self.predicates.entry(signature).or_insert_with(|| {
            self.signatures.push(signature);
            Pred(self.signatures.len() as u32 - 1)
        })
    }

    pub fn find_predicate(&self, name: Value, arity: usize, role: Role) -> Option<Pred> {
        self.predicates.get(&Signature { name, arity: arity as u32, role }).copied()
    }

    /// A number that this table has not given before for this purpose.
    pub fn fresh_number(&mut self, purpose: &'static str) -> usize {
        let count = self.fresh.entry(purpose).or_default();
        *count += 1;
        *count
    }

    pub fn declare_prefix(&mut self, prefix: &str, iri: &str) {
        self.prefixes.retain(|known| known.0 != prefix);
        self.prefixes.push((prefix.into(), iri.into()));
    }

    pub fn builtin(&mut self, name: &str, arity: usize, function: Builtin) -> Pred {
        let pred = self.helper(name, arity, Role::Builtin);
        self.builtins[pred] = Some(function);
        pred
    }

    /// Whether the clause is more than a part of another.
    pub fn is_stated(&self, clause: &Clause) -> bool {
        clause.heads.iter().all(|head| self.role(head.pred) != Role::Auxiliary)
    }

    pub fn is_builtin(&self, pred: Pred) -> bool {
        matches!(self.role(pred), Role::Builtin | Role::Collect(_))
    }

    pub fn pred_symbol(&self, pred: Pred) -> Value {
        self.signatures[pred.0 as usize].name
    }

    pub fn pred_name(&self, pred: Pred) -> &str {
        self.text(self.signatures[pred.0 as usize].name)
    }

    /// The predicate's name; of an IRI, the last part.
    pub fn short_name(&self, pred: Pred) -> &str {
        match self.get(self.pred_symbol(pred)) {
            Constant::Iri(iri) => iri.rsplit(['#', '/']).next().unwrap_or(iri),
            _ => self.pred_name(pred),
        }
    }

    pub fn arity(&self, pred: Pred) -> usize {
        self.signatures[pred.0 as usize].arity as usize
    }

    pub fn role(&self, pred: Pred) -> Role {
        self.signatures[pred.0 as usize].role
    }

    /// The user's predicate whose atoms `pred` holds, if there is one.
    pub fn stands_for(&self, pred: Pred) -> Option<Pred> {
        match self.role(pred) {
            Role::User | Role::Auxiliary | Role::Triple | Role::Asserted => Some(pred),
            Role::Part(whole) => Some(whole),
            _ => None,
        }
    }
}
