/* The inverse matrix of a base case, which may lag behind the rounds.
 *
 * Each round multiplies it by a word matrix. But the next round needs only a bound on its size, and
 * until the last few rounds a crude one does. So the word matrices wait in a backlog. Helper threads
 * apply them meanwhile, if there are any, and the base case does what is left when it must catch up.
 *
 * Each column is brought forward on its own, by whichever thread has claimed it. Just after
 * `catch_up` there is nothing to claim, so only then may the base case touch the columns.
 */

#define MOST_ROUNDS 128    /* the most rounds that may wait */
#define BACKLOG_WORDS 8192 /* the most entries that may wait, unless one round has more */
#define MOST_LOOKS 10000   /* times that a helper looks for the next round before it leaves */
#define CLAIMED SIZE_MAX
#define CACHE_LINE 128 /* bytes between fields that different threads write, or they would compete */

typedef struct {
    Job job;
    Column *columns;
    int n;
    size_t capacity; /* rounds */

    char gap_before_the_private_fields[CACHE_LINE];
    size_t added;     /* the rounds so far */
    size_t caught_up; /* the rounds at the last `catch_up` */
    Py_ssize_t bits;  /* once the columns have had every round, no entry exceeds 2^bits in size */

    char gap_before_what_helpers_watch[CACHE_LINE];
    atomic_size_t rounds; /* `added`, for other threads */
    atomic_int is_closed;

    char gap_before_what_helpers_write[CACHE_LINE];
    atomic_size_t applied[MAX_N]; /* the rounds that each column has had, or CLAIMED */
    int64_t matrices[];
} Backlog;

/* The place of that round's word matrix. A later round takes it over, after a `catch_up`. */
static int64_t *matrix_of(Backlog *backlog, size_t round) {
    return backlog->matrices + round % backlog->capacity * (size_t)(backlog->n * backlog->n);
}

/* Applies the waiting rounds to each column that no other thread has claimed. Returns whether every
 * column has then had them. It may run without the GIL. */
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

/* What a helper does with a backlog. It leaves if no round comes for a while, as when a signal's
 * handler holds the base case up. */
static void help_with_backlog(Job *job) {
    Backlog *backlog = (Backlog *)job;
    for (size_t seen = 0, looks = 0; looks < MOST_LOOKS && !atomic_load(&backlog->is_closed);) {
        size_t rounds = atomic_load(&backlog->rounds);
        if (rounds == seen) give_way(), looks++;
        else work_off(backlog), looks = 0;
        seen = rounds;
    }
}

/* Brings the columns up to date, and makes `bits` the exact size of their entries. */
static void catch_up(Backlog *backlog) {
    while (!work_off(backlog)) give_way();
    backlog->caught_up = backlog->added;
    backlog->bits = 0;
    for (int j = 0; j < backlog->n; j++)
        backlog->bits = Py_MAX(backlog->bits, size_in_bits(&backlog->columns[j], backlog->n));
}

/* An empty backlog for n columns, on which up to so many threads may work. */
static Backlog *open_backlog(Column *columns, int n, size_t threads) {
    size_t words = (size_t)(n * n), capacity = Py_MAX(Py_MIN(BACKLOG_WORDS / words, MOST_ROUNDS), 1);
    Backlog *backlog = malloc(sizeof *backlog + capacity * words * sizeof *backlog->matrices);
    if (!backlog) return (Backlog *)PyErr_NoMemory();
    *backlog = (Backlog){.job = {help_with_backlog, 1}, .columns = columns, .n = n, .capacity = capacity};
    catch_up(backlog);
    share(&backlog->job, Py_MIN(threads, (size_t)n + 1), 0);
    return backlog;
}

/* Puts a round's word matrix into the backlog.
 *
 * Ctrl-C is looked for only when no column is claimed, because a signal's handler may fork, and in
 * the child no helper would give a column back. */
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

/* Leaves the columns up to date, and to the caller alone. */
static void close_backlog(Backlog *backlog) {
    catch_up(backlog);
    atomic_store(&backlog->is_closed, 1);
    leave(&backlog->job);
}
