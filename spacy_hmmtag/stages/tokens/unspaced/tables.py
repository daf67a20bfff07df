"""The tables of the character model (equation 26 in docs/models.md).

The field `gap` is 1 if a word starts at the character. `gaps_two` holds that bit and the next
character's. `gaps_three` and `gaps_four` add those of one and two earlier characters, as higher
bits.
"""

# The matrix that they are counted from has a line for each character.
COLUMNS = ("character", "class", "gap", "gaps_two", "gaps_three", "gaps_four")

CHARACTER_NGRAMS = (
    "characters: character > gaps_two",
    "characters: character-1 character > gaps_three",
    "characters: character-2 character-1 character > gaps_four",
)
CHARACTER_CLASSES = "characters: class > gaps_two"
CLASS_PAIRS = "characters: class-1 class > gap"
CHARACTER_TABLES = (*CHARACTER_NGRAMS, CHARACTER_CLASSES, CLASS_PAIRS)
LISTED_PAIRS = "characters: character-1 character > gap"  # inside a dictionary's words
# For each stretch of raw text that may be a new word, the characters before it and after it. Both
# are hashed: the stretch to a number, and a character to one of a few, so that rows stay short.
ACCESSORS = ("raw: characters: token > neighbour-1", "raw: characters: token > neighbour+1")

TABLES = (*CHARACTER_TABLES, LISTED_PAIRS, *ACCESSORS)
N_NEIGHBOUR_CODES = 32
NUMBERS = {
    "character": 0x110000,
    "class": 128,
    "gap": 2,
    "gaps_two": 4,
    "gaps_three": 8,
    "gaps_four": 16,
    "neighbour": N_NEIGHBOUR_CODES,
}
