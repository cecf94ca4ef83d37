"""The fitting of the networks that choose a staff."""
