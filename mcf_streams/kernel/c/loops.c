/* The innermost loops, compiled. kernel/compiled.py calls them, and names their Python fallbacks.
 *
 * Two of them do most of the work. `base_case` expands a vector of long integers, which is known to
 * within 2 in each entry, and returns the digits that this proves. It goes in rounds: a round takes
 * steps on the leading bits alone, and then applies their matrix to the long numbers. The "inverse" is
 * the product of those matrices, which takes the input vector to the current one. `product` goes the
 * other way, from Jacobi-Perron tuples to their matrix.
 *
 * The functions in this file hold the GIL, and keep no state but the table of shared tuples. A long one
 * looks for Ctrl-C every few rounds, and then only drops its own work.
 */

#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stddef.h>

#include "helpers.h"
#include "limbs.h"

#include "backlog.h"
#include "long_products.h"
#include "sparse.h"
#include "steps.h"
#include "tuples.h"

#include "entries.h"
#include "own_steps.h"

#define INTERFACE 5 /* as in kernel/extension.py, which refuses a module that has another */

#define ROUND_STEPS 65536 /* the most steps in a round; a run of equal digits may use hardly any bits */
#define LONG_ROUND 1024   /* after a round of this many steps, we look for Ctrl-C at once */
#define MAX_ERROR_BITS 1  /* `base_case` proves digits for all vectors within 2^1 of its input */

/* Output: from a vector to its digits */

/* Returns whether entry i is 0 in each of the first `count` columns. */
static int is_zero_row(const Column *columns, int count, int i, int n) {
    for (int j = 0; j < count; j++)
        for (Py_ssize_t k = 0; k < columns[j].length; k++)
            if (columns[j].limbs[k * n + i]) return 0;
    return 1;
}

/* Prepares a round of Lehmer's method: sets v to the leading `bits` bits of `vector`, with a bound on
 * the error of each entry. Returns 0 if the errors are too large for a word, so no step can be proved.
 *
 * `vector` is the matrix `inverse` times the base case's input, whose entries are off by at most 2. So
 * entry i is off by at most 2 times the sum of the absolute values in row i, and is exactly 0 if that
 * row is all zeros. Cutting off low bits adds less than 1. Updates to `inverse` are queued. We apply
 * them only to look for a zero row, or if the rough bound on its size puts the error in the kept bits.
 */
static int start_round(WordVector *v, const Column *vector, Backlog *inverse, int n, int bits) {
    Py_ssize_t shift = Py_MAX(size_in_bits(vector, n) - bits, 0);
    int margin = word_bits((uint64_t)n - 1) + MAX_ERROR_BITS, has_zero = 0;
    for (int i = 0; i < n; i++) {
        v->value[i] = leading_bits(vector, i, shift, n);
        has_zero |= !v->value[i];
    }
    if (has_zero || inverse->bits + margin > shift) catch_up(inverse);
    Py_ssize_t error_bits = inverse->bits + margin;
    if (error_bits - shift >= 61) return 0;
    set_identity(v->form, n);
    for (int i = 0; i < n; i++) {
        v->error[i] = ((int64_t)1 << Py_MAX(error_bits - shift, 0)) + 1;
        if (!v->value[i] && is_zero_row(inverse->columns, n, i, n))
            v->error[i] = v->form[i * n + i] = 0;
    }
    return 1;
}

INLINE void copy_vector(WordVector *to, const WordVector *from, int n) {
    for (int i = 0; i < n; i++) to->value[i] = from->value[i], to->error[i] = from->error[i];
    for (int i = 0; i < n * n; i++) to->form[i] = from->form[i];
}

/* Takes up to `limit` steps from pair[0], while they can be proved, and appends their digits. Each step
 * reads one vector of the pair and writes the other. Returns the number of steps, so that the last
 * vector is pair[number % 2], or -1 with an exception set.
 *
 * `in_registers`, which needs n <= 4, makes the steps work on two local copies instead. When n is a
 * constant, the compiler can then keep both vectors in registers.
 */
INLINE Py_ssize_t steps_on_words(Algorithm algorithm, WordVector *pair, int n, Py_ssize_t limit,
                                 PyObject *digits, int in_registers) {
    Batch batch;
    batch.count = batch.words = 0;
    int order[MAX_N];
    for (int i = 0; i < n; i++) order[i] = i;
    WordVector before, after;
    int64_t forms_before[4 * 4], forms_after[4 * 4];
    before.form = forms_before, after.form = forms_after;
    if (in_registers) copy_vector(&before, &pair[0], n);

    Py_ssize_t count = 0;
    for (; count < limit; count++) {
        Step step = {&pair[count & 1], &pair[~count & 1], n, 1, 0, batch.word + batch.words, order};
        if (in_registers) step.v = &before, step.next = &after;
        if (!take_step(algorithm, &step)) break;
        if (in_registers) copy_vector(&before, &after, n);
        if (add_to_batch(&batch, step.length, digits) < 0) return -1;
    }
    if (in_registers) copy_vector(&pair[count & 1], &before, n);
    return flush_batch(&batch, digits) < 0 ? -1 : count;
}

/* Takes one round of a built-in algorithm's steps, by `steps_on_words`. The commonest cases pass n as a
 * constant, so that the compiler makes a faster copy of that function for each. */
static Py_ssize_t run_round(Algorithm algorithm, WordVector *pair, int n, Py_ssize_t limit,
                            PyObject *digits) {
    if (!is_positive(pair, n)) return 0;
    if (algorithm == JACOBI_PERRON && n == 2)
        return steps_on_words(JACOBI_PERRON, pair, 2, limit, digits, 1);
    if (algorithm == JACOBI_PERRON && n == 3)
        return steps_on_words(JACOBI_PERRON, pair, 3, limit, digits, 1);
    if (algorithm == JACOBI_PERRON && n == 4)
        return steps_on_words(JACOBI_PERRON, pair, 4, limit, digits, 1);
    if (n == 3) return steps_on_words(algorithm, pair, 3, limit, digits, 0);
    return steps_on_words(algorithm, pair, n, limit, digits, 0);
}

/* Appends up to `limit` proved digits of the vector columns[n], by Lehmer's method: it finds many steps
 * from the leading bits, and applies them to the long numbers at once. columns[0] to columns[n - 1]
 * collect the inverse matrix of those steps. The step is the Python function `own`, or if that is NULL
 * the built-in `algorithm`. Returns 0, or -1 with an exception set. */
static int expand(Algorithm algorithm, OwnStep *own, Column *columns, int n, Py_ssize_t limit,
                  size_t threads, PyObject *digits) {
    WordVector pair[2];
    int64_t *forms = PyMem_Malloc(2 * (size_t)(n * n) * sizeof *forms);
    Backlog *inverse = forms ? open_backlog(columns, n, threads) : (Backlog *)PyErr_NoMemory();
    if (!inverse) return PyMem_Free(forms), -1;
    pair[0].form = forms;
    pair[1].form = forms + n * n;
    Column vector = columns[n]; /* copied, to be far in memory from what helper threads write */
    Py_ssize_t count = 1;       /* the digits that the last round found; -1 after an error */
    int bits = own ? OWN_ROUND_BITS : 126 - word_bits((uint64_t)n - 1);
    while (count > 0 && start_round(&pair[0], &vector, inverse, n, bits)) {
        Py_ssize_t steps = Py_MIN(limit - PyList_GET_SIZE(digits), ROUND_STEPS);
        /* Pause garbage collection: a finalizer could fork while a helper thread updates a column. */
        int is_paused = !own && PyGC_Disable();
        count = own ? own_round(own, pair, n, steps, digits)
                    : run_round(algorithm, pair, n, steps, digits);
        if (is_paused) PyGC_Enable();
        const int64_t *matrix = pair[count & 1].form;
        if (count >= LONG_ROUND) catch_up(inverse); /* then `add_round` looks for Ctrl-C */
        if (count > 0 && (add_round(inverse, matrix) < 0 || transform(&vector, matrix, n) < 0))
            count = -1;
        if (own && PyList_GET_SIZE(own->errors)) break;
    }
    close_backlog(inverse);
    columns[n] = vector;
    PyMem_Free(forms);
    return count < 0 ? -1 : 0;
}

/* Expands the vector whose n `entries` are given as bytes. Returns a pair for Python: the list of
 * digits, and a list of mpz with the columns of their inverse matrix and then the last vector. */
static PyObject *block_of(Algorithm algorithm, OwnStep *own, PyObject *entries, int n,
                          Py_ssize_t limit, size_t threads) {
    PyObject *digits = NULL, *result = NULL;
    Column *columns = new_columns(n + 1, n);
    if (columns && read_column(&columns[n], entries, n) == 0 && (digits = PyList_New(0))) {
        for (int j = 0; own && j < n; j++) /* an input 0 has no error, so zero its column of the inverse */
            columns[j].limbs[j] = !is_zero_row(&columns[n], 1, j, n);
        if (expand(algorithm, own, columns, n, limit, threads, digits) == 0)
            result = Py_BuildValue("ON", digits, written_columns(columns, n + 1, n));
    }
    Py_XDECREF(digits);
    free_columns(columns, n + 1);
    return result;
}

static PyObject *base_case_of_step(PyObject *Py_UNUSED(module), PyObject *arguments) {
    OwnStep own;
    PyObject *entries;
    Py_ssize_t limit;
    if (!PyArg_ParseTuple(arguments, "OO!nO!O!pO!", &own.step, &PyList_Type, &entries, &limit,
                          &PyDict_Type, &own.known, &PyDict_Type, &own.learnt, &own.keeps_signs,
                          &PyList_Type, &own.errors))
        return NULL;
    Py_ssize_t n = PyList_GET_SIZE(entries);
    if (n < 2 || n > MAX_N)
        return PyErr_Format(PyExc_ValueError, "there is no base case for %zd entries", n);
    if (!(own.caller = PyMem_Malloc(sizeof *own.caller))) return PyErr_NoMemory();
    *own.caller = (Caller){.users = 1};
    own.text = PyMem_Malloc(SPARSE_BYTES(n));
    /* Use no helper thread, since the user's step function might fork the process. */
    PyObject *result =
        own.text ? block_of(ALGORITHMS, &own, entries, (int)n, limit, 1) : PyErr_NoMemory();
    PyMem_Free(own.text);
    release_caller(own.caller);
    return result;
}

static PyObject *base_case(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *name;
    PyObject *entries;
    Py_ssize_t limit;
    unsigned threads;
    if (!PyArg_ParseTuple(arguments, "sO!nI", &name, &PyList_Type, &entries, &limit, &threads))
        return NULL;
    Algorithm algorithm = 0;
    while (algorithm < ALGORITHMS && strcmp(name, NAMES[algorithm])) algorithm++;
    Py_ssize_t size = PyList_GET_SIZE(entries);
    if (algorithm == ALGORITHMS || size < 2 || size > MAX_N || (algorithm >= REVERSE && size != 3))
        return PyErr_Format(PyExc_ValueError, "there is no base case of %s for %zd entries", name, size);
    return block_of(algorithm, NULL, entries, (int)size, limit, threads);
}

/* Input: from Jacobi-Perron tuples to their matrix */

#define LONG_QUOTIENT_LIMBS 16 /* `product` takes no quotient of more limbs; Python then does the work */
#define LONG_ROW_LIMBS 160     /* nor does it take a multi-word quotient once entries have more limbs */

/* Takes one step of the recurrence for convergents, with the Jacobi-Perron tuple a. Row i of c gives
 * the i-th newest convergent as a combination of n earlier ones. Returns 0, and changes nothing, if the
 * coefficients would outgrow a word. */
INLINE int next_convergent(Weighted *c, const int64_t *a, int n) {
    int m = n - 1;
    i128 weight = c->weight[m];
    for (int i = 0; i < m; i++) {
        weight += (i128)(a[i] < 0 ? -a[i] : a[i]) * c->weight[i]; /* each term is below 2^124 */
        if (weight >= WORD_LIMIT) return 0;
    }
    for (int j = 0; j < n; j++) {
        int64_t newest = c->entry[m * n + j];
        for (int i = m - 1; i >= 0; i--) {
            newest += a[i] * c->entry[i * n + j];
            c->entry[(i + 1) * n + j] = c->entry[i * n + j];
        }
        c->entry[j] = newest;
    }
    for (int i = m; i > 0; i--) c->weight[i] = c->weight[i - 1];
    c->weight[0] = (int64_t)weight;
    return 1;
}

/* Adds `quotient` times entry i to the last entry, in each of the n rows of a matrix. That is how the
 * recurrence for convergents takes in a quotient that does not fit in a word. Returns 1; or 0 if the
 * quotient is negative or GMP would be faster; or -1 with an exception set. */
static int absorb_long_quotient(PyObject *quotient, int i, Column *rows, int n) {
    uint64_t k[LONG_QUOTIENT_LIMBS];
    if (!PyLong_CheckExact(quotient) || rows->length > LONG_ROW_LIMBS) return 0;
    PyObject *bytes = PyObject_CallMethod(quotient, "to_bytes", "ns", (Py_ssize_t)sizeof k, "little");
    if (!bytes) return PyErr_ExceptionMatches(PyExc_OverflowError) ? (PyErr_Clear(), 0) : -1;
    memcpy(k, PyBytes_AS_STRING(bytes), sizeof k);
    Py_DECREF(bytes);
    int count = LONG_QUOTIENT_LIMBS;
    while (!k[count - 1]) count--;
    for (int j = 0; j < n; j++)
        if (add_multiple(&rows[j], n - 1, i, k, count, n) < 0) return -1;
    return 1;
}

/* Multiplies a matrix of long integers, given by its rows, by the matrix of each Jacobi-Perron tuple.
 * It collects as many tuples as fit in the word matrix c, and applies those at once. Returns 1, or 0 at
 * a tuple that it leaves to Python, or -1 with an exception set. */
INLINE int absorb(PyObject *tuples, Weighted *c, Column *rows, int n) {
    int64_t a[MAX_N];
    start_weighted(c, n);
    for (Py_ssize_t at = 0; at < PyTuple_GET_SIZE(tuples); at++) {
        PyObject *tuple = PyTuple_GET_ITEM(tuples, at);
        if (!PyTuple_Check(tuple) || PyTuple_GET_SIZE(tuple) != n - 1) return 0;
        for (int i = 0; i < n - 1; i++)
            if (!read_word(PyTuple_GET_ITEM(tuple, i), &a[i])) {
                if (flush_weighted(c, rows, n) < 0) return -1;
                int status = absorb_long_quotient(PyTuple_GET_ITEM(tuple, i), i, rows, n);
                if (status <= 0) return status;
                a[i] = 0;
            }
        if (next_convergent(c, a, n)) continue;
        if (flush_weighted(c, rows, n) < 0) return -1;
        if (!next_convergent(c, a, n)) return 0;
    }
    return flush_weighted(c, rows, n) < 0 ? -1 : 1;
}

/* Multiplies `rows` by the tuples' matrices. A small n is passed as a constant, to unroll loops. */
static int apply_tuples(PyObject *tuples, Column *rows, int64_t *space, int n) {
    Weighted c;
    c.entry = space;
    if (n == 2) return absorb(tuples, &c, rows, 2);
    return n == 3 ? absorb(tuples, &c, rows, 3) : absorb(tuples, &c, rows, n);
}

static PyObject *product(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return product_by(apply_tuples, arguments);
}

/* Returns whether the object is an int, of no subclass, that is at least `least`. Sets *word to its
 * value if that fits in 64 bits, and otherwise to -1. */
static int is_int_from(PyObject *number, int64_t least, int64_t *word) {
    if (!PyLong_CheckExact(number)) return 0;
    int overflow;
    *word = PyLong_AsLongLongAndOverflow(number, &overflow);
    return overflow ? overflow > 0 : *word >= least;
}

/* Returns one item of a user's stream as a tuple, if it is an int, or a tuple or a list of ints.
 * Returns None for anything else, for an entry below `least`, and for another length than `length`,
 * unless that is 0. */
static PyObject *plain_tuple(PyObject *item, Py_ssize_t length, int64_t least) {
    int is_bare = !PyTuple_CheckExact(item) && !PyList_CheckExact(item);
    Py_ssize_t size = is_bare ? 1 : PySequence_Fast_GET_SIZE(item);
    PyObject **entries = is_bare ? &item : PySequence_Fast_ITEMS(item);
    if (size == 0 || size > MAX_N || (length && size != length)) Py_RETURN_NONE;
    int64_t words[MAX_N];
    for (int i = 0; i < size; i++)
        if (!is_int_from(entries[i], least, &words[i])) Py_RETURN_NONE;
    if (PyTuple_CheckExact(item)) return Py_NewRef(item);
    uint64_t key = key_of(words, (int)size);
    if (key) return tuple_of(key, words, (int)size);
    /* Turn the garbage collector off, or a finalizer could change the list while it is being copied. */
    int was_enabled = PyGC_Disable();
    PyObject *tuple = is_bare ? PyTuple_Pack(1, item) : PyList_AsTuple(item);
    if (was_enabled) PyGC_Enable();
    return tuple;
}

static PyObject *plain_tuples(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *items;
    Py_ssize_t length, least;
    if (!PyArg_ParseTuple(arguments, "O!nn", &PyList_Type, &items, &length, &least)) return NULL;
    PyObject *tuples = PyList_New(0);
    /* Making a tuple may run a finalizer that changes the list, so read its size afresh each time. */
    for (Py_ssize_t at = 0; tuples && at < PyList_GET_SIZE(items); at++) {
        PyObject *tuple = plain_tuple(PyList_GET_ITEM(items, at), length, least);
        if (!tuple || tuple == Py_None) {
            Py_DECREF(tuples);
            return tuple;
        }
        if (PyList_Append(tuples, tuple) < 0) Py_CLEAR(tuples);
        Py_DECREF(tuple);
    }
    return tuples;
}

/* Text: from tuples to the rows of a saved file */

#define CELL_BYTES 24 /* the most text for one number: a sign, 16 digits, and 7 of punctuation */

static char *put_mark(char *at, const char *mark) {
    while (*mark) *at++ = *mark++;
    return at;
}

static char *put_number(char *at, int64_t number) {
    char digits[CELL_BYTES], *first = digits + CELL_BYTES - 1;
    *first = 0;
    int64_t rest = number < 0 ? -number : number;
    do *--first = (char)('0' + rest % 10);
    while (rest /= 10);
    if (number < 0) *--first = '-';
    return put_mark(at, first);
}

static PyObject *text_of_rows(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *tuples;
    const char *before, *between, *after;
    Py_ssize_t columns, cells = 0;
    if (!PyArg_ParseTuple(arguments, "O!sssn", &PyList_Type, &tuples, &before, &between, &after,
                          &columns))
        return NULL;
    if (strlen(before) + strlen(between) + strlen(after) > 7 || columns > MAX_N) Py_RETURN_NONE;
    for (Py_ssize_t k = 0; k < PyList_GET_SIZE(tuples); k++) {
        if (!PyTuple_Check(PyList_GET_ITEM(tuples, k))) Py_RETURN_NONE;
        cells += Py_MAX(PyTuple_GET_SIZE(PyList_GET_ITEM(tuples, k)), Py_MAX(columns, 1));
    }
    char *text = PyMem_Malloc((size_t)cells * CELL_BYTES), *at = text;
    if (!text) return PyErr_NoMemory();
    for (Py_ssize_t k = 0; at && k < PyList_GET_SIZE(tuples); k++) {
        PyObject *tuple = PyList_GET_ITEM(tuples, k);
        at = put_mark(at, before);
        for (Py_ssize_t i = 0; at && i < Py_MAX(PyTuple_GET_SIZE(tuple), columns); i++) {
            int64_t word;
            if (i) at = put_mark(at, between);
            if (i >= PyTuple_GET_SIZE(tuple)) continue;
            int is_small = read_word(PyTuple_GET_ITEM(tuple, i), &word) && llabs(word) >> 53 == 0;
            at = is_small ? put_number(at, word) : NULL;
        }
        if (at) at = put_mark(at, after);
    }
    PyObject *result = at ? PyUnicode_FromStringAndSize(text, at - text) : Py_NewRef(Py_None);
    PyMem_Free(text);
    return result;
}

static PyMethodDef methods[] = {
    {"base_case", base_case, METH_VARARGS, "The digits; and the inverse's columns, then the end."},
    {"base_case_of_step", base_case_of_step, METH_VARARGS, "As base_case, for a Python function."},
    {"sparse_product", sparse_product, METH_VARARGS, "The product's columns, or None."},
    {"product", product, METH_VARARGS, "The rows of the tuples' matrix, or None."},
    {"plain_tuples", plain_tuples, METH_VARARGS, "The items as tuples, or None."},
    {"rows", text_of_rows, METH_VARARGS, "The tuples as text, or None."},
    {"transforms", transforms, METH_NOARGS, "The name of the back end of ntt.h here, or ''."},
    {"long_product", long_product, METH_VARARGS, "Sets some xmpz to a product of matrices."},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {
    PyModuleDef_HEAD_INIT, .m_name = "mcf_streams.kernel._loops", .m_size = -1, .m_methods = methods,
};

PyMODINIT_FUNC PyInit__loops(void) {
    if (!find_xmpz()) return NULL;
    if (!after_a_fork(empty_mailboxes)) return PyErr_NoMemory();
    GivenUp = PyErr_NewException("mcf_streams.kernel._loops.GivenUp", PyExc_BaseException, NULL);
    PyObject *module = GivenUp ? PyModule_Create(&definition) : NULL;
    if (module && PyModule_AddType(module, &EntryType) < 0) Py_CLEAR(module);
    if (module && PyModule_AddIntMacro(module, INTERFACE) < 0) Py_CLEAR(module);
    return module;
}
