//! The tables of built-in functions, variables and constants (chapters 7 and 8).
