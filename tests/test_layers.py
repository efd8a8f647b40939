"""Imports point one way, as docs/architecture.md says."""

import ast
from pathlib import Path

import mcf_streams

LAYERS = [
    "errors",
    "limits",
    "graph",
    "locks",
    "progress",
    "cautions",
    "kernel",
    "algorithms",
    "reals",
    "expression",
]
LAYERS += ["engine", "queries", "text", "front", "mcf", "functions", "bare_nodes", "tracing"]
LAYERS += ["experiments", "plots", "figures", "printing", "cli"]
PACKAGE = Path(mcf_streams.__file__).parent


def test_no_module_imports_a_higher_layer():
    checked = 0
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts) and parts[0] in LAYERS:
                target = (node.module or node.names[0].name).split(".")[0]
                if target != "__version__":
                    assert LAYERS.index(target) < LAYERS.index(parts[0]), (path, target)
                    checked += 1
    assert checked > 50
