"""Compile a kernel and all that it calls in one go, which halves the time.

numba optimises and assembles each function together with its callees, so a function ten calls
deep is compiled ten times. Here the callees stay as they are until the kernel links them.

This builds on numba's internals, where a change would crash and not raise. So it is used only
with the releases that it has been run with.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

IS_KNOWN_RELEASE = (0, 62) <= numba.version_info.short <= (0, 68)

_ENVIRONMENT = "_ZN08NumbaEnv"  # Each function that was compiled from Python has one.
_ENTRY_POINT = "_ZN7cpython"


class OneGoCompiler(Compiler):  # type: ignore[misc]
    """numba's usual pipeline. Other code in the process is compiled as ever."""

    def compile_extra(self, function: object) -> object:
        codegen = self.state.targetctx.codegen()
        usual, codegen._library_class = codegen._library_class, _Library
        try:
            return super().compile_extra(function)
        finally:
            codegen._library_class = usual


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """One function's code. It is a part if only compiled code can call it."""

    _linking_libraries: list[Any]
    _is_part = False

    @property
    def codegen(self) -> object:
        return _Unloaded() if self._is_part else self._codegen

    def finalize(self) -> None:
        module = self._final_module
        from_python = any(each.name.startswith(_ENVIRONMENT) for each in module.global_variables)
        if from_python and not any(f.name.startswith(_ENTRY_POINT) for f in module.functions):
            self._is_part = self._finalized = True
        else:
            self._link_callees()
            super().finalize()

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _get_module_for_linking(self) -> object:
        """numba shares some parts, such as `min`, with code that expects them to be whole."""
        if self._is_part and self._linking_libraries:
            self._link_callees()
            self._shared_module = None
        return super()._get_module_for_linking()

    def _link_callees(self) -> None:
        # Callers first: the linker drops a function that nothing has asked for yet.
        for library in reversed(_callees_first(self, {})):
            self._final_module.link_in(JITCodeLibrary._get_module_for_linking(library), True)
        self._linking_libraries = []


class _Unloaded:
    """Stands for the machine code that a part does not have."""

    def set_env(self, name: str, environment: object) -> None:
        pass


def _callees_first(caller: _Library, found: dict[Any, None]) -> dict[Any, None]:
    for library in caller._linking_libraries:
        if library not in found:
            if isinstance(library, _Library):
                _callees_first(library, found)
            found[library] = None
    return found
