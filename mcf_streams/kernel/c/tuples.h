/* Python tuples from words. Small ones are shared, which saves most of the memory of a long run. */

#define SHARED_BITS 15 /* the table has 2^15 places; a rarer tuple displaces a commoner one briefly */
#define KEY_BITS 60    /* for the entries of a tuple, beside 4 for its length */
#define BATCH 256      /* words */

typedef struct {
    uint64_t key;
    PyObject *tuple;
} Place;

/* Only a thread that holds the GIL touches this. */
static Place shared[1 << SHARED_BITS];

static PyObject *new_tuple(const int64_t *entries, int length) {
    PyObject *tuple = PyTuple_New(length);
    for (int i = 0; tuple && i < length; i++) {
        PyObject *entry = PyLong_FromLongLong(entries[i]);
        if (!entry) {
            Py_DECREF(tuple);
            return NULL;
        }
        PyTuple_SET_ITEM(tuple, i, entry);
    }
    if (tuple) PyObject_GC_UnTrack(tuple); /* it holds only ints, and so is in no cycle */
    return tuple;
}

/* The key of a tuple of one or more entries, which packs them into a word. It is 0, the mark of an
 * empty place, if they are too long for that. */
INLINE uint64_t key_of(const int64_t *entries, int length) {
    if (length >= 16) return 0;
    int width = KEY_BITS / length;
    uint64_t key = 0, any = 0;
    for (int i = 0; i < length; i++) {
        key = key << width | (uint64_t)entries[i];
        any |= (uint64_t)entries[i];
    }
    return any >> width ? 0 : key << 4 | (uint64_t)length;
}

/* The place of a key in the table, by Fibonacci hashing. */
INLINE Place *place_of(uint64_t key) {
    return &shared[key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - SHARED_BITS)];
}

/* A new reference to the tuple with that key. */
INLINE PyObject *tuple_of(uint64_t key, const int64_t *entries, int length) {
    if (!key) return new_tuple(entries, length);
    Place *place = place_of(key);
    if (place->key != key) {
        PyObject *tuple = new_tuple(entries, length);
        if (!tuple) return NULL;
        place->key = key;
        Py_XSETREF(place->tuple, tuple);
    }
    return Py_NewRef(place->tuple);
}

/* Digits wait here on their way to a list, while their places and tuples are fetched from memory.
 * One at a time, that would take as long as the steps that find them. */
typedef struct {
    int count, words;
    int length[BATCH];
    uint64_t key[BATCH];
    int64_t word[BATCH + MAX_N]; /* one digit after another; the next is written at `words` */
} Batch;

/* Appends the waiting digits to the list, and empties the batch. */
static int flush_batch(Batch *batch, PyObject *list) {
    for (int k = 0; k < batch->count; k++) __builtin_prefetch(place_of(batch->key[k])->tuple, 1);
    const int64_t *entries = batch->word;
    for (int k = 0; k < batch->count; entries += batch->length[k++]) {
        PyObject *tuple = tuple_of(batch->key[k], entries, batch->length[k]);
        int status = tuple ? PyList_Append(list, tuple) : -1;
        Py_XDECREF(tuple);
        if (status < 0) return -1;
    }
    batch->count = batch->words = 0;
    return 0;
}

/* Keeps the digit that has just been written. */
INLINE int add_to_batch(Batch *batch, int length, PyObject *list) {
    uint64_t key = key_of(batch->word + batch->words, length);
    __builtin_prefetch(place_of(key));
    batch->key[batch->count] = key;
    batch->length[batch->count++] = length;
    batch->words += length;
    return batch->words < BATCH ? 0 : flush_batch(batch, list);
}

/* Reads an int, and no subclass of it. Returns 0 for anything else, or one of 2^62 or more. */
INLINE int read_word(PyObject *number, int64_t *word) {
    if (!PyLong_CheckExact(number)) return 0;
    int overflow;
    *word = PyLong_AsLongLongAndOverflow(number, &overflow);
    return !overflow && -WORD_LIMIT < *word && *word < WORD_LIMIT;
}
