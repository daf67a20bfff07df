"""The flags that several subcommands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from spacy_hmmtag.core.settings import PRESETS


def flag(name: str, metavar: str | None, help: str, *short: str, **limits: Any) -> Any:
    return typer.Option(name, *short, metavar=metavar, help=help, **limits)


def files(help: str) -> Any:
    return typer.Argument(metavar="FILE", help=help, show_default=False)


MODEL_HELP = "A model file, en for the bundled English model, or a downloaded language."
ModelArgument = Annotated[str, typer.Argument(metavar="MODEL", help=MODEL_HELP)]
ModelOption = Annotated[str, flag("--model", "MODEL", MODEL_HELP, "-m")]
# Not a Path, which would turn ./en into en.
NewModelOption = Annotated[str, flag("--output", "MODEL", "The model file to write.", "-o")]
ChangedModelOption = Annotated[
    str | None, flag("--output", "FILE", "Write the result here, and leave MODEL alone.", "-o")
]
PresetOption = Annotated[str | None, flag("--preset", "NAME", f"One of {', '.join(PRESETS)}.")]
SettingsOption = Annotated[
    list[str] | None, flag("--set", "NAME=VALUE", "Change a setting, as in order=2. Repeatable.")
]

FormatOption = Annotated[
    str | None,
    flag(
        "--format",
        "NAME",
        "One of tei, conllu, json, jsonl, trees, vertical, html, rows, slash, underscore, bar, "
        "columns, text, docbin. Detected by default.",
    ),
]
EncodingOption = Annotated[
    str | None, flag("--encoding", "NAME", "Such as gbk. Detected by default.")
]
TagNamesOption = Annotated[
    str | None,
    flag(
        "--tag-names",
        "NAMES",
        "For tags that are given as numbers: their names in order, as in NOUN,VERB, or a file.",
    ),
]
FieldsOption = Annotated[
    str | None,
    flag(
        "--fields",
        "NAMES",
        "The columns of a table, vertical file or lexicon, as in _,form,tag,lemma. _ is not read.",
    ),
]
TextColumnOption = Annotated[
    str | None,
    flag("--text-column", "NAME", "The heading, key or number of the raw text's column."),
]
ColumnOption = Annotated[
    str | None,
    flag(
        "--column",
        "NAME",
        "upos, xpos, both or all. By default, the tags that the model has. With all, tag also "
        "fills in the FEATS and LEMMA of CoNLL-U.",
    ),
]
LangOption = Annotated[
    str | None,
    flag(
        "--lang",
        "CODE",
        "Split raw text with spaCy's tokenizer for this language, such as en, and not as the "
        "model has learned to. train and update save it in the model, as the default.",
    ),
]
PretokenizedOption = Annotated[
    bool, flag("--pretokenized", None, "Raw text has a sentence a line, and spaces between words.")
]
LineSentencesOption = Annotated[
    bool,
    flag("--line-sentences", None, "Raw text has a sentence a line. Only its words are found."),
]

WeightOption = Annotated[float, flag("--weight", "NUMBER", "How many times each sentence counts.")]
DictionaryOption = Annotated[
    list[Path] | None, flag("--dictionary", "FILE", "The tags that each word may take. Repeatable.")
]
LexiconOption = Annotated[
    list[Path] | None,
    flag("--lexicon", "FILE", "Words with their lemmas, and any tags and features. Repeatable."),
]
HintsOption = Annotated[
    list[Path] | None,
    flag("--hints", "FILE", "Words with labels, a word list, clusters or vectors. Repeatable."),
]
DevOption = Annotated[
    list[Path] | None, flag("--dev", "FILE", "Tagged text to tune the mixing weights on.")
]
HeldOutOption = Annotated[
    list[Path] | None,
    flag("--held-out", "FILE", "Tagged text that picks the best iteration on raw text, or none."),
]
IterationsOption = Annotated[
    int | None,
    flag("--iterations", "N", "The most passes over raw text. Automatic by default.", min=1),
]
ToleranceOption = Annotated[
    float,
    flag("--tolerance", "NUMBER", "Stop iterating when the log-likelihood of a token moves less."),
]

SchedulerOption = Annotated[
    str | None, flag("--scheduler", "ADDRESS", "Work on the Dask cluster at this address.")
]
WorkersOption = Annotated[
    int | None, flag("--workers", "N", "Work in N local Dask processes.", min=1)
]
OutputOption = Annotated[
    Path | None, flag("--output", "FILE", "Write here, not to standard output.", "-o")
]
JsonOption = Annotated[bool, flag("--json", None, "Print JSON, not tables.")]
HtmlOption = Annotated[Path | None, flag("--html", "FILE", "Also write a self-contained web page.")]
