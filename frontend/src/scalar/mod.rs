//! Operators, constructors and built-in functions, as operations on scalars.
