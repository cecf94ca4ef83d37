"""How a written bar looks: its printed values, beams, signs, clefs and marks."""
