/* ---- Run time: function terms --------------------------------------------------------------- */

/* A term is a functor, an arity and the arguments, filled up with zeros. Each has one symbol. */
static relation terms = {.arity = TERM_WIDTH};
static list term_symbols;  /* the symbol of each term */
static list term_places;   /* for each symbol that is a term, its position plus one */

HELPER const symbol *term_of(symbol s) {
    return s < term_places.count && term_places.at[s] ? tuple_at(&terms, term_places.at[s] - 1) : NULL;
}

HELPER int has_form(symbol s, symbol functor, uint32_t arity) {
    const symbol *term = term_of(s);
    return term && term[0] == functor && term[1] == arity;
}

/* The term's symbol, or NONE if nothing has made it. */
HELPER symbol find_term(const symbol *term) {
    uint32_t position = position_of(&terms, term);
    return position == NONE ? NONE : term_symbols.at[position];
}

/* The term must be new. */
HELPER symbol add_term(const symbol *term, symbol s) {
    while (term_places.count <= s) append(&term_places, 0);
    term_places.at[s] = intern(&terms, term) + 1;
    append(&term_symbols, s);
    return s;
}

HELPER symbol make_term(const symbol *term) {
    symbol known = find_term(term);
    return known != NONE ? known : add_term(term, new_symbol(NONE));
}

/* Whether the term holds a Skolem symbol. */
HELPER int is_invented(symbol s) {
    const symbol *term = term_of(s);
    if (!term) return is_invented_constant(s);
    for (uint32_t i = 0; i < term[1]; i++)
        if (is_invented(term[2 + i])) return 1;
    return is_invented_constant(term[0]);
}

/* The standard order: constants first, then terms by arity, functor and arguments. */
HELPER int compare(symbol a, symbol b) {
    for (;;) {
        const symbol *s = term_of(a), *t = term_of(b);
        if (!s && !t) return compare_constants(a, b);
        if (!s || !t || a == b) return !t - !s;
        if (s[1] != t[1]) return s[1] < t[1] ? -1 : 1;
        uint32_t i = 0;
        while (s[i] == t[i]) i++;
        a = s[i], b = t[i];
    }
}

HELPER void print_symbol(symbol s) {
    const symbol *term = term_of(s);
    if (!term) { print_constant(s); return; }
    if (has_form(s, LIST_CELL, 2)) {
        for (char before = '['; has_form(s, LIST_CELL, 2); s = term_of(s)[3], before = ',')
            putchar(before), print_symbol(term_of(s)[2]);
        if (s != EMPTY_LIST) putchar('|'), print_symbol(s);
        putchar(']');
        return;
    }
    print_constant(term[0]);
    for (uint32_t i = 0; i < term[1]; i++) putchar(i ? ',' : '('), print_symbol(term[2 + i]);
    putchar(')');
}
