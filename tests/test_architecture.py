import ast
import collections
import graphlib
import re
import subprocess
import sys

import pytest

import syphsim
from syphsim.model.likelihoods import FIT_METHODS
from syphsim.report.report import TableBlock, report_for
from tests.support import ROOT

PACKAGE = ROOT / "syphsim"
LAYERS = ["__main__", "cli", "__init__", "api", "report", "congenital", "inference", "analysis", "solvers", "io"]
LAYERS += ["model", "expr", "reportable", "arrays", "errors", "limits", "version"]
ONLY_IN = {
    "matplotlib": "report",
    "rich": "report",
    "typer": "cli",
    "llvmlite": "expr",
    "jinja2": "report",
    "libsbml": "io",
}
FILES = sorted(PACKAGE.rglob("*.py"))


def _layer(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def _imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_point_one_way():
    for path in FILES:
        for top, *rest in _imports(path):
            if top == "syphsim":
                assert LAYERS.index(rest[0] if rest else "__init__") >= LAYERS.index(_layer(path)), (path, rest)
            assert ONLY_IN.get(top, _layer(path)) == _layer(path), (path, top)


def test_no_modules_import_each_other_even_lazily_or_for_types():
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in FILES}
    uses = {
        name: {".".join(parts[:end]) for parts in _imports(path) for end in (-1, None)} & modules.keys()
        for name, path in modules.items()
    }
    assert len(list(graphlib.TopologicalSorter(uses).static_order())) == len(modules)


def test_a_report_gives_blocks_and_only_a_renderer_shows_them(capsys):
    for path in PACKAGE.glob("report/commands/*.py"):
        assert not any({"rich", "terminal"} & set(names) for names in _imports(path)), path
    blocks = report_for(syphsim.run("testing")).blocks()
    assert (blocks[0].role, blocks[0].text[:9], capsys.readouterr().out) == ("lead", "R0 = 1.75", "")
    assert any(isinstance(block, TableBlock) and block.rows for block in blocks)


@pytest.mark.parametrize(
    ("functions", "allowed"),
    [({"eval", "exec", "sympify", "parse_expr", "lambdify"}, {"program.py"}), ({"print", "echo"}, {"cli", "report"})],
)
def test_text_is_not_executed_and_the_library_does_not_print(functions, allowed):
    for path in FILES:
        calls = [node.func for node in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(node, ast.Call)]
        if functions & {getattr(call, "id", None) or getattr(call, "attr", None) for call in calls}:
            assert {path.name, _layer(path)} & allowed, path


def test_no_code_compares_a_method_with_a_likelihoods_name():
    for path in FILES:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Compare) and "method" in ast.unparse(node):
                constants = {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}
                assert not constants & set(FIT_METHODS), (path, node.lineno)


@pytest.mark.parametrize(
    ("statement", "unwanted"),
    [
        ("import syphsim.model.likelihoods", "scipy.special"),
        ("import syphsim.analysis.run", "syphsim.inference"),
        ("import syphsim.inference.mle, syphsim.report.commands.fit", "syphsim.inference.smc"),
    ],
)
def test_heavy_modules_load_only_when_needed(statement, unwanted):
    script = f"import sys; {statement}; sys.exit({unwanted!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def _definitions(kind):
    trees = {path: ast.parse(path.read_text("utf-8")) for path in FILES}
    return [(path, node) for path, tree in trees.items() for node in tree.body if isinstance(node, kind)]


def test_public_functions_and_classes_have_docstrings_and_classes_have_their_own_names():
    public = [(path, node) for path, node in _definitions((ast.FunctionDef, ast.ClassDef)) if node.name[0] != "_"]
    assert [(path.name, node.name) for path, node in public if not ast.get_docstring(node)] == []
    classes = collections.Counter(node.name for _, node in public if isinstance(node, ast.ClassDef))
    assert [name for name, count in classes.items() if count > 1] == []


def test_the_manual_names_only_modules_that_exist():
    named = re.findall(r"`([\w/]+(?:\.py|/))`", (ROOT / "docs" / "architecture.md").read_text("utf-8"))
    paths = [f"/{path.relative_to(ROOT).as_posix()}" for path in (*FILES, *(ROOT / "tests").rglob("*"))]
    assert len(named) > 30
    assert [name for name in named if not any(f"/{name}" in f"{path}/" for path in paths)] == []
