"""closing.toml, a module per section. `closing.Settings` is the whole."""
