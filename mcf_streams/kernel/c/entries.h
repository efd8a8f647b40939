/* The Python objects that a user's step function gets as the entries of its vector. `WithError` in
 * algorithms/entries.py is the Python fallback, and the definition.
 *
 * An entry is a linear form in the vector that the step was given, with its value and a bound on the
 * error of that value. A comparison or a floor answers only if it holds for every vector within the
 * errors. Otherwise, and at anything unusual or too long for words, we give up: we mark the call as
 * unsure and raise. The mark stays even if the step catches the exception, and the call is thrown away.
 * So this file needs no error messages: Python repeats that step, and finds the cause.
 *
 * Nothing overflows. Every entry has a value below VALUE_LIMIT in size, and an error and a weight below
 * WORD_LIMIT. Its weight is at least the sum of the sizes of its coefficients.
 */

#define VALUE_BITS 125
#define VALUE_LIMIT ((i128)1 << VALUE_BITS)

/* The state of the loop that calls a user's step function. Each entry points to it, and it is freed
 * when the last of those `users` goes, since the step may have kept one. */
typedef struct {
    Py_ssize_t users;
    uint64_t call; /* counts the step's calls; only entries of the current one may be used */
    int is_unsure; /* whether the current call has asked something that we could not prove */
} Caller;

typedef struct {
    PyObject_VAR_HEAD /* the size is the number of coefficients in `form` */
    Caller *caller;
    i128 value;
    uint64_t call;
    int64_t error, weight;
    int64_t form[];
} Entry;

static PyTypeObject EntryType;
static PyObject *GivenUp; /* aborts a step; `except Exception` in the step does not catch it */

INLINE int is_entry(PyObject *object) { return Py_IS_TYPE(object, &EntryType); }

INLINE i128 absolute(i128 value) { return value < 0 ? -value : value; }

INLINE int value_bits(i128 value) {
    u128 size = (u128)absolute(value);
    return size >> 64 ? 64 + word_bits((uint64_t)(size >> 64)) : word_bits((uint64_t)size);
}

static void release_caller(Caller *caller) {
    if (--caller->users == 0) PyMem_Free(caller);
}

/* Allocates an entry with n coefficients for the step's current call. Its numbers are not yet set. */
INLINE Entry *new_entry(Caller *caller, Py_ssize_t n) {
    Entry *entry = PyObject_NewVar(Entry, &EntryType, n);
    if (!entry) return NULL;
    caller->users++;
    entry->caller = caller, entry->call = caller->call;
    return entry;
}

static void free_entry(PyObject *entry) {
    release_caller(((Entry *)entry)->caller);
    PyObject_Free(entry);
}

/* Aborts the current call of the user's step: marks it as unsure, raises GivenUp, and returns NULL. */
static void *give_up(const Entry *entry) {
    entry->caller->is_unsure = 1;
    PyErr_SetNone(GivenUp);
    return NULL;
}

static void *refuse_as_kept(void) {
    PyErr_SetString(PyExc_ReferenceError, "an entry was kept from an earlier call");
    return NULL;
}

/* Returns a if it is an entry, and otherwise b, which then must be one. Raises ReferenceError if that
 * entry was kept from an earlier call of the step. */
INLINE Entry *current(PyObject *a, PyObject *b) {
    Entry *entry = (Entry *)(is_entry(a) ? a : b);
    return entry->call == entry->caller->call ? entry : refuse_as_kept();
}

/* Arithmetic that a user's step may do on a vector's entries: add two, or multiply one by an integer */

/* Returns the new entry a + k b, or k b if a is NULL, for |k| < WORD_LIMIT. It aborts the user's step
 * if the result would outgrow its words. */
INLINE Entry *combined(const Entry *a, int64_t k, const Entry *b) {
    i128 error = (i128)size_of(k) * b->error + (a ? a->error : 0);
    i128 weight = (i128)size_of(k) * b->weight + (a ? a->weight : 0);
    if (error >= WORD_LIMIT || weight >= WORD_LIMIT) return give_up(b);
    if (value_bits(k) + value_bits(b->value) > VALUE_BITS + 1) return give_up(b);
    i128 value = k * b->value + (a ? a->value : 0);
    if (absolute(value) >= VALUE_LIMIT) return give_up(b);
    Entry *result = new_entry(b->caller, Py_SIZE(b));
    if (!result) return NULL;
    int64_t any = 0;
    for (Py_ssize_t j = 0; j < Py_SIZE(b); j++)
        any |= result->form[j] = k * b->form[j] + (a ? a->form[j] : 0);
    result->value = value, result->weight = (int64_t)weight;
    result->error = any ? (int64_t)error : 0; /* if all coefficients cancel, it is exactly 0 */
    return result;
}

/* Returns a new reference to the operand, which must be an entry from the same call of the step as
 * `like`. The int 0 is converted to an entry, and any other object aborts the step. */
INLINE Entry *as_entry(PyObject *operand, const Entry *like) {
    int64_t word;
    if (!is_entry(operand))
        return read_word(operand, &word) && !word ? combined(NULL, 0, like) : give_up(like);
    Entry *entry = (Entry *)operand;
    if (entry->caller != like->caller || entry->call != like->call) return refuse_as_kept();
    return (Entry *)Py_NewRef(operand);
}

typedef PyObject *Operation(Entry *a, Entry *b, int option);

/* Applies a binary operation to two Python objects, of which at least one is an entry, after checking
 * and converting both by `as_entry`. */
INLINE PyObject *on_entries(Operation *operation, PyObject *left, PyObject *right, int option) {
    Entry *like = current(left, right);
    Entry *a = like ? as_entry(left, like) : NULL, *b = a ? as_entry(right, like) : NULL;
    PyObject *result = b ? operation(a, b, option) : NULL;
    Py_XDECREF(a);
    Py_XDECREF(b);
    return result;
}

static PyObject *sum_of(Entry *a, Entry *b, int sign) { return (PyObject *)combined(a, sign, b); }

static PyObject *entry_add(PyObject *a, PyObject *b) { return on_entries(sum_of, a, b, 1); }

static PyObject *entry_subtract(PyObject *a, PyObject *b) { return on_entries(sum_of, a, b, -1); }

static PyObject *entry_multiply(PyObject *a, PyObject *b) {
    Entry *entry = current(a, b);
    if (!entry) return NULL;
    PyObject *factor = is_entry(a) ? b : a;
    int64_t k;
    if (!read_word(factor, &k)) { /* then try a bool, or another library's integer */
        if (!PyIndex_Check(factor)) return give_up(entry);
        PyObject *integer = PyNumber_Index(factor);
        if (!integer) return NULL;
        int fits = read_word(integer, &k);
        Py_DECREF(integer);
        if (!fits) return give_up(entry);
        if (!current(a, b)) return NULL; /* Python code has run, so the call may be over */
    }
    return (PyObject *)combined(NULL, k, entry);
}

static PyObject *entry_negative(PyObject *a) {
    return current(a, a) ? (PyObject *)combined(NULL, -1, (Entry *)a) : NULL;
}

static PyObject *entry_positive(PyObject *a) { return Py_NewRef(a); }

/* Comparisons of entries */

/* Returns the sign of a - b, if it is the same for every vector within the errors. Otherwise it aborts
 * the user's step, and returns 2. */
INLINE int compare(const Entry *a, const Entry *b) {
    i128 gap = a->value - b->value, error = (i128)a->error + b->error;
    if (absolute(gap) > error) return gap > 0 ? 1 : -1;
    if (!error || !memcmp(a->form, b->form, (size_t)Py_SIZE(a) * sizeof *a->form)) return 0;
    give_up(a);
    return 2;
}

static PyObject *comparison(Entry *a, Entry *b, int op) {
    int sign = compare(a, b);
    if (sign == 2) return NULL;
    Py_RETURN_RICHCOMPARE(sign, 0, op);
}

static PyObject *entry_compare(PyObject *a, PyObject *b, int op) {
    if (b == Py_None && (op == Py_EQ || op == Py_NE)) return PyBool_FromLong(op == Py_NE);
    return on_entries(comparison, a, b, op);
}

/* Returns the sign of an entry, if its error cannot change that. Otherwise returns 2, with an exception
 * set. */
INLINE int sign_of(PyObject *object) {
    Entry *a = current(object, object);
    if (a && (absolute(a->value) > a->error || !a->error)) return (a->value > 0) - (a->value < 0);
    if (a) give_up(a);
    return 2;
}

static int entry_bool(PyObject *a) {
    int sign = sign_of(a);
    return sign == 2 ? -1 : sign != 0;
}

static PyObject *entry_absolute(PyObject *a) {
    int sign = sign_of(a);
    return sign == 2 ? NULL : sign < 0 ? entry_negative(a) : Py_NewRef(a);
}

/* Division of entries, with remainder */

/* Returns whether each coefficient of a is k times that of b, so that a is exactly k b. */
static int is_multiple(const Entry *a, int64_t k, const Entry *b) {
    for (Py_ssize_t j = 0; j < Py_SIZE(a); j++)
        if (a->form[j] != (i128)k * b->form[j]) return 0;
    return 1;
}

enum { FLOOR, REMAINDER, BOTH };

/* Returns the floor k of a / b, the remainder a - k b, or both, as `wanted` says. The floor is proved
 * if the remainder lies between 0 and b whatever the errors, or is exactly 0. If it is not proved, the
 * user's step is aborted. */
static PyObject *division(Entry *a, Entry *b, int wanted) {
    i128 top = b->value < 0 ? -a->value : a->value, bottom = absolute(b->value);
    if (bottom <= b->error) return give_up(a);
    i128 floor = top >= 0 ? (i128)quotient((u128)top, (u128)bottom)
                          : -(i128)quotient((u128)(-top - 1), (u128)bottom) - 1;
    if (absolute(floor) >= WORD_LIMIT) return give_up(a);
    int64_t k = (int64_t)floor;
    i128 rest = top - floor * bottom, error = (i128)size_of(k) * b->error + a->error;
    int is_proved = error <= rest && rest < bottom - b->error - error;
    if (!is_proved && !is_multiple(a, k, b)) return give_up(a);
    if (wanted == FLOOR) return PyLong_FromLongLong(k);
    PyObject *remainder = k ? (PyObject *)combined(a, -k, b) : Py_NewRef(a);
    if (!remainder || wanted == REMAINDER) return remainder;
    PyObject *number = PyLong_FromLongLong(k), *pair = number ? PyTuple_Pack(2, number, remainder) : NULL;
    Py_XDECREF(number);
    Py_DECREF(remainder);
    return pair;
}

static PyObject *entry_floor_divide(PyObject *a, PyObject *b) {
    return on_entries(division, a, b, FLOOR);
}

static PyObject *entry_remainder(PyObject *a, PyObject *b) {
    return is_entry(a) ? on_entries(division, a, b, REMAINDER) : Py_NewRef(Py_NotImplemented);
}

static PyObject *entry_divmod(PyObject *a, PyObject *b) {
    return is_entry(a) ? on_entries(division, a, b, BOTH) : Py_NewRef(Py_NotImplemented);
}

/* Operations that are not linear, such as / and float(): each aborts the user's step */

static PyObject *refuse_two(PyObject *a, PyObject *b) {
    Entry *entry = current(a, b);
    return entry ? give_up(entry) : NULL;
}

static PyObject *refuse_one(PyObject *a) { return refuse_two(a, a); }

static PyObject *refuse_power(PyObject *a, PyObject *Py_UNUSED(b), PyObject *Py_UNUSED(modulus)) {
    return is_entry(a) ? refuse_one(a) : Py_NewRef(Py_NotImplemented);
}

static PyObject *entry_repr(PyObject *Py_UNUSED(entry)) { return PyUnicode_FromString("an entry"); }

static PyNumberMethods entry_arithmetic = {
    .nb_add = entry_add,
    .nb_subtract = entry_subtract,
    .nb_multiply = entry_multiply,
    .nb_floor_divide = entry_floor_divide,
    .nb_remainder = entry_remainder,
    .nb_divmod = entry_divmod,
    .nb_negative = entry_negative,
    .nb_positive = entry_positive,
    .nb_absolute = entry_absolute,
    .nb_bool = entry_bool,
    .nb_true_divide = refuse_two,
    .nb_power = refuse_power,
    .nb_int = refuse_one,
    .nb_float = refuse_one,
};

static PyTypeObject EntryType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "mcf_streams.kernel._loops.Entry",
    .tp_basicsize = offsetof(Entry, form),
    .tp_itemsize = sizeof(int64_t),
    .tp_flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
    .tp_dealloc = free_entry,
    .tp_repr = entry_repr,
    .tp_hash = PyObject_HashNotImplemented,
    .tp_richcompare = entry_compare,
    .tp_as_number = &entry_arithmetic,
};
