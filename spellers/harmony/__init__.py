"""The harmony that a musician hears: one fitted model, used live and in hindsight."""
