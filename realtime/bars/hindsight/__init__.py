"""Bars and beats of a whole recording, which can be heard to its end before any is decided."""
