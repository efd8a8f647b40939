/* Calls a user's step function again and again on the leading bits of a vector, which it sees as the
 * entries of entries.h. The Python fallback is `learning_loop` in algorithms/base_cases.py.
 *
 * The step is any Python code. It may keep its entries, change the list that it was given, call the
 * library, or let other threads run. So we hold no borrowed reference across a call into Python.
 */

/* How many leading bits of the long vector a user's step is given. It is less than VALUE_BITS, to leave
 * room for the sums and multiples that the step makes. */
#define OWN_ROUND_BITS 116

#define MAX_DIGIT (4 * MAX_N) /* the most entries of a digit; a longer one is left to Python */

typedef struct {
    PyObject *step;
    PyObject *known, *learnt; /* dicts from a digit to its matrix; new digits go into `learnt` */
    PyObject *errors;         /* a list that receives any exception that the step raises */
    int keeps_signs;          /* whether to stop before a step that makes an entry negative */
    Caller *caller;
    char *text;        /* scratch space for the text of one sparse matrix */
    int64_t error;     /* bounds the error of every entry at the start of this round */
} OwnStep;

/* Returns the Python list that is passed to a user's step. Its entry i has the value and the error of
 * entry i of v. Each entry is also kept as a linear form in v, which starts as just v[i]. */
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

/* Returns the items of an iterable as a tuple. Since it may be endless, we read at most `most` + 1
 * items of anything but a list or a tuple, which is enough to see that there are too many. */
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

/* Converts the digit that a user's step has returned to a tuple of ints. Returns NULL if it is empty or
 * too long, or if an item is no integer that fits in a word. */
static PyObject *as_digit(PyObject *label) {
    int is_bare = !PyTuple_Check(label) && !PyList_Check(label);
    PyObject *items = is_bare ? PyTuple_Pack(1, label) : first_items(label, MAX_DIGIT);
    if (!items) return NULL;
    Py_ssize_t length = PyTuple_GET_SIZE(items);
    int64_t words[MAX_DIGIT];
    int fits = length > 0 && length <= MAX_DIGIT;
    for (Py_ssize_t i = 0; fits && i < length; i++)
        if (!read_word(PyTuple_GET_ITEM(items, i), &words[i])) {
            PyObject *integer = PyNumber_Index(PyTuple_GET_ITEM(items, i));
            fits = integer && read_word(integer, &words[i]);
            Py_XDECREF(integer);
        }
    Py_DECREF(items);
    return fits ? tuple_of(key_of(words, (int)length), words, (int)length) : NULL;
}

/* Sets `next` to the vector that a user's step has returned, and writes the step's matrix to
 * `own->text`. Returns the length of that text, or 0 unless the vector is n usable entries of this
 * call.
 *
 * The returned entries are linear forms in v. We rewrite them as forms in the vector that this round
 * started from. Even if nothing cancels, the new coefficients' absolute values sum to at most the
 * entry's error, so they fit in words. The new error comes from their actual sum, which may be less.
 */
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

/* Returns whether the matrix in `own->text` is the one that the step has applied at this digit before.
 * The matrix of a new digit is recorded in `own->learnt`, and counts as the same. */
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

/* Returns whether two entries of v are proved not to be zero, so that the expansion has not ended. */
INLINE int goes_on(const WordVector *v, int n) {
    int clear = 0;
    for (int i = 0; i < n; i++) clear += absolute(v->value[i]) > v->error[i];
    return clear >= 2;
}

/* Clears the exception that a user's step has raised, and appends it to `own->errors` for Python to
 * judge. Our own GivenUp is just dropped. Returns 0, or -1 for one that is no `Exception`, such as
 * Ctrl-C, which stays raised. */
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

/* Calls the user's step on v, appends its digit, and sets `next` to the following vector. Returns 1; or
 * 0 if the step was unproved, raised, or gave an invalid result; or -1 with an exception set. */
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

/* Takes up to `limit` steps of a user's function from pair[0], while they can be proved, and appends
 * their digits. Returns their number, so that the last vector is pair[number % 2], or -1 with an
 * exception set. */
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
