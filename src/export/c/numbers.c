/* ---- Run time: exact arithmetic ------------------------------------------------------------- */

/* A fraction in lowest terms; or, by its `bottom`, one of the kinds below. Nothing wraps round: a
   result that does not fit makes the run incomplete. */
typedef struct { int64_t top, bottom; } value;
enum { NOT_A_NUMBER = 0, UNDEFINED = -1, TOO_LARGE = -2 };

static int overflowed, met_undefined;
static relation known_numbers = {.arity = 4};  /* the halves of top and bottom */
static list number_symbols;                    /* the symbol of each */

HELPER value failure(int64_t kind) {
    if (kind == TOO_LARGE) overflowed = 1; else met_undefined = 1;
    return (value){0, UNDEFINED};
}

HELPER int64_t common_divisor(int64_t a, int64_t b) {
    while (b) { int64_t rest = a % b; a = b, b = rest; }
    return a < 0 ? -a : a;
}

/* INT64_MIN stands for "does not fit", so every other value can be negated. */
HELPER int64_t product(int64_t a, int64_t b) {
    if (a == INT64_MIN || b == INT64_MIN) return INT64_MIN;
    return b && imaxabs(a) > INT64_MAX / imaxabs(b) ? INT64_MIN : a * b;
}

HELPER int64_t sum(int64_t a, int64_t b) {
    if (a == INT64_MIN || b == INT64_MIN) return INT64_MIN;
    return (b > 0 ? a > INT64_MAX - b : a < -INT64_MAX - b) ? INT64_MIN : a + b;
}

HELPER value fraction(int64_t top, int64_t bottom) {
    if (top == INT64_MIN || bottom == INT64_MIN) return failure(TOO_LARGE);
    if (!bottom) return failure(UNDEFINED);
    int64_t common = bottom == 1 ? 1 : common_divisor(top, bottom) * (bottom < 0 ? -1 : 1);
    return (value){top / common, bottom / common};
}

/* The operators are + - * /, < (the smaller), > (the larger), d (the distance) and, for whole
   numbers, q (quotient, towards zero) and m (remainder, with the sign of the divisor). */
HELPER value apply(char op, value a, value b) {
    if (a.bottom == UNDEFINED || b.bottom == UNDEFINED) return (value){0, UNDEFINED};
    if (a.bottom == NOT_A_NUMBER || b.bottom == NOT_A_NUMBER) return failure(UNDEFINED);
    if (a.bottom == TOO_LARGE || b.bottom == TOO_LARGE) return failure(TOO_LARGE);
    if (op == '*') return fraction(product(a.top, b.top), product(a.bottom, b.bottom));
    if (op == '/') return fraction(product(a.top, b.bottom), product(a.bottom, b.top));
    if (op == '<' || op == '>' || op == 'd') {
        value gap = apply('-', a, b);
        if (op == 'd' || gap.bottom == UNDEFINED) return (value){imaxabs(gap.top), gap.bottom};
        return (gap.top < 0) == (op == '<') ? a : b;
    }
    if (op == '+' || op == '-') {
        int64_t right = product(op == '-' ? -b.top : b.top, a.bottom);
        return fraction(sum(product(a.top, b.bottom), right), product(a.bottom, b.bottom));
    }
    if (a.bottom != 1 || b.bottom != 1 || !b.top) return failure(UNDEFINED);
    int64_t rest = a.top % b.top;
    return (value){op == 'q' ? a.top / b.top : rest && (rest < 0) != (b.top < 0) ? rest + b.top : rest, 1};
}

/* -1, 0 or 1; or 2 if there is no telling. Numbers come before all else. */
HELPER int order_of(value a, value b) {
    if (a.bottom == UNDEFINED || b.bottom == UNDEFINED) return 2;
    if (a.bottom == NOT_A_NUMBER || b.bottom == NOT_A_NUMBER) return a.bottom == NOT_A_NUMBER ? 1 : -1;
    int64_t left = product(a.top, b.bottom), right = product(b.top, a.bottom);
    if (a.bottom > 0 && b.bottom > 0 && left != INT64_MIN && right != INT64_MIN)
        return (left > right) - (left < right);
    overflowed = 1;
    return 2;
}

HELPER int is_one_of(int order, int less, int equal, int greater) {
    return order == -1 ? less : order == 0 ? equal : order == 1 && greater;
}

HELPER uint32_t known_number(value v) {
    uint64_t top = (uint64_t)v.top, bottom = (uint64_t)v.bottom;
    return intern(&known_numbers, (symbol[]){(symbol)(top >> 32), (symbol)top, (symbol)(bottom >> 32), (symbol)bottom});
}

HELPER value computed_value(symbol s) {
    if (made_symbols.at[s - SYMBOLS] == NONE) return (value){0, NOT_A_NUMBER};
    const symbol *halves = tuple_at(&known_numbers, made_symbols.at[s - SYMBOLS]);
    uint64_t top = (uint64_t)halves[0] << 32 | halves[1], bottom = (uint64_t)halves[2] << 32 | halves[3];
    return (value){top >> 63 ? -(int64_t)(~top + 1) : (int64_t)top, (int64_t)bottom};
}

HELPER void add_number(value v, symbol s) {
    if (v.bottom > 0 && known_number(v) == number_symbols.count) append(&number_symbols, s);
}

/* The number's symbol, or NONE if there is no such number. */
HELPER symbol symbol_of(value v) {
    if (v.bottom <= 0) return NONE;
    uint32_t known = known_number(v);
    if (known == number_symbols.count) append(&number_symbols, new_symbol(known));
    return number_symbols.at[known];
}

HELPER void report_arithmetic(void) {
    if (met_undefined) fputs("warning: instances whose arithmetic has no value were left out\n", stderr);
    if (overflowed) give_up("a number does not fit 64 bits");
}

/* A decimal where one is exact, else 1/3. */
HELPER void print_number(value v) {
    int64_t odd = v.bottom;
    while (odd % 2 == 0) odd /= 2;
    while (odd % 5 == 0) odd /= 5;
    if (odd != 1) { printf("%" PRId64 "/%" PRId64, v.top, v.bottom); return; }
    uint64_t bottom = (uint64_t)v.bottom, rest = (uint64_t)imaxabs(v.top) % bottom;
    printf("%s%" PRIu64 "%s", v.top < 0 ? "-" : "", (uint64_t)imaxabs(v.top) / bottom, rest ? "." : "");
    while (rest) {
        uint64_t tenfold = 0;
        int digit = 0;
        for (int i = 0; i < 10; i++)
            if ((tenfold += rest) >= bottom) tenfold -= bottom, digit++;
        putchar('0' + digit);
        rest = tenfold;
    }
}
