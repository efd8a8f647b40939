/* Lets helper threads keep the inverse matrix of a base case, while the main thread finds digits.
 *
 * Each round of steps multiplies that matrix by a word matrix. But the next round needs only a bound on
 * its size, and until the last few rounds a rough bound does. So the word matrices wait in a queue, the
 * backlog. Helper threads apply them meanwhile, if there are any, and the main thread applies the rest
 * when it calls `catch_up`.
 *
 * A thread claims one column of the inverse at a time, and applies the waiting matrices to it. Just
 * after `catch_up` there is nothing to claim, so only then may the main thread touch the columns.
 */

#define MOST_ROUNDS 128    /* the most matrices that may wait in the backlog */
#define BACKLOG_WORDS 8192 /* the most words for all waiting matrices, though one always has room */
#define MOST_LOOKS 10000   /* how often a helper looks in vain for a new matrix before it leaves */
#define CLAIMED SIZE_MAX
#define CACHE_LINE 128 /* padding in bytes, so that different threads write different cache lines */

typedef struct {
    Job job;
    Column *columns;
    int n;
    size_t capacity; /* how many matrices `matrices` has room for */

    char gap_before_the_private_fields[CACHE_LINE];
    size_t added;     /* how many matrices have ever been put in this queue */
    size_t caught_up; /* how many of those had been applied to all columns at the last `catch_up` */
    Py_ssize_t bits;  /* the inverse, once it is up to date, has no entry beyond 2^bits */

    char gap_before_what_helpers_watch[CACHE_LINE];
    atomic_size_t rounds; /* a copy of `added` that helper threads may read */
    atomic_int is_closed;

    char gap_before_what_helpers_write[CACHE_LINE];
    atomic_size_t applied[MAX_N]; /* per column: how many matrices are applied, or CLAIMED if in use */
    int64_t matrices[];
} Backlog;

/* Returns where the backlog stores the matrix of that round. The storage is a ring, so a later round
 * uses the place again, once this matrix has been applied. */
static int64_t *matrix_of(Backlog *backlog, size_t round) {
    return backlog->matrices + round % backlog->capacity * (size_t)(backlog->n * backlog->n);
}

/* Applies the backlog's waiting matrices to each column that no other thread has claimed. Returns
 * whether every column is then up to date. It may run without the GIL. */
static int work_off(Backlog *backlog) {
    size_t rounds = atomic_load(&backlog->rounds);
    int is_complete = 1;
    for (int j = 0; j < backlog->n; j++) {
        size_t k = atomic_load(&backlog->applied[j]);
        if (k < rounds && atomic_compare_exchange_strong(&backlog->applied[j], &k, CLAIMED)) {
            for (; k < rounds; k++)
                transform_in_room(&backlog->columns[j], matrix_of(backlog, k), backlog->n);
            atomic_store(&backlog->applied[j], k);
        }
        is_complete &= k == rounds;
    }
    return is_complete;
}

/* The work of a helper thread: it applies matrices as they come into the backlog. It leaves when the
 * backlog is closed, or if none comes for a while, as when a signal's handler holds the main thread
 * up. */
static void help_with_backlog(Job *job) {
    Backlog *backlog = (Backlog *)job;
    for (size_t seen = 0, looks = 0; looks < MOST_LOOKS && !atomic_load(&backlog->is_closed);) {
        size_t rounds = atomic_load(&backlog->rounds);
        if (rounds == seen) give_way(), looks++;
        else work_off(backlog), looks = 0;
        seen = rounds;
    }
}

/* Waits until every matrix in the backlog has been applied to the columns, and helps with that. Then it
 * sets `bits` to the true size of their entries. */
static void catch_up(Backlog *backlog) {
    while (!work_off(backlog)) give_way();
    backlog->caught_up = backlog->added;
    backlog->bits = 0;
    for (int j = 0; j < backlog->n; j++)
        backlog->bits = Py_MAX(backlog->bits, size_in_bits(&backlog->columns[j], backlog->n));
}

/* Returns an empty backlog for the n columns of an inverse matrix, and invites idle helper threads, so
 * that up to `threads` work on it. Returns NULL with MemoryError set. */
static Backlog *open_backlog(Column *columns, int n, size_t threads) {
    size_t words = (size_t)(n * n), capacity = Py_MAX(Py_MIN(BACKLOG_WORDS / words, MOST_ROUNDS), 1);
    Backlog *backlog = malloc(sizeof *backlog + capacity * words * sizeof *backlog->matrices);
    if (!backlog) return (Backlog *)PyErr_NoMemory();
    *backlog = (Backlog){.job = {help_with_backlog, 1}, .columns = columns, .n = n, .capacity = capacity};
    catch_up(backlog);
    share(&backlog->job, Py_MIN(threads, (size_t)n + 1), 0);
    return backlog;
}

/* Adds one round's word matrix to the backlog. Returns 0, or -1 with an exception set.
 *
 * We look for Ctrl-C only when no helper thread has claimed a column. A signal's handler may fork, and
 * in the child no helper would give its column back.
 */
static int add_round(Backlog *backlog, const int64_t *matrix) {
    int n = backlog->n;
    size_t round = backlog->added;
    if (round - backlog->caught_up == backlog->capacity) catch_up(backlog);
    if (round == backlog->caught_up) {
        if (PyErr_CheckSignals() < 0) return -1;
        for (Column *column = backlog->columns; column < backlog->columns + n; column++)
            if (reserve(column, column->length + (Py_ssize_t)backlog->capacity, n) < 0) return -1;
    }
    memcpy(matrix_of(backlog, round), matrix, (size_t)(n * n) * sizeof *matrix);
    backlog->bits += WORD_BITS;
    atomic_store_explicit(&backlog->rounds, ++backlog->added, memory_order_release);
    return 0;
}

/* Applies the waiting matrices, tells the helper threads to stop, and releases the backlog's memory. */
static void close_backlog(Backlog *backlog) {
    catch_up(backlog);
    atomic_store(&backlog->is_closed, 1);
    leave(&backlog->job);
}
