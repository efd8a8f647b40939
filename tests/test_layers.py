"""Imports point one way, as architecture.md says. Those for types, and late ones, count."""

import ast
from graphlib import TopologicalSorter
from itertools import product
from pathlib import Path

import mcf_streams

# In each folder, a part may import only from those before it.
LAYERS = {
    "": "errors support kernel reals algorithms expression engine queries text mcf functions "
    "bare_nodes tracing experiments plots figures cli __main__",
    "reals": "constants exact functions number_fields formula foreign",
    "text": "listing labels tables notation saved showing files",
}
PACKAGE = Path(mcf_streams.__file__).parent
MODULES = {
    tuple(
        part for part in path.relative_to(PACKAGE).with_suffix("").parts if part != "__init__"
    ): path
    for path in PACKAGE.rglob("*.py")
}


def imports(module):
    folder = MODULES[module].parent.relative_to(PACKAGE).parts
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (
                *folder[: len(folder) + 1 - node.level],
                *filter(None, (node.module or "").split(".")),
            )
            yield from [(*base, a.name) if (*base, a.name) in MODULES else base for a in node.names]


GRAPH = {module: set(imports(module)) for module in MODULES}


def test_no_module_imports_a_higher_layer():
    checked = 0
    for (folder, layers), module in product(LAYERS.items(), GRAPH):
        prefix, order = (folder,) if folder else (), layers.split()
        depth = len(prefix)
        for target in GRAPH[module]:
            if module[:depth] == target[:depth] == prefix and module[depth:] and target[depth:]:
                assert order.index(target[depth]) <= order.index(module[depth]), (module, target)
                checked += 1
    assert checked > 50


def test_each_folder_says_what_it_is_for():
    folders = [path for path in MODULES.values() if path.name == "__init__.py"]
    assert len(folders) > 20 and all(
        ast.get_docstring(ast.parse(p.read_text("utf-8"))) for p in folders
    )


def test_there_is_no_circle_of_imports():
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(MODULES)
