/* Four doubles at a time, on each processor that the transforms of ntt.h can run on.
 *
 * Each operation is one IEEE operation in each lane, rounded once. The bounds in ntt.h rest on that
 * alone, so they hold for every back end. A back end gives:
 *
 *   TRANSFORMS, can_transform    its name, and whether this processor can run it
 *   Residues                     the four doubles, in 32 bytes
 *   add, sub, mul, divide        a + b, a - b, a b, a / b
 *   mul_add, mul_sub, sub_mul    a b + c, a b - c, c - a b, each fused
 *   each, load                   one integer in all lanes; four doubles from memory
 *   each_low, each_high          so many low or high bits of a word, below 52, in all lanes
 *   transpose, store_integers    a 4 x 4 block; lanes that hold integers below 2^51 in size
 *   round_to_nearest             sets the processor's default mode, and returns the one it found
 *   restore_rounding             sets that mode again
 *
 * Every result passes through `rounded`, an empty instruction that the compiler cannot see through.
 * So no flag lets it regroup our operations or fuse them, as compilers for ARM do by default. The
 * mode is set around calls of functions that are not inlined, so no operation can be moved past it.
 */

/* Between 2^52 and 2^53 the doubles are exactly the integers. So to add this constant, and subtract it
 * again, rounds any number below 2^51 to the nearest integer. */
#define ROUNDER ((int64_t)3 << 51)

#if defined(__x86_64__)

#include <cpuid.h>
#include <immintrin.h>

#define TRANSFORMS "AVX2"
#define VECTOR static inline __attribute__((always_inline, target("avx2,fma")))
#define VECTOR_LOOP static __attribute__((noinline, target("avx2,fma")))

/* Returns whether the processor has AVX2 and FMA, and the operating system saves their registers. We
 * ask by `cpuid`, because `__builtin_cpu_supports` always says no in a library that Zig has built. */
static int has_avx2_and_fma(void) {
    const unsigned wanted = bit_AVX | bit_FMA | bit_OSXSAVE, sse_and_avx_state = 6;
    unsigned a, b, c, d;
    if (!__get_cpuid(1, &a, &b, &c, &d) || (c & wanted) != wanted) return 0;
    __asm__ volatile("xgetbv" : "=a"(a), "=d"(d) : "c"(0));
    if ((a & sse_and_avx_state) != sse_and_avx_state) return 0;
    return __get_cpuid_count(7, 0, &a, &b, &c, &d) && (b & bit_AVX2);
}

/* Returns whether this processor can run the transforms. The answer is cached, under the GIL, since
 * `cpuid` takes microseconds on a virtual machine. */
static int can_transform(void) {
    static int answer = -1;
    if (answer < 0) answer = has_avx2_and_fma();
    return answer;
}

typedef __m256d Residues;

VECTOR Residues rounded(Residues x) {
    __asm__("" : "+x"(x));
    return x;
}

VECTOR Residues add(Residues a, Residues b) { return rounded(_mm256_add_pd(a, b)); }
VECTOR Residues sub(Residues a, Residues b) { return rounded(_mm256_sub_pd(a, b)); }
VECTOR Residues mul(Residues a, Residues b) { return rounded(_mm256_mul_pd(a, b)); }
VECTOR Residues divide(Residues a, Residues b) { return rounded(_mm256_div_pd(a, b)); }

VECTOR Residues mul_add(Residues a, Residues b, Residues c) { return rounded(_mm256_fmadd_pd(a, b, c)); }
VECTOR Residues mul_sub(Residues a, Residues b, Residues c) { return rounded(_mm256_fmsub_pd(a, b, c)); }
VECTOR Residues sub_mul(Residues c, Residues a, Residues b) { return rounded(_mm256_fnmadd_pd(a, b, c)); }

VECTOR Residues each(int64_t n) { return rounded(_mm256_set1_pd((double)n)); }
VECTOR Residues load(const double *lanes) { return rounded(_mm256_loadu_pd(lanes)); }

/* Converts four integers below 2^52 to doubles, for which AVX2 has no instruction. An integer n in the
 * mantissa of the double 2^52 makes it 2^52 + n, from which we subtract 2^52. */
VECTOR Residues as_doubles(__m256i words) {
    Residues unit = each((int64_t)1 << 52);
    return sub(rounded(_mm256_or_pd(_mm256_castsi256_pd(words), unit)), unit);
}

VECTOR Residues each_low(int64_t word, int bits) {
    __m256i mask = _mm256_set1_epi64x(((int64_t)1 << bits) - 1);
    return as_doubles(_mm256_and_si256(_mm256_set1_epi64x(word), mask));
}

VECTOR Residues each_high(int64_t word, int bits) {
    return as_doubles(_mm256_srli_epi64(_mm256_set1_epi64x(word), 64 - bits));
}

VECTOR void transpose(Residues columns[4], const Residues rows[4]) {
    for (int i = 0; i < 2; i++) {
        Residues top = i ? _mm256_unpackhi_pd(rows[0], rows[1]) : _mm256_unpacklo_pd(rows[0], rows[1]);
        Residues low = i ? _mm256_unpackhi_pd(rows[2], rows[3]) : _mm256_unpacklo_pd(rows[2], rows[3]);
        columns[i] = _mm256_permute2f128_pd(top, low, 0x20);
        columns[i + 2] = _mm256_permute2f128_pd(top, low, 0x31);
    }
}

VECTOR void store_integers(int64_t words[4], Residues x) {
    Residues rounder = each(ROUNDER);
    __m256i shifted = _mm256_castpd_si256(add(x, rounder));
    _mm256_storeu_si256((__m256i *)words, _mm256_sub_epi64(shifted, _mm256_castpd_si256(rounder)));
}

static uint64_t round_to_nearest(void) {
    uint64_t found = _mm_getcsr();
    _mm_setcsr(0x1F80); /* round to nearest, and trap no floating-point exception */
    return found;
}

static void restore_rounding(uint64_t mode) { _mm_setcsr((unsigned)mode); }

#elif defined(__aarch64__)

#include <arm_neon.h>

#define TRANSFORMS "NEON"
#define VECTOR static inline __attribute__((always_inline))
#define VECTOR_LOOP static __attribute__((noinline))

static int can_transform(void) { return 1; } /* every 64-bit ARM has NEON and fused multiply-add */

typedef struct {
    float64x2_t low, high; /* NEON holds two doubles: lanes 0 and 1, then lanes 2 and 3 */
} Residues;

VECTOR Residues rounded(float64x2_t low, float64x2_t high) {
    __asm__("" : "+w"(low));
    __asm__("" : "+w"(high));
    return (Residues){low, high};
}

#define ON_BOTH(operation, a, b) rounded(operation(a.low, b.low), operation(a.high, b.high))

VECTOR Residues add(Residues a, Residues b) { return ON_BOTH(vaddq_f64, a, b); }
VECTOR Residues sub(Residues a, Residues b) { return ON_BOTH(vsubq_f64, a, b); }
VECTOR Residues mul(Residues a, Residues b) { return ON_BOTH(vmulq_f64, a, b); }
VECTOR Residues divide(Residues a, Residues b) { return ON_BOTH(vdivq_f64, a, b); }

VECTOR Residues mul_add(Residues a, Residues b, Residues c) {
    return rounded(vfmaq_f64(c.low, a.low, b.low), vfmaq_f64(c.high, a.high, b.high));
}

VECTOR Residues mul_sub(Residues a, Residues b, Residues c) {
    return mul_add(a, b, rounded(vnegq_f64(c.low), vnegq_f64(c.high)));
}

VECTOR Residues sub_mul(Residues c, Residues a, Residues b) {
    return rounded(vfmsq_f64(c.low, a.low, b.low), vfmsq_f64(c.high, a.high, b.high));
}

VECTOR Residues each(int64_t n) { return rounded(vdupq_n_f64((double)n), vdupq_n_f64((double)n)); }
VECTOR Residues load(const double *lanes) { return rounded(vld1q_f64(lanes), vld1q_f64(lanes + 2)); }

VECTOR Residues each_low(int64_t word, int bits) { return each(word & (((int64_t)1 << bits) - 1)); }
VECTOR Residues each_high(int64_t word, int bits) { return each((int64_t)((uint64_t)word >> (64 - bits))); }

VECTOR void transpose(Residues columns[4], const Residues rows[4]) {
    const Residues a = rows[0], b = rows[1], c = rows[2], d = rows[3];
    columns[0] = (Residues){vzip1q_f64(a.low, b.low), vzip1q_f64(c.low, d.low)};
    columns[1] = (Residues){vzip2q_f64(a.low, b.low), vzip2q_f64(c.low, d.low)};
    columns[2] = (Residues){vzip1q_f64(a.high, b.high), vzip1q_f64(c.high, d.high)};
    columns[3] = (Residues){vzip2q_f64(a.high, b.high), vzip2q_f64(c.high, d.high)};
}

VECTOR void store_integers(int64_t words[4], Residues x) {
    vst1q_s64(words, vcvtq_s64_f64(x.low));
    vst1q_s64(words + 2, vcvtq_s64_f64(x.high));
}

static void restore_rounding(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }

static uint64_t round_to_nearest(void) {
    uint64_t found;
    __asm__ volatile("mrs %0, fpcr" : "=r"(found));
    restore_rounding(0); /* round to nearest, and trap no floating-point exception */
    return found;
}

#endif
