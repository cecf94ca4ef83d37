"""How timed, named notes are written down. It knows no file and no feed."""
