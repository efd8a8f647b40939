/* Products of sparse square matrices whose entries fit in words. A matrix comes and goes as the
 * text that kernel/sparse.py describes: b"1+1,;0+1,1-1f,;" is [[0, 1], [1, -31]]. */

/* The most bytes in the text of an n x n matrix. An entry takes up to 3 for its column, 1 for its sign,
 * 16 for its size and 1 for a comma, and each row ends in a semicolon. */
#define SPARSE_BYTES(n) ((size_t)(n) * (21 * (size_t)(n) + 1))

INLINE int64_t size_of(int64_t word) { return word < 0 ? -word : word; }

INLINE char *put_hex(char *at, uint64_t number) {
    for (int shift = number ? (word_bits(number) - 1) & ~3 : 0; shift >= 0; shift -= 4)
        *at++ = "0123456789abcdef"[number >> shift & 15];
    return at;
}

/* Writes one row of a sparse matrix as text, from `at` on. Returns the position after that text. */
INLINE char *put_sparse_row(char *at, const int64_t *row, int n) {
    for (int j = 0; j < n; j++)
        if (row[j]) {
            at = put_hex(at, (uint64_t)j);
            *at++ = row[j] < 0 ? '-' : '+';
            at = put_hex(at, (uint64_t)size_of(row[j]));
            *at++ = ',';
        }
    *at++ = ';';
    return at;
}

/* Reads a hexadecimal number at *at, and moves *at past it. Returns -1 if it is not below
 * WORD_LIMIT. */
INLINE int64_t read_hex(const char **at) {
    int64_t number = 0;
    for (;; ++*at) {
        int c = **at, digit = c >= '0' && c <= '9' ? c - '0' : c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
        if (digit < 0) return number;
        if (number >= WORD_LIMIT >> 4) return -1;
        number = number << 4 | digit;
    }
}

/* Parses the text of a sparse n x n matrix into an array of all its entries. Returns 0 if the text is
 * malformed, or an entry does not fit in a word. We cannot read past the end, since a bytes object ends
 * in a zero byte, which no test here accepts. */
static int read_sparse(PyObject *text, int64_t *matrix, int n) {
    if (!PyBytes_Check(text)) return 0;
    const char *at = PyBytes_AS_STRING(text);
    memset(matrix, 0, (size_t)(n * n) * sizeof *matrix);
    for (int i = 0; i < n; i++, at++)
        while (*at != ';') {
            int64_t j = read_hex(&at), sign = *at == '+' ? 1 : *at == '-' ? -1 : 0;
            if (j < 0 || j >= n || !sign) return 0;
            at++;
            int64_t size = read_hex(&at);
            if (size < 0 || *at++ != ',') return 0;
            matrix[i * n + j] = sign * size;
        }
    return !*at;
}

INLINE void set_identity(int64_t *matrix, int n) {
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) matrix[i * n + j] = i == j;
}

/* Sets `result` to the row vector `weights`, which is mostly zeros, times the matrix. Returns the sum
 * of the result's absolute values. The caller must know that no partial sum reaches WORD_LIMIT. */
INLINE int64_t combine_rows(int64_t *result, const int64_t *weights, const int64_t *matrix, int n) {
    int64_t total = 0;
    for (int c = 0; c < n; c++) result[c] = 0;
    for (int j = 0; j < n; j++)
        if (weights[j])
            for (int c = 0; c < n; c++) result[c] += weights[j] * matrix[j * n + c];
    for (int c = 0; c < n; c++) total += size_of(result[c]);
    return total;
}

/* A word matrix with a weight for each row: an upper bound on the sum of its absolute values. The
 * weights show in advance whether a product will still fit in words. */
typedef struct {
    int64_t *entry;
    int64_t weight[MAX_N];
} Weighted;

static void start_weighted(Weighted *m, int n) {
    set_identity(m->entry, n);
    for (int i = 0; i < n; i++) m->weight[i] = 1;
}

/* Sets `next` to the matrix product factor * m. Returns 0 if its entries might not fit in words. */
static int multiply_weighted(Weighted *next, const int64_t *factor, const Weighted *m, int n) {
    for (int i = 0; i < n; i++) {
        i128 bound = 0;
        for (int j = 0; j < n && bound < WORD_LIMIT; j++)
            bound += (i128)size_of(factor[i * n + j]) * m->weight[j];
        if (bound >= WORD_LIMIT) return 0;
        next->weight[i] = combine_rows(next->entry + i * n, factor + i * n, m->entry, n);
    }
    return 1;
}

/* Multiplies n columns of long integers by the word matrix m, and resets m to the identity. Returns 0,
 * or -1 with an exception set, as after Ctrl-C. */
static int flush_weighted(Weighted *m, Column *columns, int n) {
    for (int j = 0; j < n; j++)
        if (transform(&columns[j], m->entry, n) < 0) return -1;
    start_weighted(m, n);
    return PyErr_CheckSignals();
}

/* Multiplies n columns of long integers by a tuple of sparse matrices, the last first. `space` is
 * scratch for three n x n matrices. Returns 1, or 0 at a matrix that does not fit in words, or -1 with
 * an exception set. */
static int apply_sparse(PyObject *matrices, Column *columns, int64_t *space, int n) {
    Weighted pair[2], *m = &pair[0], *next = &pair[1];
    m->entry = space + n * n, next->entry = space + 2 * n * n;
    start_weighted(m, n);
    for (Py_ssize_t at = PyTuple_GET_SIZE(matrices); at--;) {
        if (!read_sparse(PyTuple_GET_ITEM(matrices, at), space, n)) return 0;
        if (!multiply_weighted(next, space, m, n)) {
            if (flush_weighted(m, columns, n) < 0) return -1;
            if (!multiply_weighted(next, space, m, n)) return 0;
        }
        Weighted *old = m;
        m = next, next = old;
    }
    return flush_weighted(m, columns, n) < 0 ? -1 : 1;
}

typedef int Multiplier(PyObject *factors, Column *columns, int64_t *space, int n);

/* Takes a tuple of factors and a size n from Python, and lets `multiply` apply them to the n x n
 * identity. Returns the result's entries as mpz, or None if the Python fallback must do the product. */
static PyObject *product_by(Multiplier *multiply, PyObject *arguments) {
    PyObject *factors, *result = NULL; /* a tuple, since a signal's handler could change a list */
    int n;
    if (!PyArg_ParseTuple(arguments, "O!i", &PyTuple_Type, &factors, &n)) return NULL;
    if (n < 1 || n > MAX_N) Py_RETURN_NONE;
    Column *columns = new_columns(n, n);
    if (!columns) return NULL;
    int64_t *space = PyMem_Malloc(3 * (size_t)(n * n) * sizeof *space);
    int status = space ? multiply(factors, columns, space, n) : (PyErr_NoMemory(), -1);
    if (status >= 0) result = status ? written_columns(columns, n, n) : Py_NewRef(Py_None);
    PyMem_Free(space);
    free_columns(columns, n);
    return result;
}

static PyObject *sparse_product(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return product_by(apply_sparse, arguments);
}
