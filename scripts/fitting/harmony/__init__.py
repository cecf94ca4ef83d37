"""The material and the training of the harmony model."""
