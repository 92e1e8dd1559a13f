"""Readers of office documents, spreadsheets, slides and books."""
