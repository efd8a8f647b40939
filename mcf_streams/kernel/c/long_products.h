/* A product of matrices by the transforms of ntt.h, shared among threads, without the GIL.
 *
 * kernel/long_products.py plans it and brings the memory. The integers are gmpy2's `xmpz`, which
 * lends out its limbs. It needs a 64-bit ARM, or an x86-64 with AVX2 and FMA: `transforms` says.
 */

#if defined(__x86_64__) || defined(__aarch64__)

#include "ntt.h"

#define LONG_TASK 65536       /* points; after a shorter task we do not look for Ctrl-C */
#define STARTING_POINTS 20000 /* a product with fewer in all its tasks is not worth a new thread */

typedef struct {
    uint8_t *bytes;
    size_t size;
    int sign;
} Integer;

/* The first tasks each transform an entry of a or b. The others each make an entry of a b. Task k
 * has the integer `entries[k]`, by rows for a and the product, and by columns for b. */
typedef struct {
    Job job;
    Plan plan;
    char *space; /* a slot for each entry of a and b, and then one for each thread */
    size_t slot, rows, inner, columns, inputs, tasks;
    atomic_size_t taken, done, threads;
    Integer entries[];
} Product;

/* The memory for transform k. */
static Residues *slot_of(const Product *product, size_t k) {
    return (Residues *)(product->space + k * product->slot);
}

/* Waits until that many tasks are done. */
static void wait_for(Product *product, size_t tasks) {
    while (atomic_load(&product->done) < tasks) give_way();
}

/* Makes entry k of the product from the transforms of its row and its column. */
static void make_entry(Product *product, size_t k, Integer *entry, size_t thread) {
    Residues *factors[2 * MAX_N];
    size_t pairs = 0, row = k / product->columns, column = k % product->columns;
    for (size_t j = 0; j < product->inner; j++) {
        size_t a = row * product->inner + j, b = (product->rows + column) * product->inner + j;
        factors[2 * pairs] = slot_of(product, a), factors[2 * pairs + 1] = slot_of(product, b);
        pairs += product->entries[a].size && product->entries[b].size;
    }
    Residues *scratch = slot_of(product, product->inputs + thread);
    entry->sign = sum_products((uint64_t *)entry->bytes, scratch, factors, pairs, product->plan);
}

/* Does the next task. Returns 0 if none is left. */
static int take_a_task(Product *product, size_t thread) {
    size_t k = atomic_fetch_add(&product->taken, 1);
    if (k >= product->tasks) return 0;
    Integer *entry = &product->entries[k];
    uint64_t mode = round_to_nearest();
    if (k >= product->inputs) {
        wait_for(product, product->inputs);
        make_entry(product, k - product->inputs, entry, thread);
    } else if (entry->size) {
        evaluate(slot_of(product, k), entry->bytes, entry->size, entry->sign, product->plan);
    }
    restore_rounding(mode);
    atomic_fetch_add(&product->done, 1);
    return 1;
}

/* What a helper does with a product. */
static void help_to_multiply(Job *job) {
    Product *product = (Product *)job;
    size_t thread = atomic_fetch_add(&product->threads, 1);
    while (take_a_task(product, thread)) continue;
}

/* Does all the tasks on up to that many threads. Returns -1 if a signal's handler has raised. Either
 * way, no task is running afterwards. */
static int run(Product *product, size_t threads) {
    int status = 0;
    Py_BEGIN_ALLOW_THREADS
    share(&product->job, threads, product->tasks * product->plan.length >= STARTING_POINTS);
    while (status == 0 && take_a_task(product, 0))
        if (product->plan.length >= LONG_TASK) {
            Py_BLOCK_THREADS
            int64_t process = process_id();
            status = PyErr_CheckSignals();
            /* If a handler has forked, the child has lost its helpers, and starts again alone. */
            if (process_id() != process) {
                product->taken = product->done = 0;
                product->job.users = 1;
            }
            Py_UNBLOCK_THREADS
        }
    size_t taken = atomic_exchange(&product->taken, product->tasks);
    wait_for(product, Py_MIN(taken, product->tasks));
    Py_END_ALLOW_THREADS
    return status;
}

/* The names of an xmpz's methods. To make them at each call would take a fifth of a short product. */
static PyObject *LIMBS_READ, *NUM_LIMBS, *LIMBS_WRITE, *LIMBS_FINISH;

/* Calls a method of an xmpz with a count of limbs. */
static PyObject *call_with_count(PyObject *number, PyObject *method, Py_ssize_t count) {
    PyObject *argument = PyLong_FromSsize_t(count);
    PyObject *result = argument ? PyObject_CallMethodOneArg(number, method, argument) : NULL;
    Py_XDECREF(argument);
    return result;
}

/* What a method of an xmpz has returned: an address or a count. */
static uintptr_t word_from(PyObject *result) {
    uintptr_t word = result ? (uintptr_t)PyLong_AsVoidPtr(result) : 0;
    Py_XDECREF(result);
    return word;
}

/* Sets `pieces` entries, `stride` apart, to the parts of an xmpz, each of at most `size` bytes. */
static int read_pieces(Integer *entry, size_t stride, PyObject *number, size_t pieces, size_t size) {
    uint8_t *bytes = (uint8_t *)word_from(PyObject_CallMethodNoArgs(number, LIMBS_READ));
    size_t left = bytes ? 8 * word_from(PyObject_CallMethodNoArgs(number, NUM_LIMBS)) : 0;
    PyObject *zero = PyErr_Occurred() ? NULL : PyLong_FromLong(0);
    int is_below_zero = zero ? PyObject_RichCompareBool(number, zero, Py_LT) : -1;
    Py_XDECREF(zero);
    if (is_below_zero < 0) return -1;
    for (; pieces--; bytes += entry->size, left -= entry->size, entry += stride)
        *entry = (Integer){bytes, Py_MIN(left, size), is_below_zero ? -1 : 1};
    if (left) PyErr_SetString(PyExc_ValueError, "an entry is longer than its plan");
    return left ? -1 : 0;
}

/* Points the product's entries at the limbs of the factors and the results. Each entry of b stands
 * in `pieces` columns. */
static int lend_limbs(Product *product, PyObject *a, PyObject *b, PyObject *results, size_t pieces,
                      size_t piece_bytes) {
    size_t inner = product->inner;
    size_t most = product->plan.length * (size_t)product->plan.width - piece_bytes;
    for (Py_ssize_t k = 0; k < PyTuple_GET_SIZE(a); k++)
        if (read_pieces(&product->entries[k], 0, PyTuple_GET_ITEM(a, k), 1, most) < 0) return -1;
    for (size_t k = 0; k < (size_t)PyTuple_GET_SIZE(b); k++) {
        Integer *first = &product->entries[(product->rows + k / inner * pieces) * inner + k % inner];
        if (read_pieces(first, inner, PyTuple_GET_ITEM(b, k), pieces, piece_bytes) < 0) return -1;
    }
    for (size_t k = 0; k < product->rows * product->columns; k++) {
        Integer *entry = &product->entries[product->inputs + k];
        entry->size = limbs_of_a_sum(product->plan);
        PyObject *total = PyTuple_GET_ITEM(results, k);
        PyObject *address = call_with_count(total, LIMBS_WRITE, (Py_ssize_t)entry->size);
        entry->bytes = (uint8_t *)word_from(address);
        if (!entry->bytes) return -1;
    }
    return 0;
}

/* Tells each result its length and its sign, now that its limbs are written. */
static int finish_limbs(const Product *product, PyObject *results) {
    for (size_t k = 0; k < product->rows * product->columns; k++) {
        const Integer *entry = &product->entries[product->inputs + k];
        Py_ssize_t size = entry->sign * (Py_ssize_t)entry->size;
        PyObject *none = call_with_count(PyTuple_GET_ITEM(results, k), LIMBS_FINISH, size);
        if (!none) return -1;
        Py_DECREF(none);
    }
    return 0;
}

/* Does what the first product needs, under the GIL. Later calls do nothing. */
static int prepare(void) {
    static int is_done;
    if (is_done) return 0;
    if (!(LIMBS_READ = PyUnicode_InternFromString("limbs_read")) ||
        !(NUM_LIMBS = PyUnicode_InternFromString("num_limbs")) ||
        !(LIMBS_WRITE = PyUnicode_InternFromString("limbs_write")) ||
        !(LIMBS_FINISH = PyUnicode_InternFromString("limbs_finish")))
        return -1;
    uint64_t mode = round_to_nearest();
    fill_table();
    restore_rounding(mode);
    is_done = 1;
    return 0;
}

static PyObject *long_product(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Py_buffer space;
    PyObject *a, *b, *results;
    unsigned inner, threads, length, pieces, piece_bytes, slot;
    int width, status = -1;
    if (!PyArg_ParseTuple(arguments, "O!O!O!I(iIIII)w*I", &PyTuple_Type, &a, &PyTuple_Type, &b,
                          &PyTuple_Type, &results, &inner, &width, &length, &pieces, &piece_bytes,
                          &slot, &space, &threads))
        return NULL;
    Plan plan = {length, (size_t)1 << word_bits(length - 1), width};
    size_t rows = (size_t)PyTuple_GET_SIZE(a) / Py_MAX(inner, 1);
    size_t columns = (size_t)PyTuple_GET_SIZE(b) / Py_MAX(inner, 1) * pieces;
    size_t inputs = (rows + columns) * inner, tasks = inputs + rows * columns;
    Product *product = NULL;
    if (!can_transform() || !is_a_plan(plan, inner, piece_bytes) || inner > MAX_N || !threads ||
        PyTuple_GET_SIZE(a) % inner || PyTuple_GET_SIZE(b) % inner ||
        (size_t)PyTuple_GET_SIZE(results) != rows * columns || slot < plan.room * sizeof(Residues) ||
        (slot | (uintptr_t)space.buf) % sizeof(Residues) ||
        inputs + threads > (size_t)space.len / slot) {
        PyErr_SetString(PyExc_ValueError, "this plan cannot be carried out");
    } else if (!(product = calloc(1, sizeof *product + tasks * sizeof *product->entries))) {
        PyErr_NoMemory();
    } else {
        *product = (Product){
            {help_to_multiply, 1}, plan, space.buf, slot, rows, inner, columns, inputs, tasks, 0, 0, 1};
        if (prepare() == 0 && lend_limbs(product, a, b, results, pieces, piece_bytes) == 0 &&
            run(product, threads) == 0)
            status = finish_limbs(product, results);
        leave(&product->job);
    }
    PyBuffer_Release(&space);
    return status < 0 ? NULL : Py_NewRef(Py_None);
}

#else

#define TRANSFORMS ""

static int can_transform(void) { return 0; }

static PyObject *long_product(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    return PyErr_Format(PyExc_ValueError, "this processor has no transforms");
}

#endif

static PyObject *transforms(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    return PyUnicode_FromString(can_transform() ? TRANSFORMS : "");
}
