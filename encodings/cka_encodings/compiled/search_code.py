"""The machine code of `search_loop`.

Importing numba and loading its cache takes longer than searching a million states. So numba compiles the loop once,
to an object file that needs nothing of numba's, and later runs load that file with llvmlite alone.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

import llvmlite
from llvmlite import binding as llvm

from cka_encodings.cache_folder import keep, kept, private_folder
from cka_encodings.compiled.search_registers import Registers

_SOURCES = ("search_code.py", "search_loop.py", "search_registers.py")
_SYMBOL = "cka_search_loop"


@cache
def search_loop() -> Callable[[Registers, int], int]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_code()))
    engine.finalize_object()
    signature = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.POINTER(Registers), ctypes.c_int64)
    function = signature(engine.get_function_address(_SYMBOL))
    vars(function)["engine"] = engine  # which owns the code
    return function


def object_code() -> bytes:
    if (folder := private_folder("compiled")) is None:
        return _compile()
    sources = b"".join(Path(__file__).with_name(name).read_bytes() for name in _SOURCES)
    version = sha256(sources + f"{llvmlite.__version__}{llvm.get_process_triple()}".encode())
    path = folder / f"search-{version.hexdigest()[:16]}.bin"
    if (code := kept(path)) is None:
        keep(path, code := _compile())
    return code


def _target_machine() -> Any:
    """For any processor of this kind, since several may share a home folder."""
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(opt=3, jit=True)


def _compile() -> bytes:
    import numba
    import numpy as np

    from cka_encodings.compiled.jit import enable_compiling
    from cka_encodings.compiled.search_loop import loop

    signature = numba.int64(numba.from_dtype(np.dtype(Registers)), numba.int64)
    enable_compiling()
    compiled = numba.cfunc(signature, error_model="numpy", _nrt=False)(loop)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    for each in (*module.functions, *module.global_variables):
        if each.name == compiled.native_name:
            each.name = _SYMBOL
        elif not each.is_declaration:
            each.linkage = "internal"
    # With the rest private, LLVM sees that nothing raises, and drops numba's code for reporting exceptions.
    machine = _target_machine()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    outside = [each.name for each in (*module.functions, *module.global_variables) if each.is_declaration]
    if needed := [name for name in outside if not name.startswith("llvm.")]:
        raise RuntimeError(f"the search loop depends on {', '.join(needed)}")
    return bytes(machine.emit_object(module))
