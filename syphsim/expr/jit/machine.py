"""LLVM's text to a function that can be called, for the processor at hand."""

from __future__ import annotations

import ctypes
import functools
import threading
from dataclasses import dataclass

import llvmlite.binding as llvm

ENTRY = "entry_point"
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Processor:
    """`doubles` is how many its widest register holds."""

    name: str
    features: str
    doubles: int


@functools.cache
def processor() -> Processor:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features()
    except RuntimeError:  # some systems do not say
        return Processor("", "", 2)
    doubles = 4 if features.get("avx") else 2
    return Processor(llvm.get_host_cpu_name(), features.flatten(), 8 if features.get("avx512f") else doubles)


class Compiled:
    """A function of two pointers. It lets go of the interpreter while it runs."""

    def __init__(self, text: str, tidy: bool, target: Processor) -> None:
        machine = llvm.Target.from_default_triple().create_target_machine(target.name, target.features, opt=2, jit=True)
        module = llvm.parse_assembly(text)
        module.verify()
        if tidy:
            _tidy(module, machine)
        self._engine = llvm.create_mcjit_compiler(module, machine)  # the code lives as long as this does
        self._engine.finalize_object()
        self.address: int = self._engine.get_function_address(ENTRY)
        self.call = _SIGNATURE(self.address)


def _tidy(module: llvm.ModuleRef, machine: llvm.TargetMachine) -> None:
    """Only the passes that a kernel needs, as LLVM's usual sequence takes several times as long."""
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_instruction_combine_pass()
    passes.add_loop_rotate_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))


@functools.lru_cache(maxsize=64)
def _compiled(text: str, tidy: bool, target: Processor) -> Compiled:
    return Compiled(text, tidy, target)


def compiled(text: str, tidy: bool) -> Compiled:
    """Without `tidy`, it goes to the processor as it is written."""
    with _ONE_AT_A_TIME:
        return _compiled(text, tidy, processor())
