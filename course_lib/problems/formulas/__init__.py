"""The reader of typed formulas: text to tokens, to a tree, to a tape, to an objective."""
