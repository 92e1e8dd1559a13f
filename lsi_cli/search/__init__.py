"""Searching. A query passes through query/, match/, rewrite/, retrieve/, rerank/ and present/.

searcher.py runs those stages. Start reading there.
"""
