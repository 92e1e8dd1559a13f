"""Carry out the reading that a plan asks for, and give the documents their ids."""
