"""Eight float32 values as one numba value, so that a kernel solves eight cases at once.

These are LLVM's generic vectors: the compiler maps them to whatever the processor has. Arithmetic and
comparisons work as on scalars; a comparison gives a mask for `where` and `anywhere`.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8
Lanes = Any  # for annotations: the type exists in compiled code only

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTS = ir.VectorType(ir.IntType(32), WIDTH)
_BITS = ir.VectorType(ir.IntType(1), WIDTH)


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_lanes, _mask = _LanesType("Lanes"), _MaskType("Mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _FLOATS))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def _widened(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """Return the arguments, with scalars copied into every lane."""
    result = []
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, types.Number):
            scalar = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_FLOATS(ir.Undefined), scalar, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, _INTS(None))
        result.append(value)
    return result


def _binary(functions: list[Any], operand: Any, result: Any, emit: Callable[..., Any]) -> None:
    def typer(a: Any, b: Any) -> Any:
        fits = all(kind == operand or isinstance(kind, types.Number) for kind in (a, b))
        return result if fits and operand in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_widened(context, builder, signature.args, values))

    own = type(operand)
    for function in functions:
        type_callable(function)(lambda context: typer)
        for pair in ((own, own), (own, types.Number), (types.Number, own)):
            lower_builtin(function, *pair)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


_binary([operator.add, operator.iadd], _lanes, _lanes, _arithmetic("fadd"))
_binary([operator.sub, operator.isub], _lanes, _lanes, _arithmetic("fsub"))
_binary([operator.mul, operator.imul], _lanes, _lanes, _arithmetic("fmul"))
_binary([operator.truediv], _lanes, _lanes, _arithmetic("fdiv"))
_binary([operator.lt], _lanes, _mask, _comparison("<"))
_binary([operator.le], _lanes, _mask, _comparison("<="))
_binary([operator.gt], _lanes, _mask, _comparison(">"))
_binary([operator.ne], _lanes, _mask, _comparison("!="))
_binary([operator.and_], _mask, _mask, lambda builder, a, b: builder.and_(a, b))
_binary([operator.or_], _mask, _mask, lambda builder, a, b: builder.or_(a, b))


def _operation(result: Any, emit: Callable[..., Any]) -> Any:
    """Make a numba function of lanes, masks and scalars from the instructions that `emit` writes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_widened(context, builder, signature.args, values))

    typers = {
        1: lambda context, a: (result(a), lower),
        2: lambda context, a, b: (result(a, b), lower),
        3: lambda context, a, b, c: (result(a, b, c), lower),
    }
    return intrinsic(typers[emit.__code__.co_argcount - 1])


def _llvm(name: str) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"{name}.v{WIDTH}f32"), [a])

    return _operation(_lanes, emit)


def _whole(value: int) -> Any:
    return _INTS([value] * WIDTH)


def _times_power_of_two(builder: Any, a: Any, exponent: Any) -> Any:
    shifted = builder.shl(builder.fptosi(exponent, _INTS), _whole(23))
    return builder.bitcast(builder.add(builder.bitcast(a, _INTS), shifted), _FLOATS)


def _nearest_exponent(builder: Any, a: Any) -> Any:
    above_root_half = builder.sub(builder.bitcast(a, _INTS), _whole(0x3F3504F3))  # the bits of √½
    return builder.sitofp(builder.ashr(above_root_half, _whole(23)), _FLOATS)


def _anywhere(builder: Any, mask: Any) -> Any:
    packed = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, packed), packed(0))


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(32))


bits = _operation(types.uint32, _bits)
splat = _operation(_lanes, lambda builder, a: a)
where = _operation(_lanes, lambda builder, mask, a, b: builder.select(mask, a, b))
larger = _operation(_lanes, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
smaller = _operation(_lanes, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
anywhere = _operation(types.boolean, _anywhere)
times_power_of_two = _operation(_lanes, _times_power_of_two)
nearest_exponent = _operation(_lanes, _nearest_exponent)
sqrt = _llvm("llvm.sqrt")
magnitude = _llvm("llvm.fabs")
floor = _llvm("llvm.floor")
rounded = _llvm("llvm.rint")


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row, field = (context.cast(builder, values[i], signature.args[i], types.intp) for i in (1, 2))
    index = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), field)
    return builder.gep(builder.bitcast(array.data, _FLOATS.as_pointer()), [index])


@intrinsic
def load(context: Any, work: Any, row: Any, field: Any) -> Any:
    """Return `work[row, field, :]` of a contiguous float32 array (rows, fields, WIDTH)."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4, typ=_FLOATS)

    return _lanes(work, row, field), lower


@intrinsic
def store(context: Any, work: Any, row: Any, field: Any, value: Any) -> Any:
    """Set `work[row, field, :]` of a contiguous float32 array (rows, fields, WIDTH)."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[3], _address(context, builder, signature, values), align=4)

    return types.void(work, row, field, _lanes), lower


@intrinsic
def load_at(context: Any, values: Any, index: Any) -> Any:
    """Return `values.flat[index : index + WIDTH]` of a contiguous float32 array."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        first = builder.gep(array.data, [context.cast(builder, arguments[1], index, types.intp)])
        return builder.load(builder.bitcast(first, _FLOATS.as_pointer()), align=4, typ=_FLOATS)

    return _lanes(values, index), lower


def _folded(combine: Callable[[Any, Any, Any], Any]) -> Any:
    """Return the operation that combines all lanes into one number, in pairs."""

    def emit(builder: Any, a: Any) -> Any:
        parts = [builder.extract_element(a, ir.IntType(32)(lane)) for lane in range(WIDTH)]
        while len(parts) > 1:
            parts = [combine(builder, x, y) for x, y in zip(parts[::2], parts[1::2], strict=True)]
        return parts[0]

    return _operation(types.float32, emit)


total = _folded(lambda builder, x, y: builder.fadd(x, y))
smallest = _folded(lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y))
