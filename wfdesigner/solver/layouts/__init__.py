"""Making whole layouts: the first one, a mended one, and routes and cables for given links."""
