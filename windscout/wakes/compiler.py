"""Makes numba compile a kernel in half its usual time.

Left alone, numba has LLVM optimise each helper and turn it into machine code, and does both again in every
caller; it types a helper anew for each constant argument; and much of what it emits counts references. This
is the one file that reaches into numba's internals, and `make test-lowest` tries it on the oldest release.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler, errors, ir, typed_passes, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.registry import CPUDispatcher, cpu_target

OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}
_INNER = {"nopython": True, "no_cpython_wrapper": True, **OPTIONS}
_INTERNALS = {
    codegen.JITCPUCodegen: ("_library_class", "_module_pass_manager", "set_env"),
    codegen.JITCodeLibrary: ("_optimize_functions", "_optimize_final_module"),
    codegen.JitEngine: ("is_symbol_defined",),
}


def helper(function: Callable[..., Any]) -> Any:
    """Decorate a function that only kernels call, and that is inlined into them."""
    return _Inlined(function, {}, {"forceinline": True, **_INNER}, pipeline_class=_Pipeline)


def routine(function: Callable[..., Any]) -> Any:
    """Decorate one that is too large to inline. It must allocate nothing: it has no reference counts."""
    return CPUDispatcher(function, {}, {"_nrt": False, **_INNER})


@contextmanager
def as_one_program() -> Iterator[None]:
    """Within this, a kernel and all that it calls are optimised and turned into machine code only once."""
    if not all(hasattr(owner, name) for owner, names in _INTERNALS.items() for name in names):
        yield  # a later numba, which then takes its usual time
        return
    with global_compiler_lock:
        cpu_target.target_context.refresh()  # numba's own runtime is built in the ordinary way
        generator, was_collecting = cpu_target.target_context.codegen(), gc.isenabled()
        set_environment = generator.set_env

        def set_environment_if_built(name: str, environment: Any) -> None:
            if generator._engine.is_symbol_defined(name):
                set_environment(name, environment)

        generator._library_class, generator.set_env = _Library, set_environment_if_built
        gc.disable()  # the compiler makes millions of objects, and keeps most of them
        try:
            yield
        finally:
            del generator._library_class, generator.set_env
            if was_collecting:
                gc.enable()


class _Inlined(CPUDispatcher):
    """A function that is typed once for all constant arguments, which LLVM folds after inlining anyway."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        try:
            return super().get_call_template(tuple(map(types.unliteral, args)), kws)
        except errors.TypingError:  # it needs a constant, such as the index of a tuple's field
            return super().get_call_template(args, kws)


@register_pass(mutates_CFG=False, analysis_only=True)
class _BorrowArrays(FunctionPass):
    """Counts no references in a function that neither makes nor returns an array: its caller holds them."""

    _name = "windscout_borrow_arrays"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        made = [state.return_type]
        for expression, signature in state.calltypes.items():
            is_view = isinstance(expression, ir.Expr) and expression.op in ("getitem", "static_getitem")
            if signature is not None and not (is_view and _is_plain_index(signature.args[1])):
                made.append(signature.return_type)
        has_containers = any(isinstance(kind, types.MutableSequence) for kind in state.typemap.values())
        manager = state.targetctx.data_model_manager
        if not has_containers and not any(manager[kind].contains_nrt_meminfo() for kind in made):
            state.targetctx = state.targetctx.subtarget(enable_nrt=False)
        return False


def _is_plain_index(kind: Any) -> bool:
    parts = kind if isinstance(kind, types.BaseTuple) else [kind]
    return all(isinstance(part, types.Integer | types.SliceType) for part in parts)


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_BorrowArrays, typed_passes.NopythonTypeInference)
        passes.finalize()
        return [passes]


class _Library(codegen.JITCodeLibrary):
    """The LLVM code of one function. It stays as it was emitted, unless Python is to call that function."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._callees: list[Any] = []

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def add_linking_library(self, library: Any) -> None:
        self._callees.append(library)

    def get_pointer_to_function(self, name: str) -> int:
        if not self._finalized and all(function.name != name for function in self._final_module.functions):
            return 0
        return super().get_pointer_to_function(name)

    def finalize(self) -> None:
        own = {function.name for function in self._final_module.functions if not function.is_declaration}
        for library in self._reachable({}):
            if isinstance(library, _Library):
                module = library._final_module.clone()
                for function in module.functions:
                    if not function.is_declaration and function.linkage != llvm.Linkage.internal:
                        function.linkage = llvm.Linkage.weak_odr  # linking keeps one of each name
                self._final_module.link_in(module)
            else:
                self._linking_libraries.append(library)
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.weak_odr and function.name not in own:
                function.linkage = llvm.Linkage.internal  # so that LLVM may drop it, or change its arguments
        super().finalize()

    def _optimize_final_module(self) -> None:
        made = self._codegen._module_pass_manager()
        passes, *builder = made if isinstance(made, tuple) else [made]  # numba 0.61 has no builder
        passes.run(self._final_module, *builder)

    def _reachable(self, found: dict[Any, None]) -> dict[Any, None]:
        """Add the libraries of all that this function calls, however indirectly, in a fixed order."""
        for library in self._callees:
            if library not in found:
                found[library] = None
                if isinstance(library, _Library):
                    library._reachable(found)
        return found
