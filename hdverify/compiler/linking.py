"""Loads a unit's machine code into this process, and calls it. This needs LLVM, but not Numba."""

# mypy: disable-error-code="import-untyped"

import ctypes
import inspect
import os
import sys
from array import array
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from llvmlite import binding as llvm

from hdverify.base.errors import InternalError
from hdverify.compiler.language import Buffer, Compact, Kernels, Number, Numbers, Unit
from hdverify.compiler.units import kernels_of, parts

RESULT_WORDS = 8
"""The room for a kernel's result, at the start of the block that its door is given."""

_RETURNED_NONE = -2
"""The status, other than 0, of a call that went well."""


@cache
def processor() -> tuple[str, str, str]:
    """Its kind, model and features. With `NUMBA_CPU_NAME=generic`, only its kind counts."""
    if os.environ.get("NUMBA_CPU_NAME") != "generic":
        # LLVM cannot tell the features on every system.
        with suppress(RuntimeError):
            features = llvm.get_host_cpu_features().flatten()
            return llvm.get_process_triple(), llvm.get_host_cpu_name(), features
    return llvm.get_process_triple(), "", ""


def target() -> Any:
    """LLVM's description of the processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, model, features = processor()
    kind = llvm.Target.from_triple(triple)
    relocation = "static" if kind.name.startswith("x86") else "default"
    return kind.create_target_machine(model, features, opt=2, reloc=relocation, jit=True)


def linked(unit: Unit, code: bytes) -> Kernels:
    """The unit's kernels, as functions that run this machine code."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    kernels = kernels_of(unit.module).items()
    return {name: _Door(engine, function, unit.words) for name, function in kernels}


class _Door:
    """Calls one kernel. The call lets go of the interpreter, so other threads run meanwhile."""

    def __init__(self, engine: Any, function: Callable[..., Any], words: int) -> None:
        signature, self._name = inspect.signature(function), function.__name__
        self._engine, self._words = engine, words
        self._plan = [self._planned(each.annotation) for each in signature.parameters.values()]
        self._read = self._reader(signature.return_annotation)
        if not (address := engine.get_function_address(f"door_{self._name}")):
            raise RuntimeError(f"the machine code has no {self._name}")
        self._door = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)(address)

    def __call__(self, *arguments: Any) -> Any:
        block = array("q", bytes(8 * RESULT_WORDS))
        self._put(block, self._plan, arguments)
        if self._door(block.buffer_info()[0]) not in (0, _RETURNED_NONE):
            raise InternalError(f"the compiled kernel {self._name} failed")
        return self._read(block)

    def _planned(self, annotation: Any) -> Any:
        """An integer's words; less than zero, those of a buffer's cells; or a list, for a tuple."""
        known = {int: 1, Number: self._words, Buffer: -1, Compact: -1, Numbers: -self._words}
        if annotation not in known and not parts(annotation):
            raise TypeError(f"the kernel {self._name} cannot take {annotation}")
        return known.get(annotation) or [self._planned(part) for part in parts(annotation)]

    def _reader(self, annotation: Any) -> Callable[["array[int]"], Any]:
        words, length = self._words, len(parts(annotation))
        if annotation is None:
            return lambda block: None
        if annotation is bool:
            return lambda block: block.tobytes()[0] != 0
        if annotation is int:
            return lambda block: block[0]
        if annotation == Number:
            return lambda block: int.from_bytes(block[:words], sys.byteorder, signed=True)
        if set(parts(annotation)) == {int} and length <= RESULT_WORDS:
            whole = getattr(annotation, "_make", tuple)
            return lambda block: whole(block[:length])
        raise TypeError(f"the kernel {self._name} cannot give {annotation}")

    def _put(self, block: "array[int]", plan: list[Any], values: tuple[Any, ...]) -> None:
        for words, value in zip(plan, values, strict=True):
            if words == -1:
                block.extend(value.buffer_info())
            elif words == 1:
                block.append(value)
            elif type(words) is list:
                self._put(block, words, value)
            elif words > 0:
                block.frombytes(value.to_bytes(8 * words, sys.byteorder, signed=True))
            else:
                address, length = value.packed().buffer_info()
                block.extend((address, length // -words))
