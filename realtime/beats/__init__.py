"""The one model of meter, place in the bar and tempo: forward as one plays, and in hindsight."""
