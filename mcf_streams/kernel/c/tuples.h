/* Makes Python tuples from machine words. Equal tuples of small numbers are one shared object, kept in
 * a hash table. That saves most of the memory of a long expansion. */

#define SHARED_BITS 15 /* the table has 2^15 places; a new tuple replaces the one in its place */
#define KEY_BITS 60    /* the bits of a key that hold a tuple's entries; 4 more hold its length */
#define BATCH 256      /* digits are made into tuples once this many of their entries are waiting */

typedef struct {
    uint64_t key;
    PyObject *tuple;
} Place;

/* The hash table of shared tuples. Only a thread that holds the GIL may touch it. */
static Place shared[1 << SHARED_BITS];

static PyObject *new_tuple(const int64_t *entries, int length) {
    PyObject *tuple = PyTuple_New(length);
    for (int i = 0; tuple && i < length; i++) {
        PyObject *entry = PyLong_FromLongLong(entries[i]);
        if (entry) PyTuple_SET_ITEM(tuple, i, entry);
        else Py_CLEAR(tuple);
    }
    if (tuple) PyObject_GC_UnTrack(tuple); /* a tuple of ints can be in no reference cycle */
    return tuple;
}

/* Packs a tuple's entries and its length into one word, which is its key in the table of shared tuples.
 * Returns 0, which is no tuple's key, if an entry is negative or they do not fit. */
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

/* Returns the place for this key in the table of shared tuples, by Fibonacci hashing. */
INLINE Place *place_of(uint64_t key) {
    return &shared[key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - SHARED_BITS)];
}

/* Returns a new reference to the tuple of these entries: the shared one, unless its `key` is 0. */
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

/* Digits that have been found, and are not yet Python tuples. While they wait here, the processor
 * prefetches their places in the table of shared tuples. A cache miss for each digit in turn would take
 * as long as finding the digits. */
typedef struct {
    int count, words;
    int length[BATCH];
    uint64_t key[BATCH];
    int64_t word[BATCH + MAX_N]; /* the digits' entries, end to end; the first `words` are in use */
} Batch;

/* Appends the batch's digits to the Python list as tuples, and empties the batch. */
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

/* Adds to the batch the digit that a step has just written at the end of `batch->word`. If the batch is
 * then full, it moves all its digits to the Python list. */
INLINE int add_to_batch(Batch *batch, int length, PyObject *list) {
    uint64_t key = key_of(batch->word + batch->words, length);
    __builtin_prefetch(place_of(key));
    batch->key[batch->count] = key;
    batch->length[batch->count++] = length;
    batch->words += length;
    return batch->words < BATCH ? 0 : flush_batch(batch, list);
}

/* Stores a Python int in *word, and returns 1. Returns 0 for any other object, even of a subclass of
 * int, and for a size of 2^62 or more. */
INLINE int read_word(PyObject *number, int64_t *word) {
    if (!PyLong_CheckExact(number)) return 0;
    int overflow;
    *word = PyLong_AsLongLongAndOverflow(number, &overflow);
    return !overflow && -WORD_LIMIT < *word && *word < WORD_LIMIT;
}
