"""What is played in a lesson: drills round the keys, blues and modal vamps."""
