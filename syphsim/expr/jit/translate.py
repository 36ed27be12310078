"""Translates a subset of Python to LLVM IR, so that a compiled kernel reads as the algorithm that it implements.

A kernel has numbers, lanes, arrays and named tuples; `if`, `while`, and `for` over a range; and calls. Compile-time
constants are folded here, so a flag removes the code that it turns off, and a loop over a tuple is unrolled. A variable
keeps the kind of its first value. Both sides of `a if test else b` are evaluated. A kernel cannot raise.

Only the package's own functions are translated. A model reaches a kernel as arrays of numbers, and as routines.
"""

from __future__ import annotations

import ast
import functools
import inspect
import operator
import textwrap
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from syphsim.expr.jit import machine
from syphsim.expr.jit.ir import (
    FLAG,
    INTEGER,
    REAL,
    IRBuilder,
    IRModule,
    IRValue,
    KernelArray,
    KernelRecord,
    RoutineSlot,
    ScalarSlot,
    kind_of,
    lay_out,
)
from syphsim.expr.jit.machine import Routine

_TRANSLATOR_LOCK = threading.Lock()  # threads would repeat the work, and Python 3.11 cannot parse in two at once


class Kernel:
    """Decorates a kernel's entry point, which is compiled at its first call with each signature, in under a second."""

    def __init__(self, source: Callable[..., None]) -> None:
        self._source = source

    def bound(self, width: int, *arguments: Any) -> Routine:
        """Return the kernel as a routine with these arguments, for blocks of `width` lanes."""
        slots: list[int] = []
        signature = tuple(lay_out(argument, slots) for argument in arguments)
        with _TRANSLATOR_LOCK:
            code = _compiled(self._source, width, signature, machine.processor())
        return Routine(code, np.array(slots, np.int64), arguments)

    def __call__(self, width: int, *arguments: Any) -> None:
        self.bound(width, *arguments)()


@functools.cache
def _compiled(source: Callable[..., None], width: int, arguments: tuple[Any, ...], _: object) -> machine.MachineCode:
    builder = IRBuilder(IRModule(width))
    _Translator(builder, source).run(list(arguments))
    builder.emit("ret void")
    builder.finish(machine.ENTRY)
    return machine.compiled(builder.module.text(), optimise=True)


_OPERATORS: dict[type, tuple[str, Callable[[Any, Any], Any]]] = {
    ast.Add: ("+", operator.add),
    ast.Sub: ("-", operator.sub),
    ast.Mult: ("*", operator.mul),
    ast.Div: ("/", operator.truediv),
    ast.FloorDiv: ("//", operator.floordiv),
    ast.BitXor: ("^", operator.xor),
    ast.BitOr: ("|", operator.or_),
    ast.BitAnd: ("&", operator.and_),
    ast.Pow: ("**", operator.pow),  # of constants only
    ast.LShift: ("<<", operator.lshift),
    ast.RShift: (">>", operator.rshift),
    ast.Lt: ("<", operator.lt),
    ast.LtE: ("<=", operator.le),
    ast.Gt: (">", operator.gt),
    ast.GtE: (">=", operator.ge),
    ast.Eq: ("==", operator.eq),
    ast.NotEq: ("!=", operator.ne),
}


def inlined(source: Callable[..., Any]) -> Any:
    """Mark a function that is inlined wherever a kernel calls it."""
    return KernelFunction(source, shared=False)


def helper(source: Callable[..., Any]) -> Any:
    """Mark a function that is compiled once, however many places in a kernel call it. It returns at most one number."""
    return KernelFunction(source, shared=True)


def intrinsic(emit: Callable[..., Any]) -> Any:
    """Mark a function that writes its own instructions. It receives the `IRBuilder` before the kernel's arguments."""
    return Intrinsic(emit)


@dataclass(frozen=True)
class Intrinsic:
    """A function marked by `intrinsic`."""

    emit: Callable[..., Any]


@dataclass(frozen=True)
class KernelFunction:
    """A function marked by `inlined`, or by `helper` if it is `shared`."""

    source: Callable[..., Any]
    shared: bool


@functools.cache
def _parsed(source: Callable[..., Any]) -> tuple[ast.FunctionDef, frozenset[str]]:
    """Return a function's syntax tree, and the names that it assigns more than once, which need variables."""
    (tree,) = ast.parse(textwrap.dedent(inspect.getsource(source))).body
    assert isinstance(tree, ast.FunctionDef)
    counts = Counter(parameter.arg for parameter in tree.args.args)
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign):
            counts.update(
                part.id
                for part in ast.walk(node.targets[0])
                if isinstance(part, ast.Name) and isinstance(part.ctx, ast.Store)
            )
        elif isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            counts[node.target.id] += 2
    return tree, frozenset(name for name, count in counts.items() if count > 1)


@dataclass(frozen=True)
class _LocalVariable:
    kind: str
    address: str


def _is_number(value: Any) -> bool:
    return isinstance(value, IRValue | int | float)


@dataclass
class _Translator:
    """Translates one call of a Python function into the LLVM function that is being built."""

    builder: IRBuilder
    source: Callable[..., Any]
    _names: dict[str, Any] = field(default_factory=dict)
    _loops: list[tuple[str, str]] = field(default_factory=list)  # where `continue` and `break` go
    _result: _LocalVariable | None = None

    def run(self, arguments: list[Any]) -> Any:
        """Write the function's body for these arguments, and return its result."""
        tree, self._reassigned = _parsed(self.source)
        for parameter, argument in zip(tree.args.args, arguments, strict=True):
            self._bind(parameter.arg, self._load_slot(argument))
        self._end = self.builder.label()
        last = tree.body[-1]
        returns = sum(isinstance(node, ast.Return) for node in ast.walk(tree))
        if isinstance(last, ast.Return) and returns == 1:  # its result needs no variable, so it may be a tuple
            self._block(tree.body[:-1])
            return last.value and self._expression(last.value)
        self._block(tree.body)
        self.builder.jump(self._end, self._end)
        return self._result and self.builder.read(self._result.kind, self._result.address)

    def _load_slot(self, value: Any) -> Any:
        return self.builder.slot(value.position, value.kind) if isinstance(value, ScalarSlot) else value

    def _bind(self, name: str, value: Any) -> None:
        if name not in self._reassigned or not _is_number(value):
            self._names[name] = value
            return
        if not isinstance(self._names.get(name), _LocalVariable):
            self._names[name] = _LocalVariable(kind_of(value), self.builder.variable(kind_of(value)))
        self.builder.write(value, self._names[name].kind, self._names[name].address)

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            try:
                self._statement(statement)
            except TypeError as error:
                error.add_note(f"in {self.source.__name__}: {ast.unparse(statement)[:200]}")
                raise

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(value):
                self._expression(value)
            case ast.Assign([target], value):
                self._assign(target, self._expression(value))
            case ast.AugAssign(target, sign, value):
                self._assign(target, self._operation(sign, self._expression(target), self._expression(value)))
            case ast.If(test, body, otherwise):
                self._if(self._expression(test), body, otherwise)
            case ast.While(test, body):
                self._loop(lambda: self._expression(test), body, lambda: None)
            case ast.For(target, ast.Call(ast.Name("range"), bounds), body):
                self._range_loop(target, [self._expression(bound) for bound in bounds], body)
            case ast.For(target, items, body):
                for item in self._expression(items):
                    self._assign(target, item)
                    self._block(body)
            case ast.Continue():
                self.builder.jump(self._loops[-1][0])
            case ast.Break():
                self.builder.jump(self._loops[-1][1])
            case ast.Return(value):
                self._return(value and self._expression(value))
            case _:
                raise TypeError("a kernel cannot have this statement")

    def _assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self._bind(name, value)
            case ast.Tuple(targets):
                for each, part in zip(targets, value, strict=True):
                    self._assign(each, part)
            case ast.Subscript(table, index):
                self._expression(table).put(self.builder, self._indices(index), value)

    def _indices(self, node: ast.expr) -> tuple[Any, ...]:
        found = self._expression(node)
        return found if isinstance(found, tuple) else (found,)

    def _return(self, value: Any) -> None:
        if value is not None:
            self._result = self._result or _LocalVariable(kind_of(value), self.builder.variable(kind_of(value)))
            self.builder.write(value, self._result.kind, self._result.address)
        self.builder.jump(self._end)

    def _if(self, test: Any, body: list[ast.stmt], otherwise: list[ast.stmt]) -> None:
        if not isinstance(test, IRValue):
            self._block(body if test else otherwise)
            return
        yes, no, after = (self.builder.label() for _ in range(3))
        self.builder.branch(test, yes, no)
        self._block(body)
        self.builder.jump(after, no)
        self._block(otherwise)
        self.builder.jump(after, after)

    def _loop(self, test: Callable[[], Any], body: list[ast.stmt], step: Callable[[], None]) -> None:
        head, inside, next_pass, after = (self.builder.label() for _ in range(4))
        self.builder.jump(head, head)
        self.builder.branch(test(), inside, after)
        self._loops.append((next_pass, after))
        self._block(body)
        self._loops.pop()
        self.builder.jump(next_pass, next_pass)
        step()
        self.builder.jump(head, after)

    def _range_loop(self, target: ast.expr, bounds: list[Any], body: list[ast.stmt]) -> None:
        builder = self.builder
        counter = self.builder.variable(INTEGER)
        first, last = (0, *bounds) if len(bounds) == 1 else bounds[:2]
        stride = bounds[2] if len(bounds) == 3 else 1
        builder.write(first, INTEGER, counter)

        def condition() -> IRValue:
            index = builder.read(INTEGER, counter)
            self._assign(target, index)
            return builder.compare(">" if stride == -1 else "<", index, last)

        def step() -> None:
            builder.write(builder.arithmetic("+", builder.read(INTEGER, counter), stride), INTEGER, counter)

        self._loop(condition, body, step)

    def _expression(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return self._lookup(name)
            case ast.Attribute(owner, name):
                found = self._expression(owner)
                if isinstance(found, KernelRecord):
                    return self._load_slot(dict(found.fields)[name])
                return getattr(found, name)
            case ast.Tuple(parts):
                return tuple(map(self._expression, parts))
            case ast.Subscript(owner, index):
                found = self._expression(owner)
                if isinstance(found, KernelArray):
                    return found.get(self.builder, self._indices(index))
                return found[self._expression(index)]
            case ast.BinOp(left, sign, right):
                return self._operation(sign, self._expression(left), self._expression(right))
            case ast.UnaryOp(ast.USub(), operand):
                return self._operation(ast.Mult(), -1, self._expression(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return self._choice(self._expression(operand), lambda: False, lambda: True)
            case ast.Compare(first, signs, rest):
                values = [self._expression(part) for part in (first, *rest)]
                tests = [self._operation(sign, a, b) for sign, a, b in zip(signs, values, values[1:], strict=False)]
                return functools.reduce(lambda a, b: self.builder.select(a, b, False), tests)
            case ast.BoolOp(connective, parts):
                return self._short_circuit(isinstance(connective, ast.Or), parts)
            case ast.IfExp(test, yes, no):
                return self._choice(self._expression(test), lambda: self._expression(yes), lambda: self._expression(no))
            case ast.Call(callee, arguments):
                return self._call(self._expression(callee), [self._expression(argument) for argument in arguments])
        raise TypeError("a kernel cannot have this expression")

    def _lookup(self, name: str) -> Any:
        space = self.source.__globals__
        found = self._names[name] if name in self._names else space.get(name, space["__builtins__"].get(name))
        if found is None and name not in self._names:
            raise TypeError(f"{name} is not defined")
        return self.builder.read(found.kind, found.address) if isinstance(found, _LocalVariable) else found

    def _operation(self, node: ast.AST, a: Any, b: Any) -> Any:
        sign, in_python = _OPERATORS[type(node)]
        if not isinstance(a, IRValue) and not isinstance(b, IRValue):
            return in_python(a, b)
        if isinstance(node, ast.cmpop):
            return self.builder.compare(sign, a, b)
        return self.builder.arithmetic(sign, a, b)

    def _choice(self, test: Any, yes: Callable[[], Any], no: Callable[[], Any]) -> Any:
        if isinstance(test, IRValue):
            return self.builder.select(test, yes(), no())
        return yes() if test else no()

    def _short_circuit(self, is_or: bool, parts: list[ast.expr]) -> Any:
        """Translate `and` or `or`, which stop at the first part that decides, and give a flag."""
        builder = self.builder
        first = self._expression(parts[0])
        if len(parts) == 1:
            return first
        if not isinstance(first, IRValue):
            return is_or if bool(first) == is_or else self._short_circuit(is_or, parts[1:])
        result = builder.variable(FLAG)
        rest = builder.label()
        after = builder.label()
        builder.write(is_or, FLAG, result)
        builder.branch(builder.select(first, not is_or, is_or), rest, after)
        builder.write(self._short_circuit(is_or, parts[1:]), FLAG, result)
        builder.jump(after, after)
        return builder.read(FLAG, result)

    def _call(self, callee: Any, arguments: list[Any]) -> Any:
        builder = self.builder
        if isinstance(callee, Intrinsic):
            return callee.emit(builder, *arguments)
        if isinstance(callee, RoutineSlot):
            return callee.call(builder, *arguments)
        if isinstance(callee, KernelFunction):
            if callee.shared:
                return _call_helper(builder, callee, arguments)
            return _Translator(builder, callee.source).run(arguments)
        if not any(isinstance(argument, IRValue | KernelArray) for argument in arguments):
            return callee(*arguments)
        return _call_builtin(builder, callee, *arguments)


def _call_builtin(builder: IRBuilder, callee: Any, first: Any, *rest: Any) -> Any:
    if callee is len:
        return first.length(builder)
    if callee is abs:
        return builder.call("llvm.fabs", first.kind, first)
    if callee is int:
        return builder.compute(INTEGER, f"fptosi {builder.typed(first, REAL)} to i64")
    if callee not in (min, max):
        raise TypeError(f"a kernel cannot call {callee}")
    for other in rest:
        first = builder.select(builder.compare("<" if callee is min else ">", other, first), other, first)
    return first


def _call_helper(caller: IRBuilder, part: KernelFunction, arguments: list[Any]) -> IRValue | None:
    """Call a helper, after translating it if it is new. It finds its arrays and records in the context."""
    arguments = [caller.converted(each, kind_of(each)) if _is_number(each) else each for each in arguments]
    inner = [
        IRValue(each.kind, f"%a{index}") if isinstance(each, IRValue) else each for index, each in enumerate(arguments)
    ]
    module, key = caller.module, (part, *inner)
    if key not in module.helpers:
        builder = IRBuilder(module)
        result = _Translator(builder, part.source).run(inner)
        name = f"{part.source.__name__}.{len(module.helpers)}"
        kind = None if result is None else kind_of(result)
        builder.emit(f"ret {builder.typed(result) if kind else 'void'}")
        parameters = "".join(f", {builder.typed(each)}" for each in inner if isinstance(each, IRValue))
        builder.finish(name, builder.type_of(kind) if kind else "void", parameters, internal=True)
        module.helpers[key] = name, kind
    name, kind = module.helpers[key]
    given = "".join(f", {caller.typed(each)}" for each in arguments if isinstance(each, IRValue))
    if kind is None:
        caller.emit(f"call void @{name}(ptr %context, ptr %work{given})")
        return None
    return caller.compute(kind, f"call {caller.type_of(kind)} @{name}(ptr %context, ptr %work{given})")
