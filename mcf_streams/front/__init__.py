"""The methods of `MCF`, one file a topic. Each is a few lines over `queries`."""
