"""Truth tables, logic files and formulas."""
