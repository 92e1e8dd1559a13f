"""The formats of Office 97 to 2003 and older, and the compound file that holds them."""
