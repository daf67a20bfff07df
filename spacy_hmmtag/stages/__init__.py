"""The steps from text to trees: sentences, tokens, tags, features, lemmas, heads.

Each stage lists its tables in `tables.py` and fills them in `counting.py`. Its other modules
predict from them. A stage imports no later one.
"""
