/* Python tuples from words. Small ones are shared, which saves most of the memory of a long run. */

#define SHARED_BITS 15 /* the table has 2^15 places; a rarer tuple displaces a commoner one briefly */
#define KEY_BITS 60    /* for the entries of a tuple, beside 4 for its length */

/* Only a thread that holds the GIL touches this. */
static struct {
    uint64_t key;
    PyObject *tuple;
} shared[1 << SHARED_BITS];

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

/* A new reference to the tuple of one or more entries. */
INLINE PyObject *tuple_of(const int64_t *entries, int length) {
    if (length >= 16) return new_tuple(entries, length);
    int width = KEY_BITS / length;
    uint64_t key = 0, any = 0;
    for (int i = 0; i < length; i++) {
        key = key << width | (uint64_t)entries[i];
        any |= (uint64_t)entries[i];
    }
    if (any >> width) return new_tuple(entries, length);
    key = key << 4 | (uint64_t)length; /* never 0, which marks an empty place */

    size_t at = key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - SHARED_BITS); /* Fibonacci hashing */
    if (shared[at].key != key) {
        PyObject *tuple = new_tuple(entries, length);
        if (!tuple) return NULL;
        shared[at].key = key;
        Py_XSETREF(shared[at].tuple, tuple);
    }
    return Py_NewRef(shared[at].tuple);
}

/* Reads an int, and no subclass of it. Returns 0 for anything else, or one of 2^62 or more. */
INLINE int read_word(PyObject *number, int64_t *word) {
    if (!PyLong_CheckExact(number)) return 0;
    int overflow;
    *word = PyLong_AsLongLongAndOverflow(number, &overflow);
    return !overflow && -WORD_LIMIT < *word && *word < WORD_LIMIT;
}
