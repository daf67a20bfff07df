"""The package has the shape that docs/architecture.md describes."""

import ast
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import spacy_hmmtag

PACKAGE = Path(spacy_hmmtag.__file__).parent
CORE = [
    *("util", "limits", "weights", "settings", "sentence", "bulk", "counts", "decoding", "stages"),
    *("engine", "storage", "operations", "backend", "model"),
]
HOSTS = [
    *("reports", "jobs", "distributed", "nltk_host", "nltk_hmm", "nltk_tagger", "pipeline", "cli"),
    "__main__",
]
LOWEST_FIRST = [*CORE[:-1], "corpus", CORE[-1], *HOSTS]
STAGES = ["text", "sentences", "tokens", "tags", "features", "lemmas", "heads", "gold"]
BEHIND_THE_BACKEND = ("decoding", "stages", "engine", "operations")

SOURCES = defaultdict(str)  # a module's name -> its code, declarations and stubs
for path in sorted(PACKAGE.rglob("*.p[xy]*")):
    if path.suffix in (".py", ".pyi", ".pyx", ".pxd") and path != PACKAGE / "__init__.py":
        name = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        SOURCES[name.removesuffix(".__init__")] += path.read_text("utf-8")


def imports_of(code):
    """The package's modules that the code imports, even inside a function."""
    assert not re.search(r"^\s*(from \.|c?import spacy_hmmtag)", code, re.M), "use `from package`"
    found = set()
    for parent, names in re.findall(r"from spacy_hmmtag(\S*) c?import (\([^)]*|.*)", code):
        for name in re.findall(r"(?<!as )\b(?!as\b)\w+", names.partition("#")[0]):
            child = f"{parent}.{name}"[1:]
            found.add(child if child in SOURCES else parent[1:])
    return found


IMPORTS = {name: imports_of(code) - {name} for name, code in SOURCES.items()}


def part_of(module, depth=0):
    return module.split(".")[depth]


def find_circle(imports):
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        return error.args[1]
    return None


def test_no_import_runs_in_a_circle():
    assert find_circle(IMPORTS) is None
    late_import = imports_of("def f():\n    from spacy_hmmtag.pipeline import registry")
    assert find_circle(IMPORTS | {"pipeline.component": late_import})


@pytest.mark.parametrize("part", sorted(set(map(part_of, SOURCES))))
def test_a_part_imports_only_from_below(part):
    own = [module for module in SOURCES if part_of(module) == part]
    imported = {part_of(other) for module in own for other in IMPORTS[module]}
    assert imported <= set(LOWEST_FIRST[: LOWEST_FIRST.index(part) + 1])
    for module in own if part in CORE else ():
        assert not re.search(r"^(from|import) (spacy|nltk)\b", SOURCES[module], re.M)


def test_a_stage_imports_no_later_stage():
    for module in filter(lambda name: name.startswith("stages."), SOURCES):
        stages = {part_of(other, 1) for other in IMPORTS[module] if other.startswith("stages.")}
        assert stages <= set(STAGES[: STAGES.index(part_of(module, 1)) + 1]), module


@pytest.mark.parametrize("host", HOSTS)
def test_a_host_keeps_to_the_stated_interface(host):
    for module in filter(lambda name: part_of(name) == host, SOURCES):
        assert not set(map(part_of, IMPORTS[module])) & set(BEHIND_THE_BACKEND), module
        nodes = list(ast.walk(ast.parse(SOURCES[module])))
        private = [n for n in nodes if isinstance(n, ast.Attribute) and re.match("_[a-z]", n.attr)]
        defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        defined |= {n.attr for n in private if ast.unparse(n.value) == "self"}
        assert {node.attr for node in private} <= defined | {"_replace", "_asdict"}, module


def test_a_type_name_means_one_thing():
    definition = r"^(?:(?:cp?def )?(?:class|struct|enum|union) (\w+)|([A-Z][a-z]\w*) = )"
    homes = defaultdict(set)
    for module, code in SOURCES.items():
        for names in re.findall(definition, code, re.M):
            homes["".join(names)].add(module)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def test_each_scoring_and_decoding_kernel_names_its_equation():
    page = (Path(__file__).parents[1] / "docs" / "models.md").read_text("utf-8")
    kernels = [*PACKAGE.glob("decoding/*.pyx"), *PACKAGE.glob("stages/**/*.pyx")]
    for path in [*kernels, PACKAGE / "counts" / "transitions.pyx"]:
        cited = re.findall(r"[Ee]quations? (\d+)", ast.literal_eval(docstring_of(path)))
        assert cited or path.stem == "spaces", path
        assert all(f"**Equation {number}:" in page for number in cited), path


def docstring_of(path):
    return re.match(r'""".*?"""', path.read_text("utf-8"), re.S)[0]
