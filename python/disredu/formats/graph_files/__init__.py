"""The formats that were made for graphs."""
