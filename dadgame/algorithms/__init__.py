"""The methods that find best responses and best defenses."""
