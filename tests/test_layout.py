"""The package has the shape that docs/architecture.md describes."""

import ast
import importlib
import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

from spacy_hmmtag.old_paths import MOVED
from spacy_hmmtag.stages import STAGES

PACKAGE = Path(__file__).parents[1] / "spacy_hmmtag"
LOWEST_FIRST = [
    *("old_paths", "util", "sentence", "core", "stages", "engine", "corpus", "model", "reports"),
    *("hosts", "distributed", "nltk_hmm", "__main__"),
]
WITHOUT_HOSTS = ("util", "sentence", "core", "stages", "engine", "model")
# Hosts use the operations that `engine.operations` lists, and nothing that those are made of.
NOT_FOR_HOSTS = ("stages", "engine.operations.", "engine.derived", "core.workspace", "core.tagger")
MAX_EXTENSIONS, MAX_LINES = 12, 550


def module_of(path):
    return ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")


def included_by(path):
    names = re.findall(r'^include "(.*)"', path.read_text("utf-8"), re.M)
    return [path.parent / name for name in names]


EXTENSIONS = sorted(PACKAGE.rglob("*.pyx"))
FILES = {module_of(path): [path] for path in PACKAGE.rglob("*.py")}  # by module
del FILES["__init__"]
for path in [*EXTENSIONS, *PACKAGE.rglob("kernels.pxd")]:
    FILES.setdefault(module_of(path), []).extend([path, *included_by(path)])
INCLUDED = {path for paths in FILES.values() for path in paths}
FILES |= {module_of(path): [path] for path in PACKAGE.rglob("*.pxd") if path not in INCLUDED}
SOURCES = {
    name: "".join(path.read_text("utf-8") for path in paths) for name, paths in FILES.items()
}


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
    late_import = imports_of("def f():\n    from spacy_hmmtag.hosts.spacy import registry")
    assert find_circle(IMPORTS | {"hosts.spacy.component": late_import})


@pytest.mark.parametrize("part", sorted(set(map(part_of, SOURCES))))
def test_a_part_imports_only_from_below(part):
    own = [module for module in SOURCES if part_of(module) == part]
    imported = {part_of(other) for module in own for other in IMPORTS[module]}
    assert imported <= set(LOWEST_FIRST[: LOWEST_FIRST.index(part) + 1])
    for module in own if part in WITHOUT_HOSTS else ():
        assert not re.search(r"^(from|import) (spacy|nltk)\b", SOURCES[module], re.M)


def test_each_stage_has_a_folder_and_needs_no_later_stage():
    folders = [part_of(type(stage).__module__, 2) for stage in STAGES]
    modules = [name for name in SOURCES if name.startswith("stages.")]
    assert set(folders) == {part_of(name, 1) for name in modules}
    for module in modules:
        used = {part_of(other, 1) for other in IMPORTS[module] if other.startswith("stages.")}
        assert used <= set(folders[: folders.index(part_of(module, 1)) + 1]), module
    for number, stage in enumerate(STAGES):
        assert set(stage.needs) <= {earlier.column for earlier in STAGES[:number]}


def test_a_host_keeps_to_the_stated_interface():
    for module in filter(lambda name: part_of(name) in ("hosts", "reports"), SOURCES):
        assert not [name for name in IMPORTS[module] if name.startswith(NOT_FOR_HOSTS)], module
        nodes = list(ast.walk(ast.parse(SOURCES[module])))
        private = [n for n in nodes if isinstance(n, ast.Attribute) and re.match("_[a-z]", n.attr)]
        defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        defined |= {n.attr for n in private if ast.unparse(n.value) == "self"}
        assert {node.attr for node in private} <= defined | {"_replace", "_asdict", "_exit"}, module


def test_a_type_name_means_one_thing():
    definition = r"^(?:(?:cp?def )?(?:class|struct|enum|union) (\w+)|([A-Z][a-z]\w*) = )"
    homes = defaultdict(set)
    for module, code in SOURCES.items():
        for names in re.findall(definition, code, re.M):
            homes["".join(names)].add(module)
    assert {name: modules for name, modules in homes.items() if len(modules) > 1} == {}


def test_the_extensions_are_few_and_their_sources_small():
    assert len(EXTENSIONS) + 1 <= MAX_EXTENSIONS  # one more holds Cython's own support
    assert set(PACKAGE.rglob("*.pxi")) <= INCLUDED
    assert [path for path in INCLUDED if path.read_text("utf-8").count("\n") > MAX_LINES] == []


@pytest.mark.parametrize("extension", list(map(module_of, EXTENSIONS)))
def test_the_files_of_an_extension_import_no_two_things_under_one_name(extension):
    origins = defaultdict(set)
    for parent, names in re.findall(r"^from (\S+) import (\([^)]*|.*)", SOURCES[extension], re.M):
        for name in re.findall(r"\w+", re.sub(r"\w+ as ", "", names)):
            origins[name].add(parent)
    assert {name: parents for name, parents in origins.items() if len(parents) > 1} == {}


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_moved_module_keeps_its_old_name(old, new):
    for below in [name.removeprefix(new) for name in SOURCES if f"{name}.".startswith(f"{new}.")]:
        module = importlib.import_module(f"spacy_hmmtag.{old}{below}")
        assert module is importlib.import_module(f"spacy_hmmtag.{new}{below}")


def test_each_scoring_and_decoding_kernel_names_its_equation():
    page = (PACKAGE.parent / "docs" / "models.md").read_text("utf-8")
    patterns = ["core/decoding/*.pxi", "core/tagger/*.pxi", "core/text/*.pxi", "stages/**/*.pxi"]
    patterns += ["core/counts/transitions.pxi"]
    for path in (path for pattern in patterns for path in PACKAGE.glob(pattern)):
        cited = re.findall(r"[Ee]quations? (\d+)", ast.literal_eval(docstring_of(path)))
        assert cited or path.stem in ("count_queue", "spaces", "term_columns"), path
        assert all(f"**Equation {number}:" in page for number in cited), path


def docstring_of(path):
    return re.match(r'""".*?"""', path.read_text("utf-8"), re.S)[0]
