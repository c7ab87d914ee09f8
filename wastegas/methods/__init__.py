"""How a method is declared, estimated and drawn. docs/architecture.md shows one in full."""
