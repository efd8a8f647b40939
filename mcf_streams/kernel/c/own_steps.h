/* A round of a user's step function, on the entries of entries.h. Its Python fallback is
 * `learning_loop` in algorithms/base_cases.py.
 *
 * The step is any Python code. It may keep its entries, change the list that it was given, call the
 * library, or let other threads run. So we hold no borrowed reference across a call into Python.
 */

/* Leading bits that a round starts with. The rest up to VALUE_BITS leave room for a step's sums. */
#define OWN_ROUND_BITS 116

#define MAX_DIGIT (4 * MAX_N) /* entries of a digit; a longer one is left to Python */

typedef struct {
    PyObject *step;
    PyObject *known, *learnt; /* dicts from digits to their sparse matrices; we add to the second */
    PyObject *errors;         /* a list, to which we add the error that a call of the step raises */
    int keeps_signs;          /* whether to stop at an entry that is negative */
    Caller *caller;
    char *text;        /* room for a sparse matrix */
    int64_t error;     /* of each entry at the start of the round, but for the exact zeros */
} OwnStep;

/* The list that the step is given: entry i has the value of v[i], and the i-th unit form. */
static PyObject *list_of_entries(Caller *caller, const WordVector *v, int n) {
    PyObject *list = PyList_New(n);
    for (int i = 0; list && i < n; i++) {
        Entry *entry = new_entry(caller, n);
        if (!entry) {
            Py_DECREF(list);
            return NULL;
        }
        entry->value = v->value[i], entry->error = v->error[i], entry->weight = 1;
        for (int j = 0; j < n; j++) entry->form[j] = i == j;
        PyList_SET_ITEM(list, i, (PyObject *)entry);
    }
    return list;
}

/* The first items of any iterable as a tuple. It has `most` + 1 of them if there are too many. */
static PyObject *first_items(PyObject *iterable, Py_ssize_t most) {
    if (PyTuple_CheckExact(iterable)) return Py_NewRef(iterable);
    if (PyList_CheckExact(iterable)) return PyList_AsTuple(iterable);
    PyObject *iterator = PyObject_GetIter(iterable), *list = iterator ? PyList_New(0) : NULL, *item;
    while (list && PyList_GET_SIZE(list) <= most && (item = PyIter_Next(iterator))) {
        if (PyList_Append(list, item) < 0) Py_CLEAR(list);
        Py_DECREF(item);
    }
    PyObject *tuple = list && !PyErr_Occurred() ? PyList_AsTuple(list) : NULL;
    Py_XDECREF(iterator);
    Py_XDECREF(list);
    return tuple;
}

/* What the step has returned as its digit, as a tuple of ints. NULL if it is none that fits. */
static PyObject *as_digit(PyObject *label) {
    int is_bare = !PyTuple_Check(label) && !PyList_Check(label);
    PyObject *items = is_bare ? PyTuple_Pack(1, label) : first_items(label, MAX_DIGIT);
    if (!items) return NULL;
    Py_ssize_t length = PyTuple_GET_SIZE(items);
    int64_t words[MAX_DIGIT];
    int fits = length > 0 && length <= MAX_DIGIT, is_plain = 1;
    for (Py_ssize_t i = 0; fits && i < length; i++)
        if (!read_word(PyTuple_GET_ITEM(items, i), &words[i])) {
            PyObject *integer = PyNumber_Index(PyTuple_GET_ITEM(items, i));
            fits = integer && read_word(integer, &words[i]), is_plain = 0;
            Py_XDECREF(integer);
        }
    uint64_t key = fits ? key_of(words, (int)length) : 0;
    if (fits && is_plain && !key) {
        PyObject_GC_UnTrack(items); /* it holds only ints, and so is in no cycle */
        return items;
    }
    Py_DECREF(items);
    return fits ? tuple_of(key, words, (int)length) : NULL;
}

/* Sets `next` to the entries that the step has returned, and writes their forms to `own->text`.
 * Returns the length of that text, or 0 if they are not n entries of this call that we can use.
 *
 * The forms of `next` are in the vector at the start of the round. An entry's error is at least the
 * sum of the sizes of those coefficients, term by term, so they are a word matrix. Its new error
 * comes from their true sizes, which is less where they cancel. */
static Py_ssize_t take_entries(OwnStep *own, PyObject *entries, const WordVector *v,
                               WordVector *next, int n) {
    char *end = own->text;
    if (PyTuple_GET_SIZE(entries) != n) return 0;
    for (int i = 0; i < n; i++) {
        Entry *entry = (Entry *)PyTuple_GET_ITEM(entries, i);
        if (!is_entry((PyObject *)entry) || entry->caller != own->caller) return 0;
        if (entry->call != own->caller->call || (own->keeps_signs && entry->value < 0)) return 0;
        next->value[i] = entry->value;
        next->error[i] = own->error * combine_rows(next->form + i * n, entry->form, v->form, n);
        end = put_sparse_row(end, entry->form, n);
    }
    return end - own->text;
}

/* Whether the digit has had this matrix whenever it has come. A new digit is learnt. */
static int has_matrix(OwnStep *own, PyObject *digit, Py_ssize_t length) {
    PyObject *matrix = PyDict_GetItemWithError(own->known, digit);
    if (matrix) {
        Py_INCREF(matrix);
    } else if (!PyErr_Occurred() && (matrix = PyBytes_FromStringAndSize(own->text, length))) {
        Py_SETREF(matrix, Py_XNewRef(PyDict_SetDefault(own->learnt, digit, matrix)));
    }
    int is_same = matrix && PyBytes_Check(matrix) && PyBytes_GET_SIZE(matrix) == length &&
                  !memcmp(PyBytes_AS_STRING(matrix), own->text, (size_t)length);
    Py_XDECREF(matrix);
    return is_same;
}

/* Whether the expansion surely goes on: two entries are clear of zero. */
INLINE int goes_on(const WordVector *v, int n) {
    int clear = 0;
    for (int i = 0; i < n; i++) clear += absolute(v->value[i]) > v->error[i];
    return clear >= 2;
}

/* Moves the current exception to `own->errors`, where Python decides whether it may be dropped.
 * Returns 0, or -1 at one that is no `Exception`, such as Ctrl-C, which stays raised. */
static int set_error_aside(OwnStep *own) {
    if (PyErr_ExceptionMatches(GivenUp)) return PyErr_Clear(), 0;
    if (!PyErr_ExceptionMatches(PyExc_Exception)) return -1;
    PyObject *type, *error, *traceback;
    PyErr_Fetch(&type, &error, &traceback);
    PyErr_NormalizeException(&type, &error, &traceback);
    if (traceback) PyException_SetTraceback(error, traceback);
    int status = PyList_Append(own->errors, error);
    Py_XDECREF(type);
    Py_XDECREF(error);
    Py_XDECREF(traceback);
    return status;
}

/* Calls the step on v, and appends its digit. Returns 1, or 0 if the step is to be thrown away, or
 * -1 with an exception set. */
static int take_own_step(OwnStep *own, const WordVector *v, WordVector *next, int n,
                         PyObject *digits) {
    PyObject *list = list_of_entries(own->caller, v, n);
    own->caller->is_unsure = 0;
    PyObject *result = list ? PyObject_CallOneArg(own->step, list) : NULL;
    PyObject *pair = result ? first_items(result, 2) : NULL;
    PyObject *digit = pair && PyTuple_GET_SIZE(pair) == 2 ? as_digit(PyTuple_GET_ITEM(pair, 0)) : NULL;
    PyObject *entries = digit ? first_items(PyTuple_GET_ITEM(pair, 1), n) : NULL;
    Py_ssize_t length = entries && !own->caller->is_unsure ? take_entries(own, entries, v, next, n) : 0;
    own->caller->call++;
    int status = length && has_matrix(own, digit, length) && PyList_Append(digits, digit) == 0;
    if (!status && PyErr_Occurred()) status = set_error_aside(own);
    Py_XDECREF(list);
    Py_XDECREF(result);
    Py_XDECREF(pair);
    Py_XDECREF(digit);
    Py_XDECREF(entries);
    return status;
}

/* Appends the digits that the leading bits prove, as `steps_on_words` does for a built-in step. */
static Py_ssize_t own_round(OwnStep *own, WordVector *pair, int n, Py_ssize_t limit,
                            PyObject *digits) {
    Py_ssize_t count = 0;
    own->error = 0;
    for (int i = 0; i < n; i++) own->error = Py_MAX(own->error, pair->error[i]);
    for (; count < limit && goes_on(&pair[count & 1], n); count++) {
        int status = take_own_step(own, &pair[count & 1], &pair[~count & 1], n, digits);
        if (status <= 0) return status < 0 ? -1 : count;
    }
    return count;
}
