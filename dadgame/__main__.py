"""`python -m dadgame` is the same as `dadgame`."""

from dadgame.cli import main

if __name__ == "__main__":
    main()
