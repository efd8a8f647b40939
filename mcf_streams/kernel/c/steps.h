/* One step of each built-in algorithm, on machine words. The Python fallbacks are the step functions in
 * algorithms/, run on `WithError` entries.
 *
 * Steps come in rounds, each of which starts from the leading bits of a long vector. We hold each entry
 * as a linear form in those starting values: its coefficients, its value, and a bound on the error of
 * that value. A step that cannot prove a comparison for every vector within the errors clears
 * `is_sure`, and is thrown away.
 *
 * Nothing overflows. An entry starts with the coefficient 1 and an error of 2 or more, and `subtract`
 * adds at least as much to its error as to the sizes of its coefficients. So while the errors are below
 * WORD_LIMIT, the coefficients are a word matrix. Values start positive, with a sum below 2^126. A step
 * adds or subtracts each at most once, or takes a remainder, and leaves them positive with no greater a
 * sum.
 */

typedef struct {
    i128 value[MAX_N];
    int64_t error[MAX_N];
    int64_t *form; /* an n x n matrix, whose row i has the coefficients of entry i */
} WordVector;

typedef struct {
    const WordVector *v;
    WordVector *next;
    int n, is_sure;
    int length;     /* the number of entries of `digit` that are written */
    int64_t *digit; /* the step's output, with room for n entries */
    int *order;     /* the positions from the least entry to the greatest, at the last step */
} Step;

INLINE void require(Step *s, int condition) { s->is_sure &= condition; }

INLINE void label(Step *s, int64_t k) { s->digit[s->length++] = k; }

/* Copies entry j of the current vector to entry i of the next: its value, error and coefficients. */
INLINE void place(Step *s, int i, int j) {
    s->next->value[i] = s->v->value[j];
    s->next->error[i] = s->v->error[j];
    for (int c = 0; c < s->n; c++) s->next->form[i * s->n + c] = s->v->form[j * s->n + c];
}

INLINE void place_all(Step *s) {
    for (int i = 0; i < s->n; i++) place(s, i, i);
}

/* Subtracts k times entry j of the current vector from entry i of the next, for -1 <= k < WORD_LIMIT.
 * The step becomes unsure if the error outgrows a word. */
INLINE void subtract(Step *s, int i, int64_t k, int j) {
    i128 error = (i128)(k < 0 ? -k : k) * s->v->error[j] + s->next->error[i];
    require(s, error < WORD_LIMIT);
    if (!s->is_sure) return;
    s->next->value[i] -= k * s->v->value[j];
    s->next->error[i] = (int64_t)error;
    for (int c = 0; c < s->n; c++) s->next->form[i * s->n + c] -= k * s->v->form[j * s->n + c];
}

/* Returns whether `gap` is negative. The step becomes unsure if `error` is enough to change its
 * sign. */
INLINE int is_negative(Step *s, i128 gap, i128 error) {
    require(s, (gap < 0 ? -gap : gap) > error);
    return gap < 0;
}

INLINE int is_less(Step *s, const WordVector *a, int i, const WordVector *b, int j) {
    return is_negative(s, a->value[i] - b->value[j], a->error[i] + b->error[j]);
}

/* Returns the floor of a / b, for b < 2^126. It first tries a quick division of the leading 64 bits. */
INLINE u128 quotient(u128 a, u128 b) {
    uint64_t least = (uint64_t)(a >> 63) / ((uint64_t)(b >> 63) + 1); /* at most the true floor */
    return a - least * b < b ? least : a / b;
}

/* Replaces entry i of the next vector by its remainder modulo entry j of the current one, and returns
 * the quotient. This proves the remainder less than the divisor; `take_step` proves it positive. */
INLINE int64_t reduce(Step *s, int i, int j) {
    u128 k = quotient((u128)s->next->value[i], (u128)s->v->value[j]);
    require(s, s->next->value[i] > 0 && k < WORD_LIMIT);
    if (!s->is_sure) return 0;
    subtract(s, i, (int64_t)k, j);
    require(s, s->v->value[j] - s->next->value[i] > s->v->error[j] + s->next->error[i]);
    return (int64_t)k;
}

/* Sorts the positions in `s->order` from the least entry to the greatest, and outputs them, counted
 * from 1, as the digit. The step becomes unsure if the errors allow another order. */
INLINE void rank(Step *s) {
    int *order = s->order;
    for (int i = 1; i < s->n; i++) {
        int moving = order[i], at = i;
        for (; at && s->v->value[moving] < s->v->value[order[at - 1]]; at--)
            order[at] = order[at - 1];
        order[at] = moving;
    }
    for (int i = 0; i < s->n; i++) {
        if (i) require(s, is_less(s, s->v, order[i - 1], s->v, order[i]));
        label(s, order[i] + 1);
    }
}

INLINE void jacobi_perron(Step *s) {
    int m = s->n - 1;
    place(s, 0, m);
    for (int i = 0; i < m; i++) {
        place(s, i + 1, i);
        label(s, reduce(s, i + 1, m));
    }
}

INLINE void bernstein(Step *s) {
    int m = s->n - 1;
    place(s, m - 1, m);
    for (int i = 0; i < m; i++) {
        place(s, i ? i - 1 : m, i);
        label(s, reduce(s, i ? i - 1 : m, m));
    }
}

INLINE void podsypanin(Step *s) {
    int m = s->n - 1, greatest = 0;
    for (int i = 0; i < m; i++) {
        place(s, i, i);
        label(s, reduce(s, i, m));
        if (i && is_less(s, s->next, greatest, s->next, i)) greatest = i;
    }
    place(s, m, greatest);
    subtract(s, m, s->digit[greatest], m);
    place(s, greatest, m);
    label(s, greatest + 1);
}

INLINE void brun(Step *s) {
    rank(s);
    place_all(s);
    subtract(s, s->order[s->n - 1], 1, s->order[s->n - 2]);
}

INLINE void selmer(Step *s) {
    rank(s);
    place_all(s);
    subtract(s, s->order[s->n - 1], 1, s->order[0]);
}

INLINE void poincare(Step *s) {
    rank(s);
    place_all(s);
    for (int i = 1; i < s->n; i++) subtract(s, s->order[i], 1, s->order[i - 1]);
}

/* Arnoux and Rauzy's step: if one entry exceeds the sum of the others, subtracts that sum from it,
 * outputs its position, and returns 1. Otherwise returns 0. */
INLINE int arnoux_rauzy(Step *s) {
    i128 sum = 0, error = 0;
    for (int i = 0; i < s->n; i++) sum += s->v->value[i], error += s->v->error[i];
    for (int k = 0; k < s->n; k++)
        if (is_negative(s, sum - 2 * s->v->value[k], error)) {
            place_all(s);
            for (int j = 0; j < s->n; j++)
                if (j != k) subtract(s, k, 1, j);
            label(s, k + 1);
            return 1;
        }
    return 0;
}

INLINE void reverse(Step *s) {
    if (arnoux_rauzy(s)) return;
    for (int i = 0; i < 3; i++) {
        place(s, i, (i + 1) % 3);
        subtract(s, i, -1, (i + 2) % 3);
        subtract(s, i, 1, i);
    }
    label(s, 4);
}

INLINE void cassaigne(Step *s) {
    if (is_less(s, s->v, 0, s->v, 2)) {
        place(s, 0, 1), place(s, 1, 0), place(s, 2, 2);
        subtract(s, 2, 1, 0);
        label(s, 2);
    } else {
        place(s, 0, 0), place(s, 1, 2), place(s, 2, 1);
        subtract(s, 0, 1, 2);
        label(s, 1);
    }
}

INLINE void triangle(Step *s) {
    place(s, 0, 1), place(s, 1, 2), place(s, 2, 0);
    subtract(s, 1, 1, 0);
    label(s, reduce(s, 1, 1));
}

/* The built-in algorithms. REVERSE and those after it are only for vectors of three entries. */
typedef enum {
    JACOBI_PERRON, BERNSTEIN, PODSYPANIN, BRUN, SELMER, POINCARE, ARP, REVERSE, CASSAIGNE, TRIANGLE,
    ALGORITHMS
} Algorithm;

static const char *const NAMES[ALGORITHMS] = {
    "jacobi-perron", "bernstein", "podsypanin", "brun", "selmer", "poincare", "arp",
    "reverse", "cassaigne", "triangle",
};

INLINE int is_positive(const WordVector *v, int n) {
    int all = 1;
    for (int i = 0; i < n; i++) all &= v->value[i] > v->error[i];
    return all;
}

/* Takes one step of the algorithm from a positive vector. On entry `s->is_sure` is 1 and `s->length` 0.
 * Returns whether the digit is proved, and the next vector is proved positive too. */
INLINE int take_step(Algorithm algorithm, Step *s) {
    switch (algorithm) {
    case JACOBI_PERRON: jacobi_perron(s); break;
    case BERNSTEIN: bernstein(s); break;
    case PODSYPANIN: podsypanin(s); break;
    case BRUN: brun(s); break;
    case SELMER: selmer(s); break;
    case POINCARE: poincare(s); break;
    case ARP: if (!arnoux_rauzy(s)) poincare(s); break;
    case REVERSE: reverse(s); break;
    case CASSAIGNE: cassaigne(s); break;
    default: triangle(s);
    }
    return s->is_sure && is_positive(s->next, s->n);
}
