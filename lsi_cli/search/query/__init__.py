"""Query analysis: from typed text to QueryTerms, each a word with all its other spellings."""
