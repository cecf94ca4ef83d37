"""The core, with no I/O and no clock: MIDI and a time go in, the feed's messages come out."""
