"""Live streams: samples in over a WebSocket, risk and warnings out, and a page that follows."""
