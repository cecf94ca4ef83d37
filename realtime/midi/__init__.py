"""What the MIDI specification says: statuses, whole messages and the roles of channels."""
