"""Generates the Datalog and search workloads, in syntax that clingo reads too."""

from collections.abc import Callable, Iterator
from itertools import pairwise, product
from random import Random

Generator = Callable[[Random, int], Iterator[str]]


def random_relation(rng: Random, predicate: str, domain: int, rows: int) -> Iterator[str]:
    """Facts over uniformly drawn pairs of `domain` constants. A pair may repeat."""
    ends = iter(rng.choices(range(domain), k=2 * rows))
    return (f"{predicate}(n{source},n{target})." for source, target in zip(ends, ends))


def colourable_graph(rng: Random, order: int) -> Iterator[str]:
    """A graph with a hidden 3-colouring and 2.7 edges a node. n0, n1 and n2 form a triangle."""
    hidden = [node if node < 3 else rng.choice((0, 1, 2)) for node in range(order)]
    allowed = [(u, v) for v in range(3, order) for u in range(v) if hidden[u] != hidden[v]]
    chosen = rng.sample(allowed, min(len(allowed), round(2.7 * order) - 3))
    for node in range(order):
        yield f"node(n{node})."
    for u, v in sorted([(0, 1), (0, 2), (1, 2), *chosen]):
        yield f"edge(n{u},n{v})."


def closure(rng: Random, nodes: int) -> Iterator[str]:
    """All paths in a graph with 50 edges a node."""
    yield from random_relation(rng, "edge", nodes, 50 * nodes)
    yield "path(From,To) :- edge(From,To)."
    yield "path(From,To) :- edge(From,Via), path(Via,To)."


def generation(rng: Random, people: int) -> Iterator[str]:
    """Cousins of every degree, with four parents a person on average."""
    yield from random_relation(rng, "parent", people, 4 * people)
    yield "sg(A,B) :- parent(A,Both), parent(B,Both), A != B."
    yield "sg(A,B) :- parent(A,OfA), sg(OfA,OfB), parent(B,OfB)."


def pointers(rng: Random, variables: int) -> Iterator[str]:
    """Andersen's analysis of random statements `v = &o`, `v = w`, `v = *p` and `*p = w`."""
    for statement, tenths in {"addr": 5, "assign": 10, "load": 3, "store": 3}.items():
        yield from random_relation(rng, statement, variables, variables * tenths // 10)
    yield "pts(V,Obj) :- addr(V,Obj)."
    yield "pts(V,Obj) :- assign(V,W), pts(W,Obj)."
    yield "pts(V,Obj) :- load(V,Ptr), pts(Ptr,Cell), pts(Cell,Obj)."
    yield "pts(Cell,Obj) :- store(Ptr,W), pts(Ptr,Cell), pts(W,Obj)."


def staff(rng: Random, people: int) -> Iterator[str]:
    """Ancestors in a random tree: each newcomer reports to someone hired earlier."""
    for newcomer in range(1, people):
        yield f"boss(p{newcomer},p{rng.randint(0, newcomer - 1)})."
    yield "above(Low,High) :- boss(Low,High)."
    yield "above(Low,High) :- boss(Low,Middle), above(Middle,High)."


def reach(rng: Random, nodes: int) -> Iterator[str]:
    """Left-recursive paths from one node of a graph whose full closure would not fit."""
    for first in rng.sample(range(1, nodes), 3):
        yield f"edge(n0,n{first})."
    yield from random_relation(rng, "edge", nodes, 3 * nodes)
    yield "path(From,To) :- edge(From,To)."
    yield "path(From,To) :- path(From,Via), edge(Via,To)."


def chain(_rng: Random, length: int) -> Iterator[str]:
    """One fact, handed along `length` rules."""
    yield "r0(a1,a2,a3)."
    for body, head in pairwise([*(f"r{link}" for link in range(length)), "top"]):
        yield f"{head}(A,B,C) :- {body}(A,B,C)."


def dynasty(rng: Random, families: int) -> Iterator[str]:
    """Independent copies of the Oedipus puzzle, of 3 to 8 generations, some with gaps."""
    for house in range(families):
        last = rng.randrange(2, 8)
        yield f"pat(f{house}_0)."
        for elder in range(last):
            yield f"isChild(f{house}_{elder + 1},f{house}_{elder})."
            if rng.randrange(10):
                yield f"isChild(f{house}_{elder},m{house})."
        if rng.randrange(5):
            yield f":- pat(f{house}_{last})."
    yield "prob(Mother) | pat(Heir) :- isChild(Son,Mother), pat(Son), isChild(Heir,Son)."


def colouring(rng: Random, nodes: int) -> Iterator[str]:
    """The colours that are forced once a triangle's are fixed."""
    yield from colourable_graph(rng, nodes)
    colours = ("red", "green", "blue")
    for corner, colour in enumerate(colours):
        yield f"colour(n{corner},{colour})."
    yield " | ".join(f"colour(N,{colour})" for colour in colours) + " :- node(N)."
    yield ":- edge(U,V), colour(U,Same), colour(V,Same)."


def latin(rng: Random, order: int) -> Iterator[str]:
    """The forced cells of a shuffled cyclic Latin square with 34% of its cells erased."""
    down, across = list(range(order)), list(range(order))
    rng.shuffle(down)
    rng.shuffle(across)
    yield from (f"line({index})." for index in range(order))
    for row, column in product(range(order), repeat=2):
        if rng.random() >= 0.34:
            yield f"at({row},{column},{(down[row] + across[column]) % order})."
    choices = " | ".join(f"at(Row,Col,{value})" for value in range(order))
    yield f"{choices} :- line(Row), line(Col)."
    yield ":- at(Row,Left,Same), at(Row,Right,Same), Left < Right."
    yield ":- at(Upper,Col,Same), at(Lower,Col,Same), Upper < Lower."


# Each workload's generator, its size at scale 1, and its query.
PROGRAMS: dict[str, tuple[Generator, int, str]] = {
    "closure": (closure, 1_000, "path(X,Y)"),
    "generation": (generation, 1_500, "sg(X,Y)"),
    "pointers": (pointers, 700, "pts(X,Y)"),
    "staff": (staff, 300_000, "above(X,Y)"),
    "reach": (reach, 200_000, "path(n0,Y)"),
    "chain": (chain, 20_000, "top(X,Y,Z)"),
    "dynasty": (dynasty, 3_000, "prob(X)"),
    "colouring": (colouring, 600, "colour(X,C)"),
    "latin": (latin, 30, "at(R,C,V)"),
}
