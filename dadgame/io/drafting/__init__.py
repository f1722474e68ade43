"""`dadgame init`: a first scenario for a network file. `guesses` decides, and `text` writes."""
