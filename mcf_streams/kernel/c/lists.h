/* Adding to a long list, with few reallocations.
 *
 * Python enlarges a list by an eighth at a time. On Windows each of those steps copies it to new
 * pages, which would take a third of a long run. So we make more room than Python would.
 */

#define SHORT_LIST 512       /* items; a shorter list is left to Python */
#define HUGE_LIST (1 << 22)  /* items; from here on the room is doubled, and before, quadrupled */

/* Makes room for `count` more items. Returns 0 if it leaves that to Python. */
static int make_room(PyObject *list, Py_ssize_t count) {
#if defined(Py_GIL_DISABLED) /* its lists keep their items in another way */
    return (void)list, (void)count, 0;
#else
    PyListObject *fields = (PyListObject *)list;
    Py_ssize_t size = PyList_GET_SIZE(list), needed = size + count;
    if (needed <= fields->allocated) return 1;
    if (needed < SHORT_LIST) return 0;
    Py_ssize_t room = Py_MAX(needed, size * (size < HUGE_LIST ? 4 : 2));
    PyObject **items = PyMem_Realloc(fields->ob_item, (size_t)room * sizeof *items);
    if (items) fields->ob_item = items, fields->allocated = room;
    return items != NULL;
#endif
}

/* Appends an item, and takes over the reference to it. `has_room` is what `make_room` has said. */
INLINE int append_item(PyObject *list, PyObject *item, int has_room) {
    if (has_room) {
        Py_ssize_t size = PyList_GET_SIZE(list);
        Py_SET_SIZE((PyVarObject *)list, size + 1);
        PyList_SET_ITEM(list, size, item);
        return 0;
    }
    int status = PyList_Append(list, item);
    Py_DECREF(item);
    return status;
}

static PyObject *extend(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *list, *more;
    if (!PyArg_ParseTuple(arguments, "O!O!", &PyList_Type, &list, &PyList_Type, &more)) return NULL;
    Py_ssize_t count = PyList_GET_SIZE(more);
    int has_room = make_room(list, count);
    for (Py_ssize_t k = 0; k < count; k++)
        if (append_item(list, Py_NewRef(PyList_GET_ITEM(more, k)), has_room) < 0) return NULL;
    Py_RETURN_NONE;
}
