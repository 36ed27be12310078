"""Translates a small part of Python to LLVM, so that a kernel reads as the algorithm that it is.

A kernel has numbers, lanes, tables and named tuples; `if`, `while`, and `for` over a range; and calls. What is known
beforehand is worked out here, so a flag removes the code that it turns off, and a loop over a tuple is unrolled.
A variable keeps the kind of its first value. Both sides of `a if test else b` are worked out.

Only the package's own functions are translated. A model reaches a kernel as tables of numbers, and as routines.
"""

from __future__ import annotations

import ast
import functools
import inspect
import operator
import textwrap
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from syphsim.expr.jit.arguments import Callee, Record, Slot, Table
from syphsim.expr.jit.ir import FLAG, INTEGER, REAL, Function, Value, kind_of

_SIGNS: dict[type, tuple[str, Callable[[Any, Any], Any]]] = {
    ast.Add: ("+", operator.add),
    ast.Sub: ("-", operator.sub),
    ast.Mult: ("*", operator.mul),
    ast.Div: ("/", operator.truediv),
    ast.FloorDiv: ("//", operator.floordiv),
    ast.BitXor: ("^", operator.xor),
    ast.BitOr: ("|", operator.or_),
    ast.BitAnd: ("&", operator.and_),
    ast.Pow: ("**", operator.pow),  # of known numbers only
    ast.LShift: ("<<", operator.lshift),
    ast.RShift: (">>", operator.rshift),
    ast.Lt: ("<", operator.lt),
    ast.LtE: ("<=", operator.le),
    ast.Gt: (">", operator.gt),
    ast.GtE: (">=", operator.ge),
    ast.Eq: ("==", operator.eq),
    ast.NotEq: ("!=", operator.ne),
}


def inlined(function: Callable[..., Any]) -> Any:
    """Part of a kernel, which is written out wherever it is called."""
    return Part(function, shared=False)


def helper(function: Callable[..., Any]) -> Any:
    """Part of a kernel that is compiled once, however many places call it. It gives one number at most."""
    return Part(function, shared=True)


def intrinsic(emit: Callable[..., Any]) -> Any:
    """A function for kernels that writes its own instructions. It is given the function being written first."""
    return Intrinsic(emit)


@dataclass(frozen=True)
class Intrinsic:
    emit: Callable[..., Any]


@dataclass(frozen=True)
class Part:
    source: Callable[..., Any]
    shared: bool


@functools.cache
def _parsed(source: Callable[..., Any]) -> tuple[ast.FunctionDef, frozenset[str]]:
    """Also gives the names that are assigned more than once. The others need no variable."""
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
class _Variable:
    kind: str
    address: str


def _is_number(value: Any) -> bool:
    return isinstance(value, Value | int | float)


@dataclass
class Call:
    """One call of a Python function, being written into a function of LLVM's."""

    function: Function
    source: Callable[..., Any]
    _names: dict[str, Any] = field(default_factory=dict)
    _loops: list[tuple[str, str]] = field(default_factory=list)  # where `continue` and `break` go
    _result: _Variable | None = None

    def run(self, arguments: list[Any]) -> Any:
        tree, self._changing = _parsed(self.source)
        for parameter, argument in zip(tree.args.args, arguments, strict=True):
            self._bind(parameter.arg, self._fetched(argument))
        self._end, last = self.function.label(), tree.body[-1]
        if isinstance(last, ast.Return) and sum(isinstance(node, ast.Return) for node in ast.walk(tree)) == 1:
            self._block(tree.body[:-1])
            return last.value and self._value(last.value)
        self._block(tree.body)
        self.function.jump(self._end, self._end)
        return self._result and self.function.read(self._result.kind, self._result.address)

    def _fetched(self, value: Any) -> Any:
        return self.function.slot(value.position, value.kind) if isinstance(value, Slot) else value

    def _bind(self, name: str, value: Any) -> None:
        if name not in self._changing or not _is_number(value):
            self._names[name] = value
            return
        if not isinstance(self._names.get(name), _Variable):
            self._names[name] = _Variable(kind_of(value), self.function.variable(kind_of(value)))
        self.function.write(value, self._names[name].kind, self._names[name].address)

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
                self._value(value)
            case ast.Assign([target], value):
                self._assign(target, self._value(value))
            case ast.AugAssign(target, sign, value):
                self._assign(target, self._operation(sign, self._value(target), self._value(value)))
            case ast.If(test, body, otherwise):
                self._if(self._value(test), body, otherwise)
            case ast.While(test, body):
                self._loop(lambda: self._value(test), body, lambda: None)
            case ast.For(target, ast.Call(ast.Name("range"), bounds), body):
                self._counted(target, [self._value(bound) for bound in bounds], body)
            case ast.For(target, items, body):
                for item in self._value(items):
                    self._assign(target, item)
                    self._block(body)
            case ast.Continue() | ast.Break():
                self.function.jump(self._loops[-1][isinstance(node, ast.Break)])
            case ast.Return(value):
                self._return(value and self._value(value))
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
                self._value(table).put(self.function, self._indices(index), value)

    def _indices(self, node: ast.expr) -> tuple[Any, ...]:
        found = self._value(node)
        return found if isinstance(found, tuple) else (found,)

    def _return(self, value: Any) -> None:
        if value is not None:
            self._result = self._result or _Variable(kind_of(value), self.function.variable(kind_of(value)))
            self.function.write(value, self._result.kind, self._result.address)
        self.function.jump(self._end)

    def _if(self, test: Any, body: list[ast.stmt], otherwise: list[ast.stmt]) -> None:
        if not isinstance(test, Value):
            self._block(body if test else otherwise)
            return
        yes, no, after = (self.function.label() for _ in range(3))
        self.function.branch(test, yes, no)
        self._block(body)
        self.function.jump(after, no)
        self._block(otherwise)
        self.function.jump(after, after)

    def _loop(self, test: Callable[[], Any], body: list[ast.stmt], step: Callable[[], None]) -> None:
        head, inside, onward, after = (self.function.label() for _ in range(4))
        self.function.jump(head, head)
        self.function.branch(test(), inside, after)
        self._loops.append((onward, after))
        self._block(body)
        self._loops.pop()
        self.function.jump(onward, onward)
        step()
        self.function.jump(head, after)

    def _counted(self, target: ast.expr, bounds: list[Any], body: list[ast.stmt]) -> None:
        function, counter = self.function, self.function.variable(INTEGER)
        first, last = (0, *bounds) if len(bounds) == 1 else bounds[:2]
        stride = bounds[2] if len(bounds) == 3 else 1
        function.write(first, INTEGER, counter)

        def goes_on() -> Value:
            index = function.read(INTEGER, counter)
            self._assign(target, index)
            return function.compare(">" if stride == -1 else "<", index, last)

        def step() -> None:
            function.write(function.arithmetic("+", function.read(INTEGER, counter), stride), INTEGER, counter)

        self._loop(goes_on, body, step)

    def _value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.Name(name):
                return self._named(name)
            case ast.Attribute(owner, name):
                found = self._value(owner)
                return self._fetched(dict(found.fields)[name]) if isinstance(found, Record) else getattr(found, name)
            case ast.Tuple(parts):
                return tuple(map(self._value, parts))
            case ast.Subscript(owner, index):
                found = self._value(owner)
                return (
                    found.get(self.function, self._indices(index))
                    if isinstance(found, Table)
                    else found[self._value(index)]
                )
            case ast.BinOp(left, sign, right):
                return self._operation(sign, self._value(left), self._value(right))
            case ast.UnaryOp(ast.USub(), operand):
                return self._operation(ast.Mult(), -1, self._value(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return self._choice(self._value(operand), lambda: False, lambda: True)
            case ast.Compare(first, signs, rest):
                values = [self._value(part) for part in (first, *rest)]
                tests = [self._operation(sign, a, b) for sign, a, b in zip(signs, values, values[1:], strict=False)]
                return functools.reduce(lambda a, b: self.function.choose(a, b, False), tests)
            case ast.BoolOp(joint, parts):
                return self._joined(isinstance(joint, ast.Or), parts)
            case ast.IfExp(test, yes, no):
                return self._choice(self._value(test), lambda: self._value(yes), lambda: self._value(no))
            case ast.Call(callee, arguments):
                return self._call(self._value(callee), [self._value(argument) for argument in arguments])
        raise TypeError("a kernel cannot have this expression")

    def _named(self, name: str) -> Any:
        space = self.source.__globals__
        found = self._names[name] if name in self._names else space.get(name, space["__builtins__"].get(name))
        if found is None and name not in self._names:
            raise TypeError(f"{name} is not defined")
        return self.function.read(found.kind, found.address) if isinstance(found, _Variable) else found

    def _operation(self, node: ast.AST, a: Any, b: Any) -> Any:
        sign, in_python = _SIGNS[type(node)]
        if not isinstance(a, Value) and not isinstance(b, Value):
            return in_python(a, b)
        return (self.function.compare if isinstance(node, ast.cmpop) else self.function.arithmetic)(sign, a, b)

    def _choice(self, test: Any, yes: Callable[[], Any], no: Callable[[], Any]) -> Any:
        if isinstance(test, Value):
            return self.function.choose(test, yes(), no())
        return yes() if test else no()

    def _joined(self, either: bool, parts: list[ast.expr]) -> Any:
        """`and` or `or`, which stop at the first part that decides, and give a flag."""
        function, first = self.function, self._value(parts[0])
        if len(parts) == 1:
            return first
        if not isinstance(first, Value):
            return either if bool(first) == either else self._joined(either, parts[1:])
        result, rest, after = function.variable(FLAG), function.label(), function.label()
        function.write(either, FLAG, result)
        function.branch(function.choose(first, not either, either), rest, after)
        function.write(self._joined(either, parts[1:]), FLAG, result)
        function.jump(after, after)
        return function.read(FLAG, result)

    def _call(self, callee: Any, arguments: list[Any]) -> Any:
        function = self.function
        if isinstance(callee, Intrinsic):
            return callee.emit(function, *arguments)
        if isinstance(callee, Callee):
            return callee.call(function, *arguments)
        if isinstance(callee, Part):
            return (
                _shared(function, callee, arguments) if callee.shared else Call(function, callee.source).run(arguments)
            )
        if not any(isinstance(argument, Value | Table) for argument in arguments):
            return callee(*arguments)
        return _built_in(function, callee, *arguments)


def _built_in(function: Function, callee: Any, first: Any, *rest: Any) -> Any:
    if callee is len:
        return first.length(function)
    if callee is abs:
        return function.call("llvm.fabs", first.kind, first)
    if callee is int:
        return function.get(INTEGER, f"fptosi {function.typed(first, REAL)} to i64")
    if callee not in (min, max):
        raise TypeError(f"a kernel cannot call {callee}")
    for other in rest:
        first = function.choose(function.compare("<" if callee is min else ">", other, first), other, first)
    return first


def _shared(caller: Function, part: Part, arguments: list[Any]) -> Value | None:
    """The call of a helper, which is written first if it is new. Its tables and records are in the context."""
    arguments = [caller.converted(each, kind_of(each)) if _is_number(each) else each for each in arguments]
    inner = [
        Value(each.kind, f"%a{index}") if isinstance(each, Value) else each for index, each in enumerate(arguments)
    ]
    module, key = caller.module, (part, *inner)
    if key not in module.helpers:
        function = Function(module)
        result = Call(function, part.source).run(inner)
        name, kind = f"{part.source.__name__}.{len(module.helpers)}", None if result is None else kind_of(result)
        function.do(f"ret {function.typed(result) if kind else 'void'}")
        parameters = "".join(f", {function.typed(each)}" for each in inner if isinstance(each, Value))
        function.finish(name, function.type_of(kind) if kind else "void", parameters, internal=True)
        module.helpers[key] = name, kind
    name, kind = module.helpers[key]
    given = "".join(f", {caller.typed(each)}" for each in arguments if isinstance(each, Value))
    if kind is None:
        caller.do(f"call void @{name}(ptr %context, ptr %work{given})")
        return None
    return caller.get(kind, f"call {caller.type_of(kind)} @{name}(ptr %context, ptr %work{given})")
