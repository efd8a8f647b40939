/* Sums of products of long integers, by number-theoretic transforms. long_products.h calls this.
 *
 * An integer is cut into pieces of `width` bytes, the coefficients of a polynomial. We reduce it modulo
 * four primes, one in each lane of a vector of doubles, and evaluate it at roots of unity. A product of
 * polynomials is then a product of values. The inverse transform and the Chinese remainder theorem lead
 * back to an integer.
 *
 * Every double holds an exact integer. The primes are below 2^50, so a sum below 8 p is exact, where p
 * is the lane's prime. The comments bound each absolute value by a multiple of p.
 *
 * Nothing here touches Python, so it runs without the GIL. The bounds need rounding to nearest: set it
 * by `round_to_nearest` of vectors.h around each call of a VECTOR_LOOP from outside this file.
 */

#include "vectors.h"

#define ORDER_BITS 30 /* each prime is 1 modulo 2^30, and so has roots of unity of that order */
#define PRIME(k) (((int64_t)1 << 50) - ((int64_t)(k) << ORDER_BITS) + 1)
static const int64_t PRIMES[4] = {PRIME(51), PRIME(52), PRIME(69), PRIME(76)};

#define GRAIN 16               /* the number of points of a transform is a multiple of this */
#define MOST_POINTS (1 << 26)  /* the most points that a transform may have */
#define TABLE_BITS 15          /* the first 2^15 roots are stored; a later one is a product of two */
#define CACHED_POINTS 256      /* a transform of up to this many points fits in cache: no recursion */

/* Arithmetic modulo the primes */

typedef struct {
    Residues p, reciprocal, rounder;
} Moduli;

/* Reduces x modulo p to at most about p/2 in absolute value, for |x| < 2 p^2. The quotient differs from
 * x/p by at most 1/2 + 2^-53 |x|/p. The remainder is an integer below 2^53, so the fused multiplication
 * and subtraction gives it exactly. */
VECTOR Residues reduced(Residues x, Moduli m) {
    Residues quotient = sub(mul_add(x, m.reciprocal, m.rounder), m.rounder);
    return sub_mul(x, quotient, m.p);
}

/* Returns a b modulo p, for |a| <= A p and |b| <= B p with A B <= 2. The product is exactly the sum of
 * `high` and `low`, where `low` is at most 2^-53 of it. So the result is below (1/2 + A B/4) p. */
VECTOR Residues times(Residues a, Residues b, Moduli m) {
    Residues high = mul(a, b), low = mul_sub(a, b, high);
    return add(reduced(high, m), low);
}

/* Roots of unity */

/* The roots of unity by which a transform splits a polynomial. Its block j, of n points, is the
 * remainder modulo x^n - root(j)^2. That splits into the blocks 2j and 2j + 1, which are the remainders
 * modulo x^(n/2) - root(j) and x^(n/2) + root(j). If i and j have no bit in common, then
 * root(i + j) = root(i) root(j). So `low` and `high` hold the roots for an index's low and high bits. */
static struct {
    Moduli all, one[4]; /* `all` has the four primes; one[i] has prime i in every lane */
    Residues low[1 << TABLE_BITS], high[MOST_POINTS >> TABLE_BITS], half;
    Residues inverse[4][4]; /* [i][j] is the inverse of prime i modulo prime j, in every lane */
} table;

/* Returns the root of unity w by which block j of a transform is split, into its remainders modulo
 * x^h - w and x^h + w. Its absolute value is at most about p/2. */
VECTOR Residues root(size_t j, Moduli m) {
    Residues low = table.low[j & ((1 << TABLE_BITS) - 1)];
    return j >> TABLE_BITS ? reduced(times(table.high[j >> TABLE_BITS], low, m), m) : low;
}

/* Returns 1 / root(j) modulo the primes. Among the indices from 2^k to 2^(k+1) - 1, two that are
 * equally far from the ends have roots whose product is -1. So no second table is needed. */
VECTOR Residues inverse_root(size_t j, Moduli m) {
    return j ? sub(each(0), root(j ^ (((size_t)1 << (word_bits(j) - 1)) - 1), m)) : each(1);
}

/* Returns base^exponent modulo p, as the residue of least absolute value. */
static int64_t power(int64_t base, int64_t exponent, int64_t p) {
    int64_t result = 1;
    for (base %= p; exponent; exponent /= 2, base = (int64_t)((i128)base * base % p))
        if (exponent % 2) result = (int64_t)((i128)result * base % p);
    return result > p / 2 ? result - p : result;
}

/* Returns root(2^k), a root of unity of order 2^(k + 2) modulo each prime. It is a power of the least
 * number that is no square modulo that prime. */
VECTOR Residues root_of_a_bit(int k) {
    double lanes[4];
    for (int i = 0; i < 4; i++) {
        int64_t p = PRIMES[i], base = 2;
        while (power(base, (p - 1) / 2, p) == 1) base++;
        lanes[i] = (double)power(base, (p - 1) >> (k + 2), p);
    }
    return load(lanes);
}

VECTOR void fill_roots(Residues *roots, size_t count, int first_bit, Moduli m) {
    roots[0] = each(1);
    for (size_t done = 1; done < count; done *= 2) {
        Residues factor = root_of_a_bit(first_bit++);
        for (size_t j = 0; j < done; j++) roots[done + j] = reduced(times(roots[j], factor, m), m);
    }
}

VECTOR Moduli moduli(Residues p) {
    return (Moduli){p, divide(each(1), p), each(ROUNDER)};
}

VECTOR_LOOP void fill_table(void) {
    double primes[4], halves[4];
    for (int i = 0; i < 4; i++) {
        primes[i] = (double)PRIMES[i];
        halves[i] = (double)power(2, PRIMES[i] - 2, PRIMES[i]);
        table.one[i] = moduli(each(PRIMES[i]));
        for (int j = 0; j < 4; j++)
            table.inverse[i][j] = each(power(PRIMES[i], PRIMES[j] - 2, PRIMES[j]));
    }
    table.all = moduli(load(primes));
    table.half = load(halves);
    fill_roots(table.low, 1 << TABLE_BITS, 0, table.all);
    fill_roots(table.high, MOST_POINTS >> TABLE_BITS, TABLE_BITS, table.all);
}

/* The forward transform, from coefficients to values. All numbers stay below 3 p in absolute value, and
 * the final values are at most about p/2. */

/* One level of the forward transform. For each i < count, it replaces a = x[i] and b = x[h + i] by
 * a + w b and a - w b, where w = root(j). */
VECTOR void split_in_two(Residues *x, size_t h, size_t j, size_t count, Moduli m) {
    Residues w = root(j, m);
    for (size_t i = 0; i < count; i++) {
        Residues a = reduced(x[i], m), b = times(x[h + i], w, m); /* |a| <= p/2, |b| <= 7p/8 */
        x[i] = add(a, b), x[h + i] = sub(a, b);
    }
}

/* Two levels of the forward transform in one pass: splits block j, of 4 q points, into four blocks. */
VECTOR void split_in_four(Residues *x, size_t q, size_t j, Moduli m) {
    Residues w = root(j, m), left = root(2 * j, m), right = root(2 * j + 1, m);
    for (Residues *y = x; y < x + q; y++) {
        Residues a = reduced(y[0], m), b = y[q];                           /* |a| <= p/2, |b| <= 3p */
        Residues c = times(y[2 * q], w, m), d = times(y[3 * q], w, m);     /* |c|, |d| <= 7p/8 */
        Residues e = times(add(b, d), left, m), f = times(sub(b, d), right, m); /* |e|, |f| <= p */
        Residues sum = add(a, c), difference = sub(a, c);                  /* both <= 11p/8 */
        y[0] = add(sum, e), y[q] = sub(sum, e);
        y[2 * q] = add(difference, f), y[3 * q] = sub(difference, f);
    }
}

VECTOR_LOOP void forward(Residues *x, size_t n, size_t j) {
    Moduli m = table.all;
    if (word_bits(n) % 2 == 0) { /* n is no power of 4, so take one level alone */
        split_in_two(x, n / 2, j, n / 2, m);
        for (size_t k = 0; k < 2; k++) forward(x + k * n / 2, n / 2, 2 * j + k);
    } else if (n > CACHED_POINTS) {
        split_in_four(x, n / 4, j, m);
        for (size_t k = 0; k < 4; k++) forward(x + k * n / 4, n / 4, 4 * j + k);
    } else {
        for (size_t q = n / 4, blocks = 1; q > 1; q /= 4, blocks *= 4)
            for (size_t k = 0; k < blocks; k++) split_in_four(x + 4 * q * k, q, j * blocks + k, m);
        for (size_t k = 0; k < n / 4; k++) {
            split_in_four(x + 4 * k, 1, j * n / 4 + k, m);
            for (size_t i = 4 * k; i < 4 * k + 4; i++) x[i] = reduced(x[i], m);
        }
    }
}

/* A truncated forward transform of block j, of n points. It reads only the first `filled` coefficients,
 * takes the others for 0, and computes only the first `wanted` values. */
VECTOR_LOOP void forward_part(Residues *x, size_t n, size_t j, size_t filled, size_t wanted) {
    size_t h = n / 2, both = filled > h ? filled - h : 0;
    if (n == GRAIN || (wanted == n && both)) {
        memset(x + filled, 0, (n - filled) * sizeof *x);
        forward(x, n, j);
        return;
    }
    split_in_two(x, h, j, both, table.all);
    filled -= both;
    if (wanted > h) {
        memcpy(x + h + both, x + both, (filled - both) * sizeof *x);
        forward_part(x + h, h, 2 * j + 1, filled, wanted - h);
    }
    forward_part(x, h, 2 * j, filled, Py_MIN(wanted, h));
}

/* The inverse transform, from n values to n times the coefficients. Each level leaves all numbers below
 * p in absolute value. */

VECTOR void join_two(Residues *x, size_t h, size_t j, size_t count, Moduli m) {
    Residues w = inverse_root(j, m);
    for (size_t i = 0; i < count; i++) {
        Residues a = x[i], b = x[h + i];
        x[i] = reduced(add(a, b), m), x[h + i] = times(sub(a, b), w, m);
    }
}

VECTOR void join_four(Residues *x, size_t q, size_t j, Moduli m) {
    Residues w = inverse_root(j, m);
    Residues left = inverse_root(2 * j, m), right = inverse_root(2 * j + 1, m);
    for (Residues *y = x; y < x + q; y++) {
        Residues a = add(y[0], y[q]), b = times(sub(y[0], y[q]), left, m); /* |a| <= 2p, |b| <= 3p/4 */
        Residues c = add(y[2 * q], y[3 * q]), d = times(sub(y[2 * q], y[3 * q]), right, m);
        y[0] = reduced(add(a, c), m), y[q] = reduced(add(b, d), m);
        y[2 * q] = times(sub(a, c), w, m), y[3 * q] = times(sub(b, d), w, m); /* both <= p */
    }
}

VECTOR_LOOP void backward(Residues *x, size_t n, size_t j) {
    Moduli m = table.all;
    if (word_bits(n) % 2 == 0) {
        for (size_t k = 0; k < 2; k++) backward(x + k * n / 2, n / 2, 2 * j + k);
        join_two(x, n / 2, j, n / 2, m);
    } else if (n > CACHED_POINTS) {
        for (size_t k = 0; k < 4; k++) backward(x + k * n / 4, n / 4, 4 * j + k);
        join_four(x, n / 4, j, m);
    } else {
        for (size_t k = 0; k < n / 4; k++) join_four(x + 4 * k, 1, j * n / 4 + k, m);
        for (size_t q = 4, blocks = n / 16; blocks; q *= 4, blocks /= 4)
            for (size_t k = 0; k < blocks; k++) join_four(x + 4 * q * k, q, j * blocks + k, m);
    }
}

/* Van der Hoeven's truncated inverse transform, of block j. On entry the first `known` of its n places
 * hold values, and the others hold n times the coefficients there. On return the first `known` hold n
 * times their coefficients too. If a and b are the low and the high half of the coefficients, the two
 * smaller blocks have a + w b and a - w b, and any two of these four give the rest. */
VECTOR_LOOP void backward_part(Residues *x, size_t n, size_t j, size_t known) {
    Moduli m = table.all;
    Residues w = root(j, m);
    size_t h = n / 2;
    if (known == n) {
        backward(x, n, j);
    } else if (known >= h) {
        backward(x, h, 2 * j);
        for (size_t i = known - h; i < h; i++) {
            x[h + i] = reduced(sub(x[i], times(x[h + i], w, m)), m);
            x[i] = reduced(add(x[i], x[h + i]), m);
        }
        if (known > h) backward_part(x + h, h, 2 * j + 1, known - h);
        join_two(x, h, j, known - h, m);
    } else {
        for (size_t i = known; i < h; i++)
            x[i] = times(add(x[i], times(x[h + i], w, m)), table.half, m);
        backward_part(x, h, 2 * j, known);
        for (size_t i = 0; i < known; i++)
            x[i] = reduced(sub(add(x[i], x[i]), times(x[h + i], w, m)), m);
    }
}

/* From integers to transforms and back. A coefficient has `width` bytes, which is more than a word, so
 * it is handled as two halves of 4 * width bits. */

typedef struct {
    size_t length, room; /* the number of points, and that rounded up to a power of 2 */
    int width;           /* the bytes of one coefficient: 10 or 11 */
} Plan;

#define SUM_BITS 198 /* no coefficient of a result may exceed 2^198 in absolute value */

/* Returns whether transforms of this plan give a sum of `products` products exactly. In each, one
 * factor has at most `bytes` bytes, and the other fits in the points that are left. A coefficient of a
 * product has one term for each coefficient of its shorter factor, and the sum of all those terms must
 * stay within SUM_BITS. */
static int is_a_plan(Plan plan, size_t products, size_t bytes) {
    size_t width = (size_t)plan.width;
    if ((width != 10 && width != 11) || bytes % width || bytes / width >= plan.length) return 0;
    size_t terms = products * Py_MIN(bytes / width, plan.length - bytes / width);
    return plan.length % GRAIN == 0 && plan.length <= MOST_POINTS && terms &&
           terms <= (size_t)1 << (SUM_BITS - 16 * width);
}

/* Reads one coefficient of `width` bytes, and returns it modulo each prime, at most p in absolute
 * value. `scale` is 2^(4 width), the weight of its high half; a product by a power of 2 is exact. */
VECTOR Residues coefficient(const uint8_t *bytes, int width, Residues scale, Moduli m) {
    int64_t first, last;
    memcpy(&first, bytes, 8);
    memcpy(&last, bytes + width - 8, 8);
    return add(reduced(mul(each_high(last, 4 * width), scale), m), each_low(first, 4 * width));
}

/* Sets x to the forward transform of the integer that has this sign and these `size` bytes. They must
 * make at most `plan.length` coefficients. */
VECTOR_LOOP void evaluate(Residues *x, const uint8_t *bytes, size_t size, int sign, Plan plan) {
    Moduli m = table.all;
    Residues scale = each((int64_t)1 << 4 * plan.width), factor = each(sign);
    size_t width = (size_t)plan.width, filled = (size + width - 1) / width;
    uint8_t last[16] = {0};
    if (size % width) memcpy(last, bytes + size - size % width, size % width);
    for (size_t i = 0; i < filled; i++) {
        const uint8_t *at = (i + 1) * width <= size ? bytes + i * width : last;
        x[i] = mul(coefficient(at, plan.width, scale, m), factor);
    }
    forward_part(x, plan.room, 0, filled, plan.length);
}

/* The Chinese remainder theorem by Garner's method, for four coefficients x[i] * scale at once. It
 * finds digits with which each is d0 + p0 (d1 + p1 (d2 + p2 d3)), modulo the product P of the primes.
 * Each digit is below 0.71 p in absolute value, so that number is below 0.72 P. */
VECTOR void garner(int64_t digits[4][4], const Residues *x, Residues scale) {
    Residues row[4], d[4];
    for (int i = 0; i < 4; i++) row[i] = times(x[i], scale, table.all); /* at most 5p/8 */
    transpose(d, row); /* d[j] holds the four coefficients modulo prime j */
    for (int j = 0; j < 4; j++) {
        for (int i = 0; i < j; i++) d[j] = times(sub(d[j], d[i]), table.inverse[i][j], table.one[j]);
        store_integers(digits[j], d[j]);
    }
}

/* Turns the output x of an inverse transform into an integer, and writes it in two's complement, with
 * 24 bytes after its last coefficient. x holds `plan.room` times each coefficient, modulo the primes. A
 * coefficient is at most 2^198, below 0.26 of the primes' product, so `garner` gives the coefficient
 * itself and not just its residue.
 *
 * We write a coefficient as b + a M, where M is the product of the first two primes, and split a and M
 * at bit 4 `width`, so that only words are multiplied. A product is below 2^121, the carry below 2^122.
 */
VECTOR void recombine(uint8_t *bytes, const Residues *x, Plan plan, const int width) {
    const int half = 4 * width;
    const int64_t mask = ((int64_t)1 << half) - 1;
    const i128 product = (i128)PRIMES[0] * PRIMES[1];
    const int64_t m0 = (int64_t)(product & mask), m1 = (int64_t)(product >> half);
    Residues scale = each(1);
    for (size_t n = plan.room; n > 1; n /= 2)
        scale = reduced(times(scale, table.half, table.all), table.all);
    i128 carry = 0;
    for (size_t at = 0; at < plan.length; at += GRAIN) {
        int64_t digits[GRAIN / 4][4][4];
        for (int k = 0; k < GRAIN / 4; k++) garner(digits[k], x + at + 4 * k, scale);
        for (int k = 0; k < GRAIN; k++, bytes += width) {
            int64_t(*d)[4] = digits[k / 4];
            i128 b = d[0][k % 4] + (i128)PRIMES[0] * d[1][k % 4];
            i128 a = d[2][k % 4] + (i128)PRIMES[2] * d[3][k % 4];
            int64_t a0 = (int64_t)(a & mask), a1 = (int64_t)(a >> half);
            i128 low = carry + b + (i128)a0 * m0;
            i128 high = (low >> half) + (i128)a0 * m1 + (i128)a1 * m0;
            uint64_t words[2] = {(uint64_t)(low & mask) | (uint64_t)high << half,
                                 (uint64_t)high >> (64 - half)};
            memcpy(bytes, &words[0], 8); /* the next coefficient overwrites any excess */
            memcpy(bytes + 8, &words[1], 8);
            carry = (high >> half) + (i128)a1 * m1;
        }
    }
    memcpy(bytes, &carry, 16);
    memset(bytes + 16, carry < 0 ? 0xFF : 0, 8);
}

/* Returns how many limbs `sum_products` writes: `length` coefficients of `width` bytes, and 3 for the
 * carry. The length is a multiple of 8. */
static size_t limbs_of_a_sum(Plan plan) { return plan.length / 8 * (size_t)plan.width + 3; }

/* Computes the sum of factors[2k] * factors[2k + 1] over k < pairs, where each factor is the transform
 * of an integer. Writes its absolute value to `limbs`, and returns its sign. x is scratch for one
 * transform. */
VECTOR_LOOP int sum_products(uint64_t *limbs, Residues *x, Residues *const *factors, size_t pairs,
                             Plan plan) {
    Moduli m = table.all;
    for (size_t i = 0; i < plan.length; i += 4) {
        Residues sum[4] = {each(0), each(0), each(0), each(0)};
        for (size_t k = 0; k < pairs; k++) {
            const Residues *a = factors[2 * k] + i, *b = factors[2 * k + 1] + i;
            for (int at = 0; at < 4; at++) sum[at] = add(sum[at], times(a[at], b[at], m));
            if (k % 8 == 7) /* each term is at most 9p/16, and a sum is exact only below 8p */
                for (int at = 0; at < 4; at++) sum[at] = reduced(sum[at], m);
        }
        for (int at = 0; at < 4; at++) x[i + (size_t)at] = reduced(sum[at], m);
    }
    memset(x + plan.length, 0, (plan.room - plan.length) * sizeof *x);
    backward_part(x, plan.room, 0, plan.length);
    if (plan.width == 11) recombine((uint8_t *)limbs, x, plan, 11);
    else recombine((uint8_t *)limbs, x, plan, 10);

    size_t count = limbs_of_a_sum(plan), i = 0;
    if (!sign_limb(limbs[count - 1])) return 1;
    while (!limbs[i]) i++;
    for (limbs[i] = -limbs[i], i++; i < count; i++) limbs[i] = ~limbs[i];
    return -1;
}
