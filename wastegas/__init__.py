"""The library: reading yearbook tables and computing methane. It needs no server and no warehouse."""
