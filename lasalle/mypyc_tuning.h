/* What the C compiler reads ahead of mypyc's output (see setup.py). It changes speed, and no result.
 *
 * It names only mypyc's runtime, whose version pyproject.toml pins, and nothing of Lasalle's own.
 */
#include "CPy.h"
#include "bytes_extra_ops.h"
#include "byteswriter_extra_ops.h"
#include "str_extra_ops.h"

/* A path that calls a cold function is moved out of the way, and nothing is inlined into it. */
#define COLD(function) extern __typeof__(function) function __attribute__((cold));

/* Errors. */
COLD(CPy_AddTraceback) COLD(CPy_AttributeError) COLD(CPy_TypeError) COLD(CPy_TypeErrorTraceback)
COLD(CPy_Raise) COLD(PyErr_SetString) COLD(CPy_DecRef) COLD(CPy_XDecRef)

/* Integers too large for a machine word. */
COLD(CPyLong_AsInt64_) COLD(CPyTagged_IncRef) COLD(CPyTagged_DecRef) COLD(CPyTagged_IsEq_) COLD(CPyTagged_IsLt_)

/* What runs once at import, or when interpreted code calls in. It is half of the C, and not worth the build time. */
COLD(PyImport_Import) COLD(CPyImport_ImportFromMany) COLD(CPyType_FromTemplate)
COLD(CPyArg_ParseTupleAndKeywords) COLD(CPyArg_ParseStackAndKeywords) COLD(CPyArg_ParseStackAndKeywordsSimple)
COLD(CPyArg_ParseStackAndKeywordsNoArgs) COLD(CPyArg_ParseStackAndKeywordsOneArg)

/* mypyc multiplies a negative number on the heap, and a side is +1 or -1. */
static inline CPyTagged multiply_inline(CPyTagged left, CPyTagged right) {
    Py_ssize_t product;
    if (likely(CPyTagged_CheckShort(left) && CPyTagged_CheckShort(right)
               && !__builtin_mul_overflow((Py_ssize_t)left, CPyTagged_ShortAsSsize_t(right), &product)))
        return (CPyTagged)product;
    return CPyTagged_Multiply_(left, right);
}
#define CPyTagged_Multiply multiply_inline

/* The usual case of primitives that are otherwise calls into another unit or library. */
static inline char truncate_inline(PyObject *out, int64_t size) {
    if (unlikely((uint64_t)size > (uint64_t)((BytesWriterObject *)out)->len))
        return LibRTStrings_BytesWriter_truncate_internal(out, size);
    ((BytesWriterObject *)out)->len = size;
    return 1;
}
#undef LibRTStrings_BytesWriter_truncate_internal
#define LibRTStrings_BytesWriter_truncate_internal truncate_inline

static inline CPyTagged character_inline(PyObject *text, int64_t at) {
    if (likely(PyUnicode_IS_COMPACT_ASCII(text)))
        return (CPyTagged)((unsigned char *)((PyASCIIObject *)text + 1))[at] << 1;
    return CPyStr_GetItemUnsafeAsInt(text, at);
}
#define CPyStr_GetItemUnsafeAsInt character_inline

/* An index that is already in range costs one comparison, not three. */
#define WITHIN(at, size) likely((uint64_t)(at) < (uint64_t)(size))
#define CPyBytes_AdjustIndex(data, at) (WITHIN(at, Py_SIZE(data)) ? (at) : (CPyBytes_AdjustIndex)(data, at))
#define CPyBytes_RangeCheck(data, at) WITHIN(at, Py_SIZE(data))
#define CHARACTERS(text) PyUnicode_GET_LENGTH(text)
#define CPyStr_AdjustIndex(text, at) (WITHIN(at, CHARACTERS(text)) ? (at) : (CPyStr_AdjustIndex)(text, at))
#define CPyStr_RangeCheck(text, at) WITHIN(at, CHARACTERS(text))

/* Most events and commands are one class below the type that they are checked against. */
static inline int is_instance_inline(PyObject *object, PyTypeObject *type) {
    return Py_TYPE(object)->tp_base == type || PyObject_TypeCheck(object, type);
}
#undef PyObject_TypeCheck
#define PyObject_TypeCheck(object, type) is_instance_inline((PyObject *)(object), type)
