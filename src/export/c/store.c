/* ---- Run time: relations -------------------------------------------------------------------- */

#include <inttypes.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef uint32_t symbol;
typedef uint64_t word;

#define NONE UINT32_MAX
#define NOWHERE INT64_MIN
#define BATCH 128

/* A problem uses only part of the run time, and that is no cause for a warning. */
#ifdef __GNUC__
#define HELPER static inline __attribute__((unused))
#define DATA static __attribute__((unused))
#define PREFETCH(address) __builtin_prefetch(address)
HELPER uint32_t lowest_bit(word w) { return (uint32_t)__builtin_ctzll(w); }
#else
#define HELPER static inline
#define DATA static
#define PREFETCH(address) (void)(address)
HELPER uint32_t lowest_bit(word w) { uint32_t n = 0; while (!(w >> n & 1)) n++; return n; }
#endif

static void give_up(const char *why) {
    fprintf(stderr, "incomplete: %s\n", why);
    exit(3);
}

HELPER void *zeroed(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) give_up("out of memory");
    return memory;
}

/* A list of numbers that grows. */
typedef struct { uint32_t *at; size_t count, room; } list;

static void make_room(list *l) {
    l->room = l->room ? 2 * l->room : 16;
    l->at = realloc(l->at, l->room * sizeof *l->at);
    if (!l->at) give_up("out of memory");
}

HELPER void append(list *l, uint32_t number) {
    if (l->count == l->room) make_room(l);
    l->at[l->count++] = number;
}

/* For each symbol that the run has made, the position of its number, or NONE for a term. */
static list made_symbols;

HELPER symbol new_symbol(uint32_t number) {
    if (made_symbols.count >= NONE - SYMBOLS) give_up("there are too many symbols");
    append(&made_symbols, number);
    return SYMBOLS + (symbol)made_symbols.count - 1;
}

/* One bit for each atom of the dense relations. An atom is also `fresh` from when it is added until
   it is taken into the `delta`, which is what recursive rules read. */
static word *bits, *fresh, *delta;

HELPER int is_set(int64_t bit) { return bit != NOWHERE && (bits[bit / 64] >> (bit % 64) & 1); }

/* A wide relation is rows of whole words; any other lists its tuples in order of arrival. */
typedef struct {
    uint32_t arity;
    int64_t first_word;           /* wide: where its rows start, */
    uint32_t rows, row_words;     /* how many there are, and how long each is */
    int tracked;                  /* some rule reads its delta */
    list cells;                   /* the tuples, side by side */
    uint32_t count, delta_from, delta_to;
    uint32_t *slots, slot_bits;   /* sparse: a hash table of positions plus one, tagged by hash */
    list waiting;                 /* sparse: tuples that will go in together */
    list fresh_rows, delta_rows;  /* wide: row, first changed word, end; three numbers each */
    uint32_t *fresh_at;           /* wide: one more than each row's position in fresh_rows */
} relation;

HELPER const symbol *tuple_at(const relation *r, uint32_t position) {
    return r->arity ? r->cells.at + (size_t)position * r->arity : NULL;
}

HELPER uint64_t mix(uint64_t hash, symbol s) {
    return ((hash << 29 | hash >> 35) ^ s) * UINT64_C(0x9e3779b97f4a7c15);
}

HELPER uint64_t hash_of(const symbol *tuple, uint32_t arity) {
    uint64_t hash = 0;
    for (uint32_t i = 0; i < arity; i++) hash = mix(hash, tuple[i]);
    return hash;
}

HELPER uint32_t mask_of(const relation *r) { return (UINT32_C(1) << r->slot_bits) - 1; }
HELPER uint32_t home_of(const relation *r, uint64_t hash) { return (uint32_t)(hash >> (64 - r->slot_bits)); }
HELPER uint32_t tag_of(const relation *r, uint64_t hash) { return (uint32_t)(hash >> 8) & ~mask_of(r); }

/* The slot that holds the tuple, or the empty one where it belongs. */
HELPER uint32_t *slot_for(const relation *r, const symbol *tuple, uint64_t hash) {
    uint32_t mask = mask_of(r), tag = tag_of(r, hash), at = home_of(r, hash);
    for (; r->slots[at]; at = (at + 1) & mask) {
        if ((r->slots[at] & ~mask) != tag) continue;
        const symbol *other = tuple_at(r, (r->slots[at] & mask) - 1);
        uint32_t i = 0;
        while (i < r->arity && other[i] == tuple[i]) i++;
        if (i == r->arity) break;
    }
    return &r->slots[at];
}

HELPER uint32_t position_of(const relation *r, const symbol *tuple) {
    return r->count ? (*slot_for(r, tuple, hash_of(tuple, r->arity)) & mask_of(r)) - 1 : NONE;
}

HELPER void list_tuple(relation *r, const symbol *tuple) {
    for (uint32_t i = 0; i < r->arity; i++) append(&r->cells, tuple[i]);
    r->count++;
}

/* Ensures that the table is at most 3/4 full after `more` tuples. */
HELPER void reserve(relation *r, size_t more) {
    if (r->slots && (r->count + more) * 4 <= (size_t)3 << r->slot_bits) return;
    while (r->slot_bits < 3 || (r->count + more) * 4 > (size_t)3 << r->slot_bits) r->slot_bits++;
    if (r->slot_bits > 31) give_up("a predicate has too many atoms");
    free(r->slots);
    r->slots = zeroed((size_t)1 << r->slot_bits, sizeof *r->slots);
    for (uint32_t p = 0; p < r->count; p++) {
        if (p + 16 < r->count) PREFETCH(&r->slots[home_of(r, hash_of(tuple_at(r, p + 16), r->arity))]);
        uint64_t hash = hash_of(tuple_at(r, p), r->arity);
        uint32_t at = home_of(r, hash);
        while (r->slots[at]) at = (at + 1) & mask_of(r);
        r->slots[at] = tag_of(r, hash) | (p + 1);
    }
}

/* Adds the tuple if it is new, and gives its position. */
HELPER uint32_t intern(relation *r, const symbol *tuple) {
    reserve(r, 1);
    uint64_t hash = hash_of(tuple, r->arity);
    uint32_t *slot = slot_for(r, tuple, hash);
    if (!*slot) {
        list_tuple(r, tuple);
        *slot = tag_of(r, hash) | r->count;
    }
    return (*slot & mask_of(r)) - 1;
}

HELPER void flush(relation *r) {
    for (size_t i = 0; i < r->waiting.count; i += r->arity) intern(r, r->waiting.at + i);
    r->waiting.count = 0;
}

/* Adds a tuple by the next `flush`, which gives its slot time to reach the cache. */
HELPER void add_sparse(relation *r, const symbol *tuple) {
    if (!r->arity) { intern(r, tuple); return; }
    if (r->slots) PREFETCH(&r->slots[home_of(r, hash_of(tuple, r->arity))]);
    for (uint32_t i = 0; i < r->arity; i++) append(&r->waiting, tuple[i]);
    if (r->waiting.count >= BATCH) flush(r);
}

HELPER void add_packed(relation *r, int64_t bit, const symbol *tuple) {
    if (is_set(bit)) return;
    bits[bit / 64] |= (word)1 << (bit % 64);
    list_tuple(r, tuple);
}

/* Ors `more` into the word at `at` of a wide relation. */
HELPER void add_word(relation *r, int64_t at, word more) {
    if (!(more &= ~bits[at])) return;
    bits[at] |= more;
    if (!r->tracked) return;
    fresh[at] |= more;
    uint32_t row = (uint32_t)((at - r->first_word) / r->row_words);
    uint32_t w = (uint32_t)((at - r->first_word) % r->row_words);
    if (!r->fresh_at) r->fresh_at = zeroed(r->rows, sizeof *r->fresh_at);
    if (!r->fresh_at[row]) {
        r->fresh_at[row] = (uint32_t)r->fresh_rows.count + 1;
        append(&r->fresh_rows, row), append(&r->fresh_rows, w), append(&r->fresh_rows, w + 1);
    }
    uint32_t *span = r->fresh_rows.at + r->fresh_at[row];
    if (w < span[0]) span[0] = w;
    if (w >= span[1]) span[1] = w + 1;
}

HELPER void add_wide(relation *r, int64_t bit) { add_word(r, bit / 64, (word)1 << (bit % 64)); }

/* Whether `source` has a bit that `target` lacks. Most rows bring nothing new. */
static int adds_to_plain(const word *source, const word *target, uint32_t words) {
    word any = 0;
    for (uint32_t w = 0; w < words; w++) any |= source[w] & ~target[w];
    return any != 0;
}

#if defined(__GNUC__) && defined(__x86_64__)
typedef word four_words __attribute__((vector_size(32), aligned(8), may_alias));

__attribute__((target("avx2")))
static int adds_to_avx2(const word *source, const word *target, uint32_t words) {
    four_words any = {0, 0, 0, 0};
    for (uint32_t w = 0; w + 4 < words; w += 4)
        any |= *(const four_words *)(source + w) & ~*(const four_words *)(target + w);
    any |= *(const four_words *)(source + words - 4) & ~*(const four_words *)(target + words - 4);
    return (any[0] | any[1] | any[2] | any[3]) != 0;
}

HELPER int adds_to(const word *source, const word *target, uint32_t words) {
    return (words >= 4 && __builtin_cpu_supports("avx2") ? adds_to_avx2 : adds_to_plain)(source, target, words);
}
#else
#define adds_to adds_to_plain
#endif

/* A row's word `w`, or nothing outside the words from `from` to `to`. */
HELPER word word_of(int64_t row, uint32_t w, uint32_t from, uint32_t to) {
    return row != NOWHERE && from <= w && w < to ? bits[row + w] : 0;
}

HELPER word bit_in_word(symbol s, uint32_t w) { return s / 64 == w ? (word)1 << (s % 64) : 0; }
HELPER uint32_t larger(uint32_t a, uint32_t b) { return a > b ? a : b; }
HELPER uint32_t smaller(uint32_t a, uint32_t b) { return a < b ? a : b; }

/* Makes the fresh atoms the delta, and says whether there are any. */
HELPER int take_delta(relation *r) {
    list taken = r->fresh_rows;
    r->fresh_rows = r->delta_rows, r->fresh_rows.count = 0, r->delta_rows = taken;
    for (size_t i = 0; i < taken.count; i += 3) {
        int64_t row = r->first_word + (int64_t)taken.at[i] * r->row_words;
        r->fresh_at[taken.at[i]] = 0;
        for (uint32_t w = taken.at[i + 1]; w < taken.at[i + 2]; w++)
            delta[row + w] = fresh[row + w], fresh[row + w] = 0;
    }
    r->delta_from = r->delta_to, r->delta_to = r->count;
    return taken.count || r->delta_from < r->delta_to;
}

/* Chains of the tuples whose key columns hash alike, newest first. */
typedef struct {
    relation *of;
    uint32_t width;
    const uint32_t *columns;
    uint32_t *heads, buckets;
    list next;
} tuple_index;

HELPER uint32_t bucket_of(const tuple_index *x, const symbol *key) {
    return (x->width == 1 ? key[0] : (uint32_t)(hash_of(key, x->width) >> 32)) & (x->buckets - 1);
}

HELPER void refresh(tuple_index *x) {
    symbol key[256] = {0};
    if (x->buckets <= x->of->count) {
        for (x->buckets = 1; x->buckets <= x->of->count;) x->buckets *= 2;
        free(x->heads);
        x->heads = memset(zeroed(x->buckets, sizeof *x->heads), 0xff, x->buckets * sizeof *x->heads);
        x->next.count = 0;
    }
    for (uint32_t p = (uint32_t)x->next.count; p < x->of->count; p++) {
        for (uint32_t i = 0; i < x->width; i++) key[i] = tuple_at(x->of, p)[x->columns[i]];
        append(&x->next, x->heads[bucket_of(x, key)]);
        x->heads[bucket_of(x, key)] = p;
    }
}

/* A set of symbols is runs: first symbol, end, and how many symbols the earlier runs have. */
typedef struct { symbol start, end; uint32_t before; } run;

HELPER int64_t rank_in(const run *runs, uint32_t count, symbol s) {
    uint32_t low = 0, high = count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (runs[middle].end <= s) low = middle + 1; else high = middle;
    }
    return low < count && runs[low].start <= s ? (int64_t)runs[low].before + (s - runs[low].start) : -1;
}

HELPER symbol member_at(const run *runs, uint32_t count, uint32_t rank) {
    uint32_t low = 0, high = count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (runs[middle].before <= rank) low = middle + 1; else high = middle;
    }
    return runs[low - 1].start + (rank - runs[low - 1].before);
}
