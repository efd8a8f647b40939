/* Multiplies matrices of long integers by the number-theoretic transforms of ntt.h, on several threads
 * and without the GIL. It needs a 64-bit ARM, or an x86-64 with AVX2 and FMA.
 *
 * kernel/long_products.py chooses the sizes and brings the memory. The integers are gmpy2's `xmpz`,
 * whose limbs we may read and write in place.
 */

#if defined(__x86_64__) || defined(__aarch64__)

#include "ntt.h"

#define LONG_TASK 65536       /* check for Ctrl-C after each transform of at least this many points */
#define STARTING_POINTS 20000 /* start new threads only if all transforms total this many points */

typedef struct {
    uint8_t *bytes;
    size_t size;
    int sign;
} Integer;

/* One matrix product a b, as a list of tasks that threads take in turn. Each of the first `inputs`
 * tasks transforms an entry of a or b, and each later one computes an entry of a b. Task k reads or
 * writes `entries[k]`. Those list a by rows, then b by columns, then a b by rows. */
typedef struct {
    Job job;
    Plan plan;
    char *space; /* `slot` bytes for each entry of a and b, and then for each thread's scratch */
    size_t slot, rows, inner, columns, inputs, tasks;
    atomic_size_t taken, done, threads;
    Integer entries[];
} Product;

/* Returns slot k of the product's workspace, which has room for one transform. */
static Residues *slot_of(const Product *product, size_t k) {
    return (Residues *)(product->space + k * product->slot);
}

/* Waits until the threads have finished `tasks` of the product's tasks. */
static void wait_for(Product *product, size_t tasks) {
    while (atomic_load(&product->done) < tasks) give_way();
}

/* Computes entry k of a matrix product, from the transforms of its row of a and its column of b. */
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

/* Takes the next task of a matrix product that no thread has taken, and does it. Returns 0 if none is
 * left. */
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

/* The work of a helper thread: it does tasks of a matrix product until none is left. */
static void help_to_multiply(Job *job) {
    Product *product = (Product *)job;
    size_t thread = atomic_fetch_add(&product->threads, 1);
    while (take_a_task(product, thread)) continue;
}

/* Does all the tasks of a matrix product, on up to `threads` threads. Returns 0, or -1 if a signal's
 * handler has raised an exception. Either way, no task is running afterwards. */
static int run(Product *product, size_t threads) {
    int status = 0;
    Py_BEGIN_ALLOW_THREADS
    share(&product->job, threads, product->tasks * product->plan.length >= STARTING_POINTS);
    while (status == 0 && take_a_task(product, 0))
        if (product->plan.length >= LONG_TASK) {
            Py_BLOCK_THREADS
            int64_t process = process_id();
            status = PyErr_CheckSignals();
            /* If a signal's handler has forked and we are the child, the helper threads are gone, with
             * their unfinished tasks. So start again alone. */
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

/* Points `entry` at the limbs of an xmpz, without copying them. Returns 0, or -1 with an exception set,
 * as it is if the number has more than `most` bytes. */
static int read_integer(Integer *entry, PyObject *number, size_t most) {
    uint8_t *bytes = (uint8_t *)word_from(PyObject_CallMethodNoArgs(number, LIMBS_READ));
    size_t size = bytes ? 8 * word_from(PyObject_CallMethodNoArgs(number, NUM_LIMBS)) : 0;
    PyObject *zero = PyErr_Occurred() ? NULL : PyLong_FromLong(0);
    int is_below_zero = zero ? PyObject_RichCompareBool(number, zero, Py_LT) : -1;
    Py_XDECREF(zero);
    if (is_below_zero < 0) return -1;
    *entry = (Integer){bytes, size, is_below_zero ? -1 : 1};
    if (size > most) PyErr_SetString(PyExc_ValueError, "an entry is longer than its plan");
    return size > most ? -1 : 0;
}

/* Points `product->entries` at the limbs of the xmpz in a, b and `results`. An entry of b may have
 * `b_bytes` bytes, and an entry of a those that are then left in a transform. */
static int lend_limbs(Product *product, PyObject *a, PyObject *b, PyObject *results, size_t b_bytes) {
    size_t a_bytes = product->plan.length * (size_t)product->plan.width - b_bytes;
    Integer *next = product->entries;
    for (Py_ssize_t k = 0; k < PyTuple_GET_SIZE(a); k++)
        if (read_integer(next++, PyTuple_GET_ITEM(a, k), a_bytes) < 0) return -1;
    for (Py_ssize_t k = 0; k < PyTuple_GET_SIZE(b); k++)
        if (read_integer(next++, PyTuple_GET_ITEM(b, k), b_bytes) < 0) return -1;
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

/* Tells each xmpz in `results` its length and its sign, after we have written its limbs. */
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

/* Fills the table of roots of unity, on the first call only. It needs the GIL. */
static void prepare(void) {
    static int is_done;
    if (is_done) return;
    uint64_t mode = round_to_nearest();
    fill_table();
    restore_rounding(mode);
    is_done = 1;
}

static PyObject *long_product(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Py_buffer space;
    PyObject *a, *b, *results;
    unsigned inner, threads, length, b_bytes, slot;
    int width, status = -1;
    if (!PyArg_ParseTuple(arguments, "O!O!O!I(iIII)w*I", &PyTuple_Type, &a, &PyTuple_Type, &b,
                          &PyTuple_Type, &results, &inner, &width, &length, &b_bytes, &slot,
                          &space, &threads))
        return NULL;
    Plan plan = {length, (size_t)1 << word_bits(length - 1), width};
    size_t rows = (size_t)PyTuple_GET_SIZE(a) / Py_MAX(inner, 1);
    size_t columns = (size_t)PyTuple_GET_SIZE(b) / Py_MAX(inner, 1);
    size_t inputs = (rows + columns) * inner, tasks = inputs + rows * columns;
    Product *product = NULL;
    if (!can_transform() || !is_a_plan(plan, inner, b_bytes) || inner > MAX_N || !threads ||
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
        prepare();
        if (lend_limbs(product, a, b, results, b_bytes) == 0 && run(product, threads) == 0)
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
