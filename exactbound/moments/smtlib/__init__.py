"""A moment certificate restated in SMT-LIB, so that any SMT solver gives a second opinion on it."""
