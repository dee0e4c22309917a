"""Which passages `auto` fetches, and which runs it finds in them."""
