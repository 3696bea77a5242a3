import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "python" / "kerrspiral"


def file_of(module):
    """The source file of the module at this path, which has no suffix. None if there is no such file."""
    candidates = [module / "__init__.py", module.with_suffix(".py"), module.with_suffix(".pyi")]
    return next((file for file in candidates if file.is_file()), None)


def imported_files(file):
    """The files that `file` imports relatively, or from its own folder as the benchmarks do."""
    found = set()
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            folder = file.parents[max(node.level - 1, 0)]
            module = folder.joinpath(*(node.module or "").split("."))
            # An imported name is a module of its own, or it is defined in the module after `from`.
            found |= {file_of(module / alias.name) or file_of(module) for alias in node.names}
    return found - {None}


def test_no_python_files_import_each_other():
    files = [*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pyi"), *(ROOT / "benches").glob("*.py")]
    imports = {file: imported_files(file) for file in files}
    assert PACKAGE / "_native.pyi" in imports[PACKAGE / "_table.py"]
    assert ROOT / "benches" / "common.py" in imports[ROOT / "benches" / "flux.py"]
    # This raises an error that names the files of any cycle.
    TopologicalSorter(imports).prepare()
