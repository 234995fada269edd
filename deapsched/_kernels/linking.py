"""Compiling helpers only as far as LLVM's code, which kernels link in.

Left alone, Numba optimises each function and makes machine code for it, and does so again in each
of its callers. For helpers, which Python never calls, that is most of the time spent compiling.
"""

from graphlib import TopologicalSorter
from typing import Any

from llvmlite import binding
from numba.core import config
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral

from deapsched._kernels.references import promise_constancy

_STEPS = (
    "_optimize_final_module",
    "_finalize_final_module",
    "_finalize_dynamic_globals",
    "_get_module_for_linking",
)


class _AsWritten(JITCodeLibrary):
    """It takes in each function unoptimised."""

    def add_ir_module(self, module: Any) -> None:
        promise_constancy(module)
        super().add_ir_module(module)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout


class _LinkedOnly(_AsWritten):
    """It holds its own code alone. With that of its callees, deep helpers would fill the memory."""

    _linking_libraries: list[Any]

    def finalize(self) -> None:
        self._callees, self._linking_libraries = list(dict.fromkeys(self._linking_libraries)), []
        if hasattr(self, "_reload_init"):  # Numba 0.62 and those before it have none.
            self._reload_init.update(*(callee._reload_init for callee in self._callees))
        super().finalize()
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        calls, pending = dict[Any, list[Any]](), [self]
        while pending:
            if (library := pending.pop()) not in calls:
                calls[library] = getattr(library, "_callees", [])
                pending += calls[library]
        # Callers go first, since the linker drops what nothing calls yet.
        module, *callees = reversed(list(TopologicalSorter(calls).static_order()))
        module = module._final_module.clone()
        for callee in callees:
            is_helper = isinstance(callee, _LinkedOnly)
            own = callee._final_module if is_helper else callee._get_module_for_linking()
            module.link_in(own, preserve=True)
        return module

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return self  # Numba asks it only to `set_env`, for which there is no machine code here.

    def set_env(self, name: str, environment: Any) -> None:
        pass


def without_literals(helper: Any) -> Any:
    """Let one compilation of the helper serve all constant arguments."""
    if (template := getattr(helper, "get_call_template", None)) is not None:
        helper.get_call_template = lambda args, kws: template(list(map(unliteral, args)), kws)
    return helper


class HelperCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        if all(hasattr(JITCodeLibrary, step) for step in _STEPS):
            self.state.library = _LinkedOnly(self.state.targetctx.codegen(), "helper")


class _OptimisedOnce(_AsWritten):
    """Numba's first pass is for reference counts, and inlines helpers before they are tidied."""

    def _optimize_final_module(self) -> None:
        # A tuple of arrays makes hundreds of arguments. LLVM drops the unused ones only if nothing
        # else can call the function. Were it just "internal", later code would find it by its name.
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "linkonce_odr":
                function.linkage = "private"
        # Loading a kernel imports the module of each environment that is left, even if unused.
        for variable in self._final_module.global_variables:
            if variable.name.startswith("_ZN08NumbaEnv") and not variable.is_declaration:
                variable.linkage = "linkonce_odr"
        # Unrolling and vectorising loops takes a third of LLVM's time, and speeds no search up.
        tuning = binding.create_pipeline_tuning_options(speed_level=int(config.OPT))
        tuning.loop_unrolling = tuning.loop_interleaving = False
        tuning.loop_vectorization = tuning.slp_vectorization = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        _tidying().run(self._final_module, builder)
        builder.getModulePassManager().run(self._final_module, builder)


def _tidying() -> Any:
    """Passes that shrink the code first. The usual ones would copy each record byte by byte."""
    passes = binding.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_mem_copy_opt_pass()
    passes.add_instruction_combine_pass()
    passes.add_dead_arg_elimination_pass()
    return passes


class KernelCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        codegen = self.state.targetctx.codegen()
        if hasattr(codegen, "_pass_builder") and hasattr(JITCodeLibrary, _STEPS[0]):
            self.state.library = _OptimisedOnce(codegen, "kernel")
            self.state.library.enable_object_caching()
