"""The index on disk. Others read it through reader/, and change it through writer.py."""
