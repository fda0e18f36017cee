"""Checks that the layers keep their order, and that no files form a circle.

Only the two interfaces may use formula/. A name counts as used from the file that defines
it, whatever re-exports lie between. Tests are left out.
"""

import re
import sys
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from pathlib import Path

Module = tuple[str, ...]

ROOT = Path(__file__).resolve().parent.parent
# A folder may use only those that come after it. docs/architecture.md has the same order.
LAYERS = """ffi context formula precise integer float series engine ring transform threads
    lanes memory system""".split()
MAY_USE_FORMULAS = {"context", "ffi", "formula"}
USE = re.compile(r"\b(pub(?:\(\w+\))? )?use ([^;]*);")
INLINE_PATH = re.compile(r"(?<![\w:])[a-z_][a-z0-9_]*(?:::\w+)+")


def read_modules(source: Path) -> dict[Module, str]:
    """Returns the code of each module, without its comments and tests."""
    modules = {}
    for path in source.rglob("*.rs"):
        parts = path.relative_to(source).with_suffix("").parts
        if "tests" in parts:
            continue
        code = re.sub(r"//.*", "", path.read_text())
        modules[parts[:-1] if parts[-1] in ("mod", "lib", "main") else parts] = code.split(
            "mod tests {"
        )[0]
    return modules


def paths_of(tree: str) -> Iterator[Module]:
    """Yields a::b and a::c for the tree `a::{b, c}`."""
    group = re.search(r"((?:\w+::)*)\{([^{}]*)\}", tree)
    if group:
        items = [group[1] + item.strip() for item in group[2].split(",") if item.strip()]
        yield from paths_of(tree[: group.start()] + ",".join(items) + tree[group.end() :])
    else:
        for item in tree.split(","):
            yield tuple(item.strip().split("::"))


def definer(modules: dict[Module, str], module: Module, path: Module) -> Module | None:
    """Returns the module that defines what `module` calls `path`, if this crate does."""
    if path[0] not in ("crate", "super") and (*module, path[0]) not in modules:
        return None
    for name in path:
        if name == "crate":
            module = ()
        elif name == "super":
            module = module[:-1]
        elif (*module, name) in modules:
            module = (*module, name)
        else:
            exports = (
                path
                for use in USE.finditer(modules[module])
                if use[1]
                for path in paths_of(use[2])
            )
            export = next((path for path in exports if path[-1] == name), None)
            return definer(modules, module, export) if export else module
    return module


def uses(modules: dict[Module, str]) -> Iterator[tuple[Module, Module]]:
    """Yields each module with each other one that it uses."""
    for module, code in modules.items():
        imported = [
            path for use in USE.finditer(code) if not use[1] for path in paths_of(use[2])
        ]
        inline = [
            tuple(path.split("::")) for path in INLINE_PATH.findall(USE.sub("", code))
        ]
        for path in imported + inline:
            used = definer(modules, module, path)
            if used is not None and used != module:
                yield module, used


def faults(source: Path) -> Iterator[str]:
    """Yields a sentence for each use that breaks a rule."""
    graph: dict[str, set[str]] = {}
    for user, used in uses(read_modules(source)):
        ranks = [
            LAYERS.index(module[0])
            for module in (user, used)
            if module and module[0] in LAYERS
        ]
        if ranks != sorted(ranks):
            yield f"{'/'.join(user)} uses {'/'.join(used)}, which lies above it."
        if used[:1] == ("formula",) and user[0] not in MAY_USE_FORMULAS:
            yield f"{'/'.join(user)} uses {'/'.join(used)}."
        # Two modules are compared as the two entries of the deepest folder that holds both.
        user, used = (*user, "mod.rs"), (*used, "mod.rs")
        depth = next(i for i, (a, b) in enumerate(zip(user, used, strict=False)) if a != b)
        graph.setdefault("/".join(user[: depth + 1]), set()).add(
            "/".join(used[: depth + 1])
        )
    while True:
        try:
            TopologicalSorter(graph).prepare()
            return
        except CycleError as error:
            circle = error.args[1]
            yield "These use each other in a circle: " + " <- ".join(circle)
            used_entry, user_entry = next(pairwise(circle))
            graph[user_entry].remove(used_entry)


if __name__ == "__main__":
    found = {*faults(ROOT / "src"), *faults(ROOT / "cli" / "src")}
    sys.exit("\n".join(sorted(found)) or None)
