"""From the YAML files and a user's overrides to checked settings, and the objects they name."""
