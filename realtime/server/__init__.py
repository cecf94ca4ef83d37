"""The daemon: the event loop, the websocket and the page's files, around one engine."""
