"""The `mmdcop` command."""
