"""A query passes query/, match/, rewrite/, retrieve/, rerank/ and present/. See searcher.py."""
