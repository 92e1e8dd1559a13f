"""From typed text to QueryTerms: each word, resolved once, with all its other spellings."""
