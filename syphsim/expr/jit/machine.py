"""Compiles LLVM IR to machine code for the host processor, and calls it."""

from __future__ import annotations

import ctypes
import functools
import threading
from dataclasses import dataclass
from typing import Any

import llvmlite.binding as llvm

ENTRY = "entry_point"
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)
_COMPILER_LOCK = threading.Lock()


@dataclass(frozen=True)
class Processor:
    """A compilation target. `doubles` is the number of doubles that its widest vector register holds."""

    name: str
    features: str
    doubles: int


@functools.cache
def processor() -> Processor:
    """Initialise LLVM, and return the host processor."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features()
    except RuntimeError:  # some systems do not say
        return Processor("", "", 2)
    doubles = 4 if features.get("avx") else 2
    return Processor(llvm.get_host_cpu_name(), features.flatten(), 8 if features.get("avx512f") else doubles)


class MachineCode:
    """A compiled function of two pointers. It releases the global interpreter lock while it runs."""

    def __init__(self, text: str, optimise: bool, target: Processor) -> None:
        machine = llvm.Target.from_default_triple().create_target_machine(target.name, target.features, opt=2, jit=True)
        module = llvm.parse_assembly(text)
        module.verify()
        if optimise:
            _optimise(module, machine)
        self._engine = llvm.create_mcjit_compiler(module, machine)  # the code lives as long as this does
        self._engine.finalize_object()
        self.address: int = self._engine.get_function_address(ENTRY)
        self.call = _SIGNATURE(self.address)


@dataclass(frozen=True)
class Routine:
    """Machine code bound to all its arguments except the work array. It keeps alive what its slots point to."""

    code: MachineCode | None
    slots: Any = None
    keep_alive: object = None

    def __call__(self, work: Any = None) -> None:
        if self.code:
            slots_address = None if self.slots is None else self.slots.ctypes.data
            work_address = None if work is None else work.ctypes.data
            self.code.call(slots_address, work_address)


def _optimise(module: llvm.ModuleRef, machine: llvm.TargetMachine) -> None:
    """Run only the passes that a kernel needs, since LLVM's usual pipeline takes several times as long."""
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_instruction_combine_pass()
    passes.add_loop_rotate_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))


@functools.lru_cache(maxsize=64)
def _compiled(text: str, optimise: bool, target: Processor) -> MachineCode:
    return MachineCode(text, optimise, target)


def compiled(text: str, optimise: bool) -> MachineCode:
    """Return the machine code for this IR, from a cache. Without `optimise`, it goes straight to code generation."""
    with _COMPILER_LOCK:
        return _compiled(text, optimise, processor())
