"""Users' orders and fills, read row by row so that one bad row does not lose the rest."""
