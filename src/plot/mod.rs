//! Pictures of runs, for the command line and for Python.
