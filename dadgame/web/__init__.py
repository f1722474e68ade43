"""The page of `dadgame serve`. All of its state and all game logic are here, not in its script."""
