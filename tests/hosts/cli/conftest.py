import pytest


@pytest.fixture
def files(tmp_path, toy_triples):
    """The toy corpus as gold.conllu and gold.txt, its halves a.txt and b.txt, and raw.txt."""
    lines = [" ".join(f"{word}/{tag}" for word, tag, _ in sent) + "\n" for sent in toy_triples]
    rows = []
    for sent in toy_triples:
        for number, (word, tag, upos) in enumerate(sent, 1):
            head = 0 if number == len(sent) else number + 1
            rows.append(f"{number}\t{word}\t_\t{upos}\t{tag}\t_\t{head}\tdep\t_\t_\n")
        rows.append("\n")
    contents = {
        "gold.conllu": rows,
        "gold.txt": lines,
        "a.txt": lines[:5],
        "b.txt": lines[5:],
        "raw.txt": ["the wug barks .\n", "a dog sleeps in the trees .\n", "wugs can sing .\n"],
        "zh.txt": ["我们/r 研究/v 生命/n 。/w\n", "研究生/n 喜欢/v 生活/n 。/w\n"] * 5,
    }
    for name, parts in contents.items():
        (tmp_path / name).write_text("".join(parts), "utf-8")
    return tmp_path


@pytest.fixture
def trained(hmmtag, files):
    """The path of toy.hmm, which has both columns."""
    hmmtag("train", "gold.conllu", "-o", "toy.hmm")
    return files / "toy.hmm"
