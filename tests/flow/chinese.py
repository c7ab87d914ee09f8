"""Telling an English sentence from the codes, flags and file names that Chinese text may hold."""

import re

_SENTENCE = re.compile(
    r"\b[A-Za-z]+,? (?:the|is|are|of|and|not|has|no|for|with|in|to|be|was|or|an?)\b(?![\w-])"
)


def english_in(text):
    """Commands, and the headings of a user's file, stay as they are."""
    ours = re.sub(r"`[^`]*`|wastegas sql .*|其表头\s*有：[^。]*。", "", text)
    return _SENTENCE.findall(" ".join(ours.split()))
