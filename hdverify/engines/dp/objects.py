"""A module of kernels as one file of machine code, which runs without Numba.

Loading Numba and its own cache takes longer than most searches do. So Numba is only used to
compile. Each kernel gets a door that takes the address of a block of words: first room for what it
returns, and then its arguments.
"""

# mypy: disable-error-code="import-untyped"

import ctypes
import hashlib
import inspect
import os
import platform
import sys
from array import array
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

from hdverify.base import native
from hdverify.engines.dp.kernels import Buffer, Number, Numbers, small

Kernels = dict[str, Callable[..., Any]]

_INLINED = (
    *("cut", "_cut", "rank", "_covered", "_cell", "_first_key", "_residue"),
    *("joint", "_widen", "_follow", "_promise"),
)
_RESULT_WORDS = 8
_RETURNED_NONE = -2
"""The status, other than 0, of a call that went well."""

_DIGEST = hashlib.sha256().digest_size
_HERE = Path(__file__).parent
_OWN_SOURCE = b"".join(
    Path(file).read_bytes() for file in (__file__, _HERE / "integers.py", native.__file__)
)


def cached(name: str, words: int) -> Kernels | None:
    """The kernels, if they have been compiled before and their file is whole."""
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return None
    # Without LLVM, `build` fails too, and the user is told then.
    with suppress(ImportError, RuntimeError):
        for path in _paths(name, words):
            with suppress(OSError):
                content = path.read_bytes()
                if hashlib.sha256(content[_DIGEST:]).digest() == content[:_DIGEST]:
                    return _linked(name, words, content[_DIGEST:])
    return None


def build(name: str, words: int) -> Kernels:
    """Compile the kernels, and keep them for later runs if some folder is writable."""
    code = _object_code(import_module(name), words)
    for path in _paths(name, words):
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(hashlib.sha256(code).digest() + code)
            draft.replace(path)
            break
    return _linked(name, words, code)


def _paths(name: str, words: int) -> Iterator[Path]:
    """Where the file may be. Its name has a digest of all that it was made from."""
    import llvmlite

    digest = hashlib.sha256(f"{llvmlite.__version__} {sys.platform} {platform.machine()}".encode())
    digest.update(_OWN_SOURCE)
    for module in _modules(import_module(name)):
        digest.update(repr(list(_definitions(module))).encode())
    file = f"{name}-{words}-{digest.hexdigest()[:16]}.bin"
    if folder := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(folder, file)
        return
    yield _HERE / "__pycache__" / file
    with suppress(RuntimeError):
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "hdverify", file)


def _definitions(module: ModuleType) -> Iterator[object]:
    """What the compiler will see. After an upgrade, the files no longer say what was imported."""
    for name, value in inspect.getmembers(module):
        if inspect.isfunction(value) and value.__module__ == module.__name__:
            code, signature = value.__code__, str(inspect.signature(value))
            yield name, signature, code.co_code, code.co_consts, code.co_names
        elif isinstance(value, int | tuple):
            yield name, value
        elif hasattr(value, "_fields"):
            yield name, value.__annotations__


def _modules(module: ModuleType) -> list[ModuleType]:
    """A module of kernels, and those whose functions it calls."""
    modules = [module]
    for _, function in inspect.getmembers(module, inspect.isfunction):
        home = function.__module__
        if function is not small and home != module.__name__ and home.startswith("hdverify."):
            modules += _modules(import_module(home))
    return list(dict.fromkeys(modules))


def _own(module: ModuleType) -> dict[str, Callable[..., Any]]:
    functions = inspect.getmembers(module, inspect.isfunction)
    return {name: each for name, each in functions if each.__module__ == module.__name__}


def _public(module: ModuleType) -> dict[str, inspect.Signature]:
    return {name: inspect.signature(each) for name, each in _own(module).items() if name[0] != "_"}


def _parts(annotation: Any) -> tuple[Any, ...]:
    """The annotations inside a tuple's."""
    named = hasattr(annotation, "_fields")
    return tuple(annotation.__annotations__.values()) if named else get_args(annotation)


@cache
def _register(module: ModuleType) -> None:
    for name, function in _own(module).items():
        native.inner(function, inline=name in _INLINED)


def _object_code(module: ModuleType, words: int) -> bytes:
    """The module's public functions, with the signatures that their annotations give."""
    from llvmlite import binding as llvm
    from numba import types

    from hdverify.engines.dp.integers import Cells, integer

    known: dict[Any, Any] = {None: types.none, bool: types.boolean, int: types.int64}
    known |= {Number: integer(words), Buffer: Cells(1), Numbers: Cells(words)}

    def typed(annotation: Any) -> Any:
        if annotation in known:
            return known[annotation]
        named = annotation if hasattr(annotation, "_fields") else None
        return types.BaseTuple.from_types([typed(part) for part in _parts(annotation)], named)

    for each in _modules(module):
        _register(each)
    whole = llvm.parse_assembly("")
    for name, signature in _public(module).items():
        parameters = (typed(each.annotation) for each in signature.parameters.values())
        typing = typed(signature.return_annotation)(*parameters)
        text, symbol = native.lowered(getattr(module, name), typing)
        kinds = [str(x.type) for x in llvm.parse_assembly(text).get_function(symbol).arguments]
        whole.link_in(llvm.parse_assembly(text + _door(name, symbol, kinds[2:])))
    for function in whole.functions:
        if function.is_declaration and not function.name.startswith("llvm."):
            raise ImportError(f"the kernels would need {function.name} from Numba")
    code: bytes = _target().emit_object(whole)
    return code


def _door(name: str, symbol: str, kinds: list[str]) -> str:
    """In LLVM's language, a call to a function of Numba's with the arguments in a block."""
    result, at = f"[{_RESULT_WORDS} x i64]", _RESULT_WORDS
    lines = [f"%result = alloca {result}, align 32", "%error = alloca ptr"]
    for k, kind in enumerate(kinds):
        lines.append(f"%at{k} = getelementptr i64, ptr %block, i64 {at}")
        lines.append(f"%argument{k} = load {kind}, ptr %at{k}, align 8")
        at += 1 if kind == "ptr" else int(kind[1:]) // 64
    arguments = ", ".join(f"{kind} %argument{k}" for k, kind in enumerate(kinds))
    lines.append(f'%status = call i32 @"{symbol}"(ptr %result, ptr %error, {arguments})')
    lines.append(f"%returned = load {result}, ptr %result")
    lines += [f"store {result} %returned, ptr %block, align 8", "ret i32 %status"]
    return "\n".join(["", f"define i32 @door_{name}(ptr %block) {{", *lines, "}"])


def _target() -> Any:
    """This kind of processor, with none of the features that another of its kind may lack."""
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(opt=2, reloc=relocation, jit=True)


def _linked(name: str, words: int, code: bytes) -> Kernels:
    from llvmlite import binding as llvm

    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    kernels = _public(import_module(name)).items()
    return {kernel: _Kernel(engine, kernel, signature, words) for kernel, signature in kernels}


class _Kernel:
    """Calls one door. The call lets go of the interpreter, so other threads run meanwhile."""

    def __init__(self, engine: Any, name: str, signature: inspect.Signature, words: int) -> None:
        self._engine, self._words, self._result = engine, words, signature.return_annotation
        prototype = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p)
        self._door = prototype(engine.get_function_address(f"door_{name}"))
        self._plan = [self._planned(each.annotation) for each in signature.parameters.values()]

    def __call__(self, *arguments: Any) -> Any:
        block = array("q", bytes(8 * _RESULT_WORDS))
        self._put(block, self._plan, arguments)
        if self._door(block.buffer_info()[0]) not in (0, _RETURNED_NONE):
            raise RuntimeError("a compiled kernel failed")
        if self._result == Number:
            return int.from_bytes(block[: self._words].tobytes(), sys.byteorder, signed=True)
        if self._result is bool:
            return block.tobytes()[0] != 0
        length = len(_parts(self._result))
        return tuple(block[:length]) if length else block[0] if self._result is int else None

    def _planned(self, annotation: Any) -> Any:
        """An integer's words; less than zero, those of a buffer's cells; or a list, for a tuple."""
        known = {int: 1, Number: self._words, Buffer: -1, Numbers: -self._words}
        return known.get(annotation) or [self._planned(part) for part in _parts(annotation)]

    def _put(self, block: "array[int]", plan: list[Any], values: tuple[Any, ...]) -> None:
        for words, value in zip(plan, values, strict=True):
            if words == 1:
                block.append(value)
            elif type(words) is list:
                self._put(block, words, value)
            elif words > 0:
                block.frombytes(value.to_bytes(8 * words, sys.byteorder, signed=True))
            else:
                address, length = (value if words == -1 else value.packed()).buffer_info()
                block.extend((address, length // -words))
