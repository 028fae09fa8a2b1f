"""Field tests and pressure management: step test, N1 test, pressure plan and valve size."""
