% The Dreadbury murder, in TPTP with real equality: who killed Aunt Agatha?
fof(someone_did_it, axiom, ? [X] : (lives(X) & killed(X, agatha))).
fof(the_household, axiom, ! [X] : (lives(X) <=> (X = agatha | X = butler | X = charles))).
fof(killers, axiom, ! [X, Y] : (killed(X, Y) => (hates(X, Y) & ~ richer(X, Y)))).
fof(charles_differs, axiom, ! [X] : (hates(agatha, X) => ~ hates(charles, X))).
fof(agatha_hates, axiom, ! [X] : (X != butler => hates(agatha, X))).
fof(butler_hates, axiom, ! [X] : ((~ richer(X, agatha) | hates(agatha, X)) => hates(butler, X))).
fof(nobody_hates_all, axiom, ! [X] : ? [Y] : ~ hates(X, Y)).
fof(two_people, axiom, agatha != butler).

fof(who, question, ? [X] : killed(X, agatha)).
