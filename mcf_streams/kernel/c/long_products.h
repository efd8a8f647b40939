/* A product of matrices by the transforms of ntt.h, shared among threads, without the GIL.
 *
 * kernel/long_products.py plans it and brings the memory. The integers are gmpy2's `xmpz`, which
 * lends out its limbs. It needs a 64-bit ARM, or an x86-64 with AVX2 and FMA: `transforms` says.
 */

#if (defined(__x86_64__) || defined(__aarch64__)) && !defined(_WIN32) && !defined(__STDC_NO_ATOMICS__)

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#include "ntt.h"

#define LONG_TASK 65536 /* points; after a shorter task we do not look for Ctrl-C */

typedef struct {
    uint8_t *bytes;
    size_t size;
    int sign;
} Integer;

/* The first tasks each transform an entry of a or b. The others each make an entry of a b. Task k
 * has the integer `entries[k]`, by rows for a and the product, and by columns for b. */
typedef struct {
    Plan plan;
    char *space; /* a slot for each entry of a and b, and then one for each thread */
    size_t slot, rows, inner, columns, inputs, tasks;
    atomic_size_t taken, done, threads;
    atomic_int users; /* a helper may wake after all is over, so the last one frees the job */
    Integer entries[];
} Job;

/* The memory for transform k. */
static Residues *slot_of(const Job *job, size_t k) { return (Residues *)(job->space + k * job->slot); }

/* Waits until that many tasks are done. */
static void wait_for(Job *job, size_t tasks) {
    while (atomic_load(&job->done) < tasks) sched_yield();
}

/* Makes entry k of the product from the transforms of its row and its column. */
static void make_entry(Job *job, size_t k, Integer *entry, size_t thread) {
    Residues *factors[2 * MAX_N];
    size_t pairs = 0, row = k / job->columns, column = k % job->columns;
    for (size_t j = 0; j < job->inner; j++) {
        size_t a = row * job->inner + j, b = (job->rows + column) * job->inner + j;
        factors[2 * pairs] = slot_of(job, a), factors[2 * pairs + 1] = slot_of(job, b);
        pairs += job->entries[a].size && job->entries[b].size;
    }
    Residues *scratch = slot_of(job, job->inputs + thread);
    entry->sign = sum_products((uint64_t *)entry->bytes, scratch, factors, pairs, job->plan);
}

/* Does the next task. Returns 0 if none is left. */
static int take_a_task(Job *job, size_t thread) {
    size_t k = atomic_fetch_add(&job->taken, 1);
    if (k >= job->tasks) return 0;
    Integer *entry = &job->entries[k];
    uint64_t mode = round_to_nearest();
    if (k >= job->inputs) {
        wait_for(job, job->inputs);
        make_entry(job, k - job->inputs, entry, thread);
    } else if (entry->size) {
        evaluate(slot_of(job, k), entry->bytes, entry->size, entry->sign, job->plan);
    }
    restore_rounding(mode);
    atomic_fetch_add(&job->done, 1);
    return 1;
}

/* Gives up one thread's share in the job. */
static void leave(Job *job) {
    if (atomic_fetch_sub(&job->users, 1) == 1) free(job);
}

/* Helper threads.
 *
 * Starting one takes as long as a short product does, and a long run makes thousands of those, with
 * other work between them. So a helper lingers after a job, looking into its mailbox, and ends only
 * if no other job comes soon. A mailbox holds NULL if it has no helper, IDLE, or the helper's job. */

#define MOST_HELPERS 63
#define LINGER_NANOSECONDS 1000000 /* several base cases */
#define STARTING_POINTS 20000      /* in all tasks; a smaller job is over before a new thread runs */

static Job idle;
#define IDLE (&idle)
static _Atomic(Job *) mailboxes[MOST_HELPERS];

/* A forked child has none of the helpers. */
static void empty_mailboxes(void) {
    for (int i = 0; i < MOST_HELPERS; i++) mailboxes[i] = NULL;
}

static int64_t nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* Returns the next job that comes into the mailbox, or gives the mailbox up and returns NULL. */
static Job *next_job(_Atomic(Job *) *mailbox) {
    Job *job = IDLE;
    atomic_store(mailbox, IDLE);
    int64_t deadline = nanoseconds() + LINGER_NANOSECONDS;
    while (atomic_load(mailbox) == IDLE && nanoseconds() < deadline) sched_yield();
    return atomic_compare_exchange_strong(mailbox, &job, NULL) ? NULL : job;
}

/* What a helper thread runs. */
static void *help(void *mailbox) {
    for (Job *job = atomic_load((_Atomic(Job *) *)mailbox); job; job = next_job(mailbox)) {
        size_t thread = atomic_fetch_add(&job->threads, 1);
        while (take_a_task(job, thread)) continue;
        leave(job);
    }
    return NULL;
}

/* Gives the job to the helper of a mailbox, or starts one if that pays. Returns 0 if neither. */
static int offer(Job *job, _Atomic(Job *) *mailbox) {
    Job *found = IDLE;
    if (atomic_compare_exchange_strong(mailbox, &found, job)) return 1;
    if (found || job->tasks * job->plan.length < STARTING_POINTS) return 0;
    if (!atomic_compare_exchange_strong(mailbox, &found, job)) return 0;
    pthread_t helper;
    if (pthread_create(&helper, NULL, help, (void *)mailbox) == 0) return pthread_detach(helper), 1;
    atomic_store(mailbox, NULL);
    return 0;
}

/* Does all the tasks on up to that many threads. Returns -1 if a signal's handler has raised. Either
 * way, no task is running afterwards. */
static int run(Job *job, size_t threads) {
    int status = 0;
    Py_BEGIN_ALLOW_THREADS
    for (size_t i = 0; i + 1 < threads && i < MOST_HELPERS; i++) {
        atomic_fetch_add(&job->users, 1);
        if (!offer(job, &mailboxes[i])) atomic_fetch_sub(&job->users, 1);
    }
    while (status == 0 && take_a_task(job, 0))
        if (job->plan.length >= LONG_TASK) {
            Py_BLOCK_THREADS
            pid_t process = getpid();
            status = PyErr_CheckSignals();
            /* If a handler has forked, the child has lost its helpers, and starts again alone. */
            if (getpid() != process) {
                job->taken = job->done = 0;
                job->users = 1;
            }
            Py_UNBLOCK_THREADS
        }
    size_t taken = atomic_exchange(&job->taken, job->tasks);
    wait_for(job, Py_MIN(taken, job->tasks));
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

/* Points the job's entries at the limbs of the factors and the results. Each entry of b stands in
 * `pieces` columns. */
static int lend_limbs(Job *job, PyObject *a, PyObject *b, PyObject *results, size_t pieces,
                      size_t piece_bytes) {
    size_t inner = job->inner, most = job->plan.length * (size_t)job->plan.width - piece_bytes;
    for (Py_ssize_t k = 0; k < PyTuple_GET_SIZE(a); k++)
        if (read_pieces(&job->entries[k], 0, PyTuple_GET_ITEM(a, k), 1, most) < 0) return -1;
    for (size_t k = 0; k < (size_t)PyTuple_GET_SIZE(b); k++) {
        Integer *first = &job->entries[(job->rows + k / inner * pieces) * inner + k % inner];
        if (read_pieces(first, inner, PyTuple_GET_ITEM(b, k), pieces, piece_bytes) < 0) return -1;
    }
    for (size_t k = 0; k < job->rows * job->columns; k++) {
        Integer *entry = &job->entries[job->inputs + k];
        entry->size = limbs_of_a_sum(job->plan);
        PyObject *total = PyTuple_GET_ITEM(results, k);
        entry->bytes = (uint8_t *)word_from(call_with_count(total, LIMBS_WRITE, (Py_ssize_t)entry->size));
        if (!entry->bytes) return -1;
    }
    return 0;
}

/* Tells each result its length and its sign, now that its limbs are written. */
static int finish_limbs(const Job *job, PyObject *results) {
    for (size_t k = 0; k < job->rows * job->columns; k++) {
        const Integer *entry = &job->entries[job->inputs + k];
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
    pthread_atfork(NULL, NULL, empty_mailboxes);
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
    Job *job = NULL;
    if (!can_transform() || !is_a_plan(plan, inner, piece_bytes) || inner > MAX_N || !threads ||
        PyTuple_GET_SIZE(a) % inner || PyTuple_GET_SIZE(b) % inner ||
        (size_t)PyTuple_GET_SIZE(results) != rows * columns || slot < plan.room * sizeof(Residues) ||
        (slot | (uintptr_t)space.buf) % sizeof(Residues) || inputs + threads > (size_t)space.len / slot) {
        PyErr_SetString(PyExc_ValueError, "this plan cannot be carried out");
    } else if (!(job = calloc(1, sizeof *job + tasks * sizeof *job->entries))) {
        PyErr_NoMemory();
    } else {
        *job = (Job){plan, space.buf, slot, rows, inner, columns, inputs, tasks, 0, 0, 1, 1};
        if (prepare() == 0 && lend_limbs(job, a, b, results, pieces, piece_bytes) == 0 &&
            run(job, threads) == 0)
            status = finish_limbs(job, results);
        leave(job);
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
