"""Keep an index current while its sources change."""
