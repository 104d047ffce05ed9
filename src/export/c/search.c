/* ---- Run time: reasoning by cases ----------------------------------------------------------- */

/* The instances that the closure leaves open are clauses over numbered atoms. A literal is twice
   an atom's number, plus one for "false". */
static relation open_atoms = {.arity = ATOM_WIDTH};  /* a predicate's number, then the arguments */
static list literals, clause_ends;

static void inconsistent(void) {
    fputs("the knowledge base is inconsistent\n", stderr);
    exit(4);
}

HELPER uint32_t clause_start(uint32_t c) { return c ? clause_ends.at[c - 1] : 0; }
#define EACH_LITERAL(l, c) \
    for (const uint32_t *l = literals.at + clause_start(c); l < literals.at + clause_ends.at[c]; l++)

HELPER void add_literal(const symbol *atom, int in_body) {
    uint32_t literal = 2 * intern(&open_atoms, atom) + (uint32_t)in_body;
    for (size_t i = clause_start((uint32_t)clause_ends.count); i < literals.count; i++)
        if (literals.at[i] == literal) return;
    append(&literals, literal);
}

HELPER void end_clause(void) {
    if (literals.count == clause_start((uint32_t)clause_ends.count)) inconsistent();
    append(&clause_ends, (uint32_t)literals.count);
}

static word *holds;                    /* one bit for each literal */
static uint32_t *first_use, *uses;     /* the clauses in which each literal occurs */
static uint32_t *alive, *missing;      /* of each clause: literals not false; body atoms not true */
static unsigned char *candidate;       /* the atom is an answer in every model so far */
static list trail, agenda, branches;   /* agenda: clauses whose bodies hold */
static uint32_t propagated, cursor;    /* how far the trail is counted and the agenda satisfied */

HELPER int is_true(uint32_t literal) { return holds[literal / 64] >> (literal % 64) & 1; }
HELPER int is_undecided(uint32_t atom) { return !is_true(2 * atom) && !is_true(2 * atom + 1); }

static void assign(uint32_t literal) {
    holds[literal / 64] |= (word)1 << (literal % 64);
    append(&trail, literal);
}

static int is_satisfied(uint32_t c) {
    EACH_LITERAL(l, c) if (is_true(*l)) return 1;
    return 0;
}

/* Draws the conclusion of a clause with at most one literal left. 0 if it has none. */
static int conclude(uint32_t c) {
    EACH_LITERAL(l, c) {
        if (is_true(*l ^ 1)) continue;
        if (!is_true(*l)) assign(*l);
        return 1;
    }
    return 0;
}

/* Ensures that no clause has just one literal left undecided; 0 if one is violated. */
static int propagate(void) {
    int consistent = 1;
    while (consistent && propagated < trail.count) {
        uint32_t lost = trail.at[propagated++] ^ 1;
        for (uint32_t u = first_use[lost]; u < first_use[lost + 1]; u++) {
            uint32_t c = uses[u];
            if (lost % 2 && !--missing[c]) append(&agenda, c);
            if (--alive[c] <= 1 && consistent) consistent = conclude(c);
        }
    }
    return consistent;
}

/* Goes back to a state: the lengths of the trail and the agenda, and the cursor. */
static void undo(const uint32_t *state) {
    while (trail.count > state[0]) {
        uint32_t literal = trail.at[--trail.count], lost = literal ^ 1;
        holds[literal / 64] &= ~((word)1 << (literal % 64));
        for (uint32_t u = first_use[lost]; trail.count < propagated && u < first_use[lost + 1]; u++)
            alive[uses[u]]++, missing[uses[u]] += lost % 2;
    }
    propagated = state[0], agenda.count = state[1], cursor = state[2];
}

/* A head of a clause whose body holds and none of whose heads does; no candidate, if possible. */
static uint32_t next_case(void) {
    uint32_t best = NONE;
    while (cursor < agenda.count && is_satisfied(agenda.at[cursor])) cursor++;
    if (cursor == agenda.count) return NONE;
    EACH_LITERAL(l, agenda.at[cursor])
        if (is_undecided(*l / 2) && (best == NONE || candidate[best / 2] > candidate[*l / 2])) best = *l;
    return best;
}

/* Looks for a model of the component without the atom `absent`, and if there is one, drops the
   candidates that it lacks. The state is afterwards as it was before. */
static int find_model(const list *atoms, uint32_t absent) {
    uint32_t root[3] = {(uint32_t)trail.count, (uint32_t)agenda.count, cursor}, literal;
    int found = 0;
    branches.count = 0;
    if (absent != NONE) assign(2 * absent + 1);
    while (!found) {
        if (!propagate()) {
            if (!branches.count) break;
            branches.count -= 4;
            undo(branches.at + branches.count);
            assign(branches.at[branches.count + 3] ^ 1);
        } else if ((literal = next_case()) != NONE) {
            append(&branches, (uint32_t)trail.count), append(&branches, (uint32_t)agenda.count);
            append(&branches, cursor), append(&branches, literal);
            assign(literal);
        } else {
            found = 1;
        }
    }
    for (size_t i = 0; found && i < atoms->count; i++) candidate[atoms->at[i]] &= is_true(2 * atoms->at[i]);
    undo(root);
    return found;
}

static void index_clauses(void) {
    uint32_t count = 2 * open_atoms.count;
    holds = zeroed(count / 64 + 1, sizeof *holds);
    first_use = zeroed(count + 1, sizeof *first_use), uses = zeroed(literals.count, sizeof *uses);
    alive = zeroed(clause_ends.count, sizeof *alive), missing = zeroed(clause_ends.count, sizeof *missing);
    for (size_t i = 0; i < literals.count; i++) first_use[literals.at[i]]++;
    for (uint32_t l = 1; l <= count; l++) first_use[l] += first_use[l - 1];
    for (uint32_t c = (uint32_t)clause_ends.count; c-- > 0;)
        EACH_LITERAL(l, c) uses[--first_use[*l]] = c, alive[c]++, missing[c] += *l % 2;
}

/* Lists the undecided atoms that open clauses join to `atom`, and starts their agenda. */
static void gather_component(uint32_t atom, list *atoms, unsigned char *seen_atom, unsigned char *seen_clause) {
    atoms->count = agenda.count = cursor = 0;
    append(atoms, atom), seen_atom[atom] = 1;
    for (size_t i = 0; i < atoms->count; i++) {
        for (uint32_t u = first_use[2 * atoms->at[i]]; u < first_use[2 * atoms->at[i] + 2]; u++) {
            uint32_t c = uses[u];
            if (seen_clause[c] || (seen_clause[c] = 1, is_satisfied(c))) continue;
            if (!missing[c]) append(&agenda, c);
            EACH_LITERAL(l, c)
                if (is_undecided(*l / 2) && !seen_atom[*l / 2]) append(atoms, *l / 2), seen_atom[*l / 2] = 1;
        }
    }
}

/* Leaves as candidates exactly those that are true in every model. */
static void reason_by_cases(void) {
    static list atoms;
    static unsigned char *seen_atom, *seen_clause;
    seen_atom = zeroed(open_atoms.count, 1), seen_clause = zeroed(clause_ends.count, 1);
    index_clauses();
    for (uint32_t c = 0; c < clause_ends.count; c++)
        if (alive[c] == 1 && !conclude(c)) inconsistent();
    if (!propagate()) inconsistent();
    for (uint32_t a = 0; a < open_atoms.count; a++) {
        if (seen_atom[a] || !is_undecided(a)) continue;
        gather_component(a, &atoms, seen_atom, seen_clause);
        if (!find_model(&atoms, NONE)) inconsistent();
        for (size_t i = 0; i < atoms.count; i++) {
            uint32_t atom = atoms.at[i];
            if (candidate[atom] && is_undecided(atom) && !find_model(&atoms, atom)) assign(2 * atom), propagate();
        }
    }
    for (uint32_t a = 0; a < open_atoms.count; a++) candidate[a] &= is_true(2 * a);
}
