"""The user's own files, behind the documents of the index. No other part of serve/ opens one."""
