"""Every measured figure in docs/benchmarks.md."""
