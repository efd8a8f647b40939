/* Vectors of long signed integers, and their products by matrices of machine words.
 *
 * An integer is an array of 64-bit limbs. It comes from Python as bytes, and goes back through the
 * methods of gmpy2's `xmpz`, so nothing links to GMP.
 */

#if !defined(__SIZEOF_INT128__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "this needs 128-bit integers and little-endian words; without it the Python loops are used"
#endif

__extension__ typedef __int128 i128;
__extension__ typedef unsigned __int128 u128;

#define INLINE static inline __attribute__((always_inline))

#define MAX_N 257 /* the most entries of a vector: the largest dimension, plus one */

/* We call a matrix a "word matrix" if, in each row, the absolute values add up to less than 2^62. */
#define WORD_BITS 62
#define WORD_LIMIT ((int64_t)1 << WORD_BITS)

/* A vector of n integers in two's complement. Each has `length` limbs, and there is memory for `room`.
 * Limb k of entry i is limbs[k * n + i]. */
typedef struct {
    uint64_t *limbs;
    Py_ssize_t length, room;
} Column;

/* Returns the limb that extends the sign of a number whose top limb this is: all zeros, or all ones. */
INLINE uint64_t sign_limb(uint64_t limb) { return -(limb >> 63); }

INLINE int word_bits(uint64_t word) { return word ? 64 - __builtin_clzll(word) : 0; }

/* Makes room for `length` limbs in each entry of the column. Returns 0, or -1 with MemoryError set. */
static int reserve(Column *column, Py_ssize_t length, int n) {
    if (length <= column->room) return 0;
    uint64_t *limbs = PyMem_Realloc(column->limbs, (size_t)(2 * length * n) * sizeof *limbs);
    if (!limbs) {
        PyErr_NoMemory();
        return -1;
    }
    column->limbs = limbs;
    column->room = 2 * length;
    return 0;
}

static void free_columns(Column *columns, int count) {
    for (int j = 0; columns && j < count; j++) PyMem_Free(columns[j].limbs);
    PyMem_Free(columns);
}

/* Allocates `count` columns. The first n are those of the n x n identity matrix, and the rest empty. */
static Column *new_columns(int count, int n) {
    Column *columns = PyMem_Calloc((size_t)count, sizeof *columns);
    if (!columns) return (Column *)PyErr_NoMemory();
    for (int j = 0; j < n; j++) {
        if (reserve(&columns[j], 8, n) < 0) {
            free_columns(columns, count);
            return NULL;
        }
        for (int i = 0; i < n; i++) columns[j].limbs[i] = i == j;
        columns[j].length = 1;
    }
    return columns;
}

/* Multiplies a vector of n long integers by a word matrix, in place, from the lowest limb up.
 *
 * A product of two signed words is one instruction, but limbs are unsigned. So we subtract 2^63 from
 * each limb, and add `bias`, 2^63 times the row's sum, to make up for it. A row's products together,
 * and its bias, are each at most 2^125 in size, and a carry is below 2^63, so all fit in an i128. The
 * result is less than 2^62 times the input, so the caller's one extra limb holds it.
 */
INLINE void transform_limbs(uint64_t *restrict limbs, Py_ssize_t length, const int64_t *matrix, int n) {
    const uint64_t half = (uint64_t)1 << 63;
    i128 bias[n];
    int64_t carry[n], old[n];
    for (int i = 0; i < n; i++) {
        bias[i] = carry[i] = 0;
        for (int j = 0; j < n; j++) bias[i] += (i128)matrix[i * n + j] * half;
    }
    for (uint64_t *limb = limbs; limb < limbs + length * n; limb += n) {
        for (int j = 0; j < n; j++) old[j] = (int64_t)(limb[j] - half);
        for (int i = 0; i < n; i++) {
            i128 sum = bias[i];
            for (int j = 0; j < n; j++) sum += (i128)matrix[i * n + j] * old[j];
            sum += carry[i];
            limb[i] = (uint64_t)sum;
            carry[i] = (int64_t)(sum >> 64);
        }
    }
}

/* Multiplies a column by a word matrix, in place. It must have room for one more limb already, so that
 * this allocates nothing, and can run without the GIL. */
static void transform_in_room(Column *column, const int64_t *matrix, int n) {
    uint64_t *top = column->limbs + column->length++ * n;
    for (int i = 0; i < n; i++) top[i] = sign_limb(top[i - n]);

    /* Pass a small n as a constant, so that the compiler unrolls the loops and uses registers. */
    switch (n) {
    case 2: transform_limbs(column->limbs, column->length, matrix, 2); break;
    case 3: transform_limbs(column->limbs, column->length, matrix, 3); break;
    case 4: transform_limbs(column->limbs, column->length, matrix, 4); break;
    default: transform_limbs(column->limbs, column->length, matrix, n);
    }

    for (; column->length > 1; column->length--, top -= n)
        for (int i = 0; i < n; i++)
            if (top[i] != sign_limb(top[i - n])) return;
}

/* Multiplies a column by a word matrix, in place. It may allocate memory, and so needs the GIL. */
static int transform(Column *column, const int64_t *matrix, int n) {
    if (reserve(column, column->length + 1, n) < 0) return -1;
    transform_in_room(column, matrix, n);
    return 0;
}

/* Adds k times entry `from` of the column to entry `to`. k is an unsigned integer of `count` limbs. */
static int add_multiple(Column *column, int to, int from, const uint64_t *k, int count, int n) {
    Py_ssize_t length = column->length + count + 1; /* enough limbs for the sum and its sign */
    if (reserve(column, length, n) < 0) return -1;
    uint64_t *limbs = column->limbs;
    for (Py_ssize_t at = column->length * n; at < length * n; at++) limbs[at] = sign_limb(limbs[at - n]);
    column->length = length;
    for (int shift = 0; shift < count; shift++) {
        u128 carry = 0;
        for (Py_ssize_t at = shift; at < length; at++, carry >>= 64) {
            carry += (u128)k[shift] * limbs[(at - shift) * n + from] + limbs[at * n + to];
            limbs[at * n + to] = (uint64_t)carry;
        }
    }
    return 0;
}

/* Returns a number of bits b such that no entry of the column exceeds 2^b in absolute value. */
static Py_ssize_t size_in_bits(const Column *column, int n) {
    const uint64_t *top = column->limbs + (column->length - 1) * n;
    uint64_t any = 0;
    for (int i = 0; i < n; i++) any |= top[i] ^ sign_limb(top[i]);
    return 64 * (column->length - 1) + word_bits(any);
}

/* Returns entry i of the column divided by 2^shift, rounded down. That must fit in 128 signed bits. */
static i128 leading_bits(const Column *column, int i, Py_ssize_t shift, int n) {
    uint64_t word[3], sign = sign_limb(column->limbs[(column->length - 1) * n + i]);
    for (Py_ssize_t j = 0, k = shift / 64; j < 3; j++, k++)
        word[j] = k < column->length ? column->limbs[k * n + i] : sign;
    u128 low = (u128)word[1] << 64 | word[0];
    int rest = (int)(shift % 64);
    return (i128)(rest ? low >> rest | (u128)word[2] << (128 - rest) : low);
}

/* Fills an empty column from a Python list of n bytes objects, each a little-endian integer in two's
 * complement. All must have the same length, which is a multiple of 8. */
static int read_column(Column *column, PyObject *list, int n) {
    for (int i = 0; i < n; i++) {
        PyObject *bytes = PyList_GET_ITEM(list, i);
        Py_ssize_t size = PyBytes_Size(bytes);
        if (size < 0) return -1;
        if (i == 0) column->length = size / 8;
        if (size == 0 || size != 8 * column->length) {
            PyErr_SetString(PyExc_ValueError, "the entries must have one length, in whole words");
            return -1;
        }
        if (reserve(column, column->length, n) < 0) return -1;
        for (Py_ssize_t k = 0; k < column->length; k++)
            memcpy(&column->limbs[k * n + i], PyBytes_AS_STRING(bytes) + 8 * k, 8);
    }
    return 0;
}

/* gmpy2's type xmpz, and the names of the methods that we call on it. They are made once, since making
 * them at each call would take a fifth of the time of a short product. */
static PyObject *XMPZ, *LIMBS_READ, *NUM_LIMBS, *LIMBS_WRITE, *LIMBS_FINISH, *MAKE_MPZ;

/* Looks up xmpz, and makes the names of its methods. Returns 0 if that has raised an exception. */
static int find_xmpz(void) {
    PyObject *gmpy2 = PyImport_ImportModule("gmpy2");
    XMPZ = gmpy2 ? PyObject_GetAttrString(gmpy2, "xmpz") : NULL;
    Py_XDECREF(gmpy2);
    return XMPZ && (LIMBS_READ = PyUnicode_InternFromString("limbs_read")) &&
           (NUM_LIMBS = PyUnicode_InternFromString("num_limbs")) &&
           (LIMBS_WRITE = PyUnicode_InternFromString("limbs_write")) &&
           (LIMBS_FINISH = PyUnicode_InternFromString("limbs_finish")) &&
           (MAKE_MPZ = PyUnicode_InternFromString("make_mpz"));
}

/* Returns number.method(count), for a method of gmpy2's xmpz that takes a number of limbs. */
static PyObject *call_with_count(PyObject *number, PyObject *method, Py_ssize_t count) {
    PyObject *argument = PyLong_FromSsize_t(count);
    PyObject *result = argument ? PyObject_CallMethodOneArg(number, method, argument) : NULL;
    Py_XDECREF(argument);
    return result;
}

/* Converts the Python int that an xmpz method has returned, an address or a count, to a word, and
 * releases it. Returns 0 if the method has raised. */
static uintptr_t word_from(PyObject *result) {
    uintptr_t word = result ? (uintptr_t)PyLong_AsVoidPtr(result) : 0;
    Py_XDECREF(result);
    return word;
}

/* Returns entry i of the column as an mpz, which holds a sign and the limbs of the absolute value. */
static PyObject *mpz_of(const Column *column, int i, int n) {
    Py_ssize_t length = column->length;
    PyObject *number = PyObject_CallNoArgs(XMPZ);
    if (!number) return NULL;
    uint64_t *limbs = (uint64_t *)word_from(call_with_count(number, LIMBS_WRITE, length));
    uint64_t sign = sign_limb(column->limbs[(length - 1) * n + i]), carry = sign & 1;
    for (Py_ssize_t k = 0; limbs && k < length; k++) {
        limbs[k] = (column->limbs[k * n + i] ^ sign) + carry;
        carry &= !limbs[k];
    }
    PyObject *none = limbs ? call_with_count(number, LIMBS_FINISH, sign ? -length : length) : NULL;
    PyObject *result = none ? PyObject_CallMethodNoArgs(number, MAKE_MPZ) : NULL;
    Py_XDECREF(none);
    Py_DECREF(number);
    return result;
}

/* Returns the entries of `count` columns as one Python list of mpz, column by column. */
static PyObject *written_columns(const Column *columns, int count, int n) {
    PyObject *list = PyList_New(count * n);
    for (int at = 0; list && at < count * n; at++) {
        PyObject *number = mpz_of(&columns[at / n], at % n, n);
        if (number) PyList_SET_ITEM(list, at, number);
        else Py_CLEAR(list);
    }
    return list;
}
