"""One input file, whatever its format: its bytes, compression, encoding and limits."""
