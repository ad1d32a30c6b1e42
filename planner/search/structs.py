"""A mutable struct that kernels take by address.

A tuple of sixty arrays is copied at every call and its arrays are reference-counted, which costs more
than most moves do. A `Struct` is one block of memory instead. Kernels use its fields as attributes, and
its arrays by plain indices: no slices, and no counting from the end. With the JIT off it works as it is.
"""

import operator
from typing import Annotated, Any, ClassVar, get_args, get_origin

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_cast,
    lower_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
    unbox,
)

from ...models.arrays import Flags, Floats, Ints, Singles
from ..numba_internals import cgutils, set_numba_type, templates
from .rng import State

# Arrays that the struct owns, zeroed and all of one length.
IntRow = Annotated[Ints, "owned"]
FloatRow = Annotated[Floats, "owned"]
# A field of any other array type borrows what is assigned to it, which the caller has to keep alive.
IntTable = Annotated[Ints, "table"]
FloatTable = Annotated[Floats, "table"]
FlagTable = Annotated[Flags, "table"]
# A field may also be another struct, a `list` of structs, or `Annotated[np.ndarray, dtype]` for records.

_infer: Any = templates.infer_global

_WORD = ir.IntType(64)
_WORDS_A_FIELD = 3  # an array's address, rows and columns
_ELEMENTS = {Ints: types.int64, Floats: types.float64, Flags: types.boolean, State: types.uint64}
_ELEMENTS[Singles] = types.float32
_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean}


class _View(types.Type):
    def __init__(self, element: Any, ndim: int) -> None:
        self.element, self.ndim = element, ndim
        super().__init__(f"View({element}, {ndim})")


class _Address(types.Type):
    def __init__(self, struct: type["Struct"], fields: dict[str, tuple[int, Any]]) -> None:
        self.fields, self.cleared, self.owned = fields, struct._cleared, struct._owned.tolist()
        super().__init__(f"Struct({struct.__name__})")


class _Field:
    """A field as Python sees it."""

    def __init__(self, name: str, word: int, kind: Any) -> None:
        self.name, self.word, self.kind, self.is_number = name, word, kind, kind in _SCALARS

    def __get__(self, struct: Any, _: Any = None) -> Any:
        if self.is_number:
            return self.kind((struct.floats if self.kind is float else struct.memory).item(self.word))
        if self.name not in struct.__dict__:
            first = (struct.memory[self.word] - struct.address) // 8
            row = struct.memory[first : first + struct.memory[self.word + 1]]
            struct.__dict__[self.name] = row.view(float) if self.kind == FloatRow else row
        return struct.__dict__[self.name]

    def __set__(self, struct: Any, value: Any) -> None:
        if self.is_number:
            (struct.floats if self.kind is float else struct.memory)[self.word] = value
            return
        struct.__dict__[self.name] = value
        if isinstance(value, list):
            value = struct.__dict__[f"{self.name} addresses"] = np.array(
                [it.address for it in value], np.int64
            )
        if isinstance(value, Struct):
            struct.memory[self.word] = value.address
        else:
            struct.memory[self.word : self.word + 3] = value.ctypes.data, len(value), value.shape[-1]


class Struct:
    """Subclass this and annotate the fields."""

    _header: ClassVar[int] = 0  # the words that the fields take
    _owned: ClassVar[Ints] = np.zeros(0, np.int64)  # the first word of each owned array's field
    _cleared: ClassVar[list[int]]  # the words of the numbers that `clear` sets to zero
    _address_type: ClassVar[Any]
    _types: ClassVar[dict[str, tuple[int, Any]]] = {}

    def __init_subclass__(cls) -> None:
        fields, owned, cls._cleared = dict(cls._types), cls._owned.tolist(), []
        for index, (name, kind) in enumerate(cls.__annotations__.items(), len(fields)):
            word = index * _WORDS_A_FIELD
            fields[name] = word, _numba_type(kind)
            owned += [word] * (kind in (IntRow, FloatRow))
            cls._cleared += [word] * (kind in _SCALARS)
            setattr(cls, name, _Field(name, word, kind))
        cls._header, cls._owned, cls._types = len(fields) * _WORDS_A_FIELD, np.array(owned, np.int64), fields
        cls._address_type = _Address(cls, fields)
        set_numba_type(cls, cls._address_type)

    def __init__(self, width: int = 0) -> None:
        header, rows = self._header, len(self._owned)
        self.memory = np.zeros(header + rows * width, np.int64)
        self.floats, self.address = self.memory.view(float), self.memory.ctypes.data
        if rows:
            first = self.address + 8 * header
            self.memory[self._owned] = np.arange(first, first + 8 * rows * width, 8 * width)
            self.memory[1:][self._owned] = width


def _numba_type(kind: Any) -> Any:
    if kind in _SCALARS:
        return _SCALARS[kind]
    if get_origin(kind) is list:
        return _View(_numba_type(get_args(kind)[0]), 1)
    if isinstance(kind, type) and issubclass(kind, Struct):
        return kind._address_type
    array, role = get_args(kind) if hasattr(kind, "__metadata__") else (kind, "borrowed")
    if isinstance(role, np.dtype):
        return _View(from_dtype(role), 1)
    return _View(_ELEMENTS[array], 2 if role == "table" else 1)


def clear(struct: Struct) -> None:
    """Sets the owned arrays to zero, and the numbers that the struct's class adds to its base class."""
    struct.memory[struct._cleared], struct.memory[struct._header :] = 0, 0


@type_callable(clear)
def _type_clear(_: Any) -> Any:
    return lambda struct: types.void


@lower_builtin(clear, _Address)
def _clear(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    struct, words = signature.args[0], builder.bitcast(args[0], _WORD.as_pointer())
    for word in struct.cleared:
        builder.store(_WORD(0), builder.gep(words, [_WORD(word)]))
    if struct.owned:
        first, width = (builder.load(builder.gep(words, [_WORD(struct.owned[0] + n)])) for n in range(2))
        size = builder.mul(width, _WORD(8 * len(struct.owned)))
        cgutils.memset(builder, builder.inttoptr(first, cgutils.voidptr_t), size, 0)
    return context.get_dummy_value()


register_model(_Address)(models.OpaqueModel)


@register_model(_View)
class _ViewModel(models.PrimitiveModel):
    """The data, rows and columns, as one value: a third of the code for LLVM to read."""

    def __init__(self, manager: Any, view: _View) -> None:
        data = manager[view.element].get_data_type().as_pointer()
        super().__init__(manager, view, ir.LiteralStructType([data, _WORD, _WORD]))


@unbox(_Address)
def _unbox(_: Any, struct: Any, c: Any) -> Any:
    number = c.pyapi.object_getattr_string(struct, "address")
    address = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    return NativeValue(address)


@templates.infer_getattr
class _FieldTypes(templates.AttributeTemplate):
    key = _Address

    def generic_resolve(self, struct: _Address, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


@templates.infer_getattr
class _ViewTypes(templates.AttributeTemplate):
    key = _View

    def resolve_shape(self, view: _View) -> Any:
        return types.UniTuple(types.int64, 2)


def _tagged(builder: Any, access: Any, name: str) -> Any:
    """Tells LLVM that accesses under different names never overlap, so that it keeps fields in registers."""
    metadata = builder.module.add_metadata
    kind = metadata([name, metadata(["retour"]), _WORD(0)])
    access.set_metadata("tbaa", metadata([kind, kind, _WORD(0)]))
    return access


def _load(context: Any, builder: Any, kind: Any, pointer: Any, tag: str) -> Any:
    model = context.data_model_manager[kind]
    pointer = builder.bitcast(pointer, model.get_data_type().as_pointer())
    if isinstance(kind, types.Record):  # which numba passes by address
        return pointer
    return model.from_data(builder, _tagged(builder, builder.load(pointer), tag))


def _store(context: Any, builder: Any, kind: Any, pointer: Any, tag: str, value: Any) -> None:
    data = context.data_model_manager[kind].as_data(builder, value)
    _tagged(builder, builder.store(data, builder.bitcast(pointer, data.type.as_pointer())), tag)


def _field(builder: Any, struct: _Address, address: Any, name: str) -> tuple[Any, Any, str]:
    """A field's type, place and tag."""
    word, kind = struct.fields[name]
    return kind, builder.gep(builder.bitcast(address, _WORD.as_pointer()), [_WORD(word)]), name


@lower_getattr_generic(_Address)
def _get_field(context: Any, builder: Any, struct: _Address, address: Any, name: str) -> Any:
    return _load(context, builder, *_field(builder, struct, address, name))


@lower_setattr_generic(_Address)
def _set_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    _store(context, builder, *_field(builder, signature.args[0], args[0], name), args[1])


@lower_cast(types.Array, _View)
def _borrow(context: Any, builder: Any, kind: Any, view: _View, value: Any) -> Any:
    if (kind.dtype, kind.ndim, kind.layout) != (view.element, view.ndim, "C"):
        raise TypeError(f"a {view} cannot borrow a {kind}")
    array = context.make_array(kind)(context, builder, value)
    shape = cgutils.unpack_tuple(builder, array.shape)
    return cgutils.make_anonymous_struct(builder, [array.data, shape[0], shape[-1]])


@lower_getattr(_View, "shape")
def _shape(context: Any, builder: Any, view: _View, value: Any) -> Any:
    return cgutils.pack_array(builder, [builder.extract_value(value, i) for i in (1, 2)])


@_infer(len)
class _Length(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        return types.int64(*args) if isinstance(args[0], _View) else None


@lower_builtin(len, _View)
def _length(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.extract_value(args[0], 1)


def _index_type(view: _View) -> Any:
    return types.int64 if view.ndim == 1 else types.UniTuple(types.int64, 2)


@_infer(operator.getitem)
class _GetItem(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        view = args[0]
        return view.element(view, _index_type(view)) if isinstance(view, _View) else None


@_infer(operator.setitem)
class _SetItem(templates.AbstractTemplate):
    def generic(self, args: Any, kws: Any) -> Any:
        view = args[0]
        return types.void(view, _index_type(view), view.element) if isinstance(view, _View) else None


def _element(builder: Any, view: _View, value: Any, index: Any) -> tuple[Any, Any, str]:
    if view.ndim == 2:
        row, column = cgutils.unpack_tuple(builder, index)
        index = builder.add(builder.mul(row, builder.extract_value(value, 2)), column)
    return view.element, builder.gep(builder.extract_value(value, 0), [index], inbounds=True), view.name


@lower_builtin(operator.getitem, _View, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return _load(context, builder, *_element(builder, signature.args[0], *args))


@lower_builtin(operator.setitem, _View, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, args: Any) -> None:
    _store(context, builder, *_element(builder, signature.args[0], args[0], args[1]), args[2])
