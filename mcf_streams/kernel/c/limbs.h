/* Long signed integers, as much as the loops need: a column of n of them, times a word matrix.
 *
 * They cross from Python as bytes, so nothing links to GMP.
 */

#if !defined(__SIZEOF_INT128__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "this needs 128-bit integers and little-endian words; without it the Python loops are used"
#endif

__extension__ typedef __int128 i128;
__extension__ typedef unsigned __int128 u128;

#define INLINE static inline __attribute__((always_inline))

#define MAX_N 257 /* entries of a vector: the largest dimension, and one */

/* A word matrix is one in which the sizes of each row's entries add up to less than 2^62. */
#define WORD_BITS 62
#define WORD_LIMIT ((int64_t)1 << WORD_BITS)

/* n integers in two's complement, each of `length` limbs. Limb k of entry i is limbs[k * n + i]. */
typedef struct {
    uint64_t *limbs;
    Py_ssize_t length, room;
} Column;

/* The limb that stands above this one, if it is a number's last: all zeros, or all ones. */
INLINE uint64_t sign_limb(uint64_t limb) { return -(limb >> 63); }

INLINE int word_bits(uint64_t word) { return word ? 64 - __builtin_clzll(word) : 0; }

/* Makes room for `length` limbs. Like all that follow, it returns -1 with an exception set. */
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

/* `count` columns: those of the n x n identity, and then empty ones. */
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

/* A product of two signed words is one instruction, so each limb is taken less 2^63, and a row's
 * `bias` makes up for that. The products of a row together, and its bias, are each at most 2^125 in
 * size, and a carry is below 2^63, so their sum fits in an i128. The result is less than 2^62 times
 * the input, so it fits in the one limb that has been added. */
INLINE void transform_limbs(uint64_t *limbs, Py_ssize_t length, const int64_t *matrix, int n) {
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

/* column = matrix * column, for a word matrix. There must be room for one more limb. */
static void transform_in_room(Column *column, const int64_t *matrix, int n) {
    uint64_t *top = column->limbs + column->length++ * n;
    for (int i = 0; i < n; i++) top[i] = sign_limb(top[i - n]);

    /* With n a constant, the compiler unrolls the loops, and keeps what it can in registers. */
    if (n == 2) {
        const int64_t copy[4] = {matrix[0], matrix[1], matrix[2], matrix[3]};
        transform_limbs(column->limbs, column->length, copy, 2);
    } else if (n == 3) {
        int64_t copy[9];
        memcpy(copy, matrix, sizeof copy);
        transform_limbs(column->limbs, column->length, copy, 3);
    } else if (n == 4) {
        transform_limbs(column->limbs, column->length, matrix, 4);
    } else {
        transform_limbs(column->limbs, column->length, matrix, n);
    }

    for (; column->length > 1; column->length--, top -= n)
        for (int i = 0; i < n; i++)
            if (top[i] != sign_limb(top[i - n])) return;
}

/* column = matrix * column, for a word matrix. It may enlarge the column, and so needs the GIL. */
static int transform(Column *column, const int64_t *matrix, int n) {
    if (reserve(column, column->length + 1, n) < 0) return -1;
    transform_in_room(column, matrix, n);
    return 0;
}

/* Adds k times entry `from` to entry `to`. k is not negative, and has `count` limbs. */
static int add_multiple(Column *column, int to, int from, const uint64_t *k, int count, int n) {
    Py_ssize_t length = column->length + count + 1; /* enough for the sum, with its sign */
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

/* A number b such that every entry is at most 2^b in size. */
static Py_ssize_t size_in_bits(const Column *column, int n) {
    const uint64_t *top = column->limbs + (column->length - 1) * n;
    uint64_t any = 0;
    for (int i = 0; i < n; i++) any |= top[i] ^ sign_limb(top[i]);
    return 64 * (column->length - 1) + word_bits(any);
}

/* Entry i shifted right. The caller chooses the shift so that this fits. */
static i128 leading_bits(const Column *column, int i, Py_ssize_t shift, int n) {
    uint64_t word[3], sign = sign_limb(column->limbs[(column->length - 1) * n + i]);
    for (Py_ssize_t j = 0, k = shift / 64; j < 3; j++, k++)
        word[j] = k < column->length ? column->limbs[k * n + i] : sign;
    u128 low = (u128)word[1] << 64 | word[0];
    int rest = (int)(shift % 64);
    return (i128)(rest ? low >> rest | (u128)word[2] << (128 - rest) : low);
}

/* Fills an empty column from a list of n bytes objects of one length, a multiple of 8. */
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

/* The entries of `count` columns as one list of bytes objects, a column after a column. */
static PyObject *written_columns(const Column *columns, int count, int n) {
    PyObject *list = PyList_New(count * n);
    for (int at = 0; list && at < count * n; at++) {
        const Column *column = &columns[at / n];
        PyObject *bytes = PyBytes_FromStringAndSize(NULL, 8 * column->length);
        if (!bytes) {
            Py_DECREF(list);
            return NULL;
        }
        for (Py_ssize_t k = 0; k < column->length; k++)
            memcpy(PyBytes_AS_STRING(bytes) + 8 * k, &column->limbs[k * n + at % n], 8);
        PyList_SET_ITEM(list, at, bytes);
    }
    return list;
}
