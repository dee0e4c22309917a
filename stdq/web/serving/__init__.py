"""The processes of a server. One takes all requests, and hands those that cost time to the others."""
