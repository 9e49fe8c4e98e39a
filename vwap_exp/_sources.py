"""`env.path` of a run whose bars came from memory, and so lie in no file."""

from pathlib import Path

IN_MEMORY = "DataFrame:"  # and then a checksum of the bars


def absolute(path: object) -> str:
    """`env.path`, as it works from any folder."""
    text = str(path)
    return text if text.startswith(IN_MEMORY) else str(Path(text).expanduser().absolute())
